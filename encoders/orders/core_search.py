"""Which of a constraint's literals the rest of the formula forces to be true together.

This is core-guided search (OLL: Morgado, Dodaro and Marques-Silva 2014) with a limit on its steps.
All terms of the sum are assumed false. A core is a set of terms of which some must be true: they
leave the sum, the proven part becomes a constant, and the wires that count beyond it become terms.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...formula.cnf import Formula
from ...formula.problem import Constraint
from .evident_cores import evident_cores
from .stepping import SteppingSolver

_STEPS_TO_DROP_A_TERM = 20_000


class Term(NamedTuple):
    """More than `wire` of a node's inputs are true. The nodes are the literals, then the cores."""

    node: int
    wire: int = 0


class Core(NamedTuple):
    """At least `least` of the terms are true. Each gave `weight` of its own to this core."""

    terms: list[Term]
    least: int
    weight: int


@dataclass
class Cores:
    """The sum over `inputs` literals equals `proven` plus the weights of the true terms left."""

    inputs: int
    found: list[Core] = field(default_factory=list)
    proven: int = 0
    taken: dict[Term, int] = field(default_factory=dict)  # the weight that cores took from a term


class CoreSearch:
    """For an at-most constraint with positive weights. It never proves more than the bound."""

    def __init__(self, rest: Formula, constraint: Constraint) -> None:
        literals = constraint.literals.tolist()
        self.cores = Cores(len(literals))
        self._rest, self._bound, self._top = rest, constraint.upper, rest.num_variables
        self._solver: SteppingSolver | None = None
        self._counters: dict[int, Any] = {}
        # A literal that comes again stays in the sum, but is not assumed a second time.
        self._terms = {literal: Term(node) for node, literal in enumerate(literals)}
        self._literals = {term: literal for literal, term in self._terms.items()}
        weights = constraint.weights or [1] * len(literals)
        self._weights = {literal: weights[term.node] for literal, term in self._terms.items()}
        self._waiting: list[Term] = []
        self._level = max(weights, default=0)
        self.finished = False
        for members, least in evident_cores(rest, list(self._terms)):
            self._take(members, least)

    @property
    def steps(self) -> int:
        return self._solver.steps if self._solver else 0

    def run(self, steps: int) -> None:
        """Go on until so many steps have been taken in all, or no core is left to find."""
        while not self.finished and self.steps < steps:
            solver = self._solver = self._solver or SteppingSolver(self._rest)
            assumed = [-literal for literal, w in self._weights.items() if w >= self._level]
            answer = solver.solve(assumed, steps - solver.steps)
            if answer is False:
                self._take(self._minimal(solver, steps), 1)
            elif answer and self._waiting:
                self._release(solver)
            elif answer:
                lighter = [w for w in self._weights.values() if w < self._level]
                self._level, self.finished = (max(lighter, default=0) + 1) // 2, not lighter

    def close(self) -> None:
        for owner in self._counters.values():
            owner.delete()
        if self._solver:
            self._solver.close()

    def _minimal(self, solver: SteppingSolver, steps: int) -> list[int]:
        """The last core, without the terms that a short call shows it not to need."""
        needed, open_ = [], solver.core()
        while open_ and len(needed) + len(open_) > 1 and solver.steps < steps:
            candidate = open_.pop()
            if solver.solve(needed + open_, _STEPS_TO_DROP_A_TERM) is False:
                core = set(solver.core())
                open_ = [assumption for assumption in open_ if assumption in core]
            else:
                needed.append(candidate)
        return [-assumption for assumption in needed + open_]

    def _take(self, members: list[int], least: int) -> None:
        cores = self.cores
        weight = min((self._weights[literal] for literal in members), default=0)
        if not members or cores.proven + least * weight > self._bound:
            self.finished = True  # refuting the formula is the solver's work
            return
        terms = sorted(self._terms[literal] for literal in members)
        for term in terms:
            if term.node >= cores.inputs and term not in cores.taken:
                self._wait_for(Term(term.node, term.wire + 1))
            cores.taken[term] = cores.taken.get(term, 0) + weight
            literal = self._literals[term]
            self._weights[literal] -= weight
            if not self._weights[literal]:
                del self._weights[literal]
        cores.found.append(Core(terms, least, weight))
        cores.proven += least * weight
        self._wait_for(Term(cores.inputs + len(cores.found) - 1, least))
        self.finished = self.finished or cores.proven == self._bound

    def _wait_for(self, term: Term) -> None:
        if term.wire < len(self.cores.found[term.node - self.cores.inputs].terms):
            self._waiting.append(term)

    def _release(self, solver: SteppingSolver) -> None:
        """Assume the new wires too. Holding them back until now keeps cores small and disjoint."""
        from pysat.card import ITotalizer  # slow to import, and seldom needed

        for term in self._waiting:
            core = self.cores.found[term.node - self.cores.inputs]
            if counter := self._counters.get(term.node):
                counter.cnf.clauses.clear()
                counter.increase(term.wire, self._top)
            else:
                inputs = [self._literals[each] for each in core.terms]
                counter = self._counters[term.node] = ITotalizer(inputs, term.wire, self._top)
            for clause in counter.cnf.clauses:
                solver.add_clause(clause)
            self._top, literal = max(self._top, counter.top_id), counter.rhs[term.wire]
            self._terms[literal], self._literals[term] = term, literal
            self._weights[literal] = core.weight
        self._waiting = []
