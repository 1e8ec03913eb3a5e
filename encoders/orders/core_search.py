"""Which of a constraint's literals the rest of the formula forces to be true together.

This is core-guided search (OLL: Morgado, Dodaro and Marques-Silva 2014) with a limit on its steps.
All terms of the sum are assumed false. A core is a set of terms of which some must be true. Its
terms leave the sum, and a totalizer counts them. The count that is proven becomes a constant, and
the totalizer's outputs (wires) beyond that count become new terms.
"""

from bisect import bisect_left
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...formula.cnf import Formula
from ...formula.problem import Constraint
from .evident_cores import evident_cores
from .shrinking import Shrinker
from .stepping import SteppingSolver

# One call may take a quarter of the steps. A harder core is left to the user's solver.
_CALLS_TO_SPEND_ALL = 4
_FEW_CORES = 8  # a round figure; benchmarks/bench_rules.py measures this rule as `patience`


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


def find_cores(rest: Formula, at_most: Constraint, steps: int, patience: float = 1) -> Cores:
    """The cores that `rest` implies for a sum of positive weights, until they reach its bound.

    Once the share `patience` of the steps is spent, the search goes on only while it is promising.
    """
    search = _CoreSearch(rest, at_most)
    search.run(steps, patience)
    return search.cores


class _CoreSearch:
    def __init__(self, rest: Formula, constraint: Constraint) -> None:
        literals = constraint.literals.tolist()
        self.cores = Cores(len(literals))
        self._rest, self._bound, self._top = rest, constraint.upper, rest.num_variables
        self._counters: dict[int, Any] = {}
        weights = constraint.weights or [1] * len(literals)
        # A literal that comes again stays in the sum, but is not assumed a second time.
        self._terms = {x: Term(node) for node, x in enumerate(literals) if weights[node]}
        self._literals = {term: literal for literal, term in self._terms.items()}
        self._weights = {literal: weights[term.node] for literal, term in self._terms.items()}
        self._waiting: list[Term] = []
        self._level = max(weights, default=0)
        self._finished = False
        for members, least in evident_cores(rest, list(self._terms)):
            if self._finished:
                break
            self._take(members, least)
        self._progress = [(0, self.cores.proven)]  # the steps so far, and what they had proven

    def run(self, steps: int, patience: float) -> None:
        """Take about so many steps, or fewer if no core is left or the rest are too hard."""
        if self._finished or not steps:
            return
        with closing(SteppingSolver(self._rest)) as solver:
            shrinker = Shrinker(solver)
            while not self._finished and (left := steps - solver.steps) > 0:
                if solver.steps >= patience * steps and not self._promising(solver.steps):
                    break
                assumed = [-literal for literal, w in self._weights.items() if w >= self._level]
                before = solver.steps
                answer = solver.solve(assumed, min(left, steps // _CALLS_TO_SPEND_ALL))
                if answer is None:
                    break
                if not answer:
                    self._take(shrinker.last_core(solver.steps - before), 1)
                    self._progress.append((solver.steps, self.cores.proven))
                elif self._waiting:
                    self._release(solver)
                else:  # heavy terms go first, so that a core takes much weight at once
                    lighter = max((w for w in self._weights.values() if w < self._level), default=0)
                    self._level, self._finished = (lighter + 1) // 2, not lighter

    def _promising(self, steps: int) -> bool:
        """Whether the later half of the steps halved the slack, or only a few cores are missing."""
        slack = self._bound - self.cores.proven
        _, halfway = self._progress[bisect_left(self._progress, (steps // 2 + 1, 0)) - 1]
        missing = slack / self.cores.found[-1].weight if self.cores.found else 0
        return self.cores.proven - halfway >= slack or missing <= _FEW_CORES

    def _take(self, members: list[int], least: int) -> None:
        cores = self.cores
        weight = min((self._weights[literal] for literal in members), default=0)
        least = weight and min(least, (self._bound - cores.proven) // weight)
        if least <= 0:
            self._finished = True  # refuting the formula is the solver's work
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
        self._finished = cores.proven == self._bound

    def _wait_for(self, term: Term) -> None:
        if term.wire < len(self.cores.found[term.node - self.cores.inputs].terms):
            self._waiting.append(term)

    def _release(self, solver: SteppingSolver) -> None:
        """Assume the new totalizer outputs too. Delaying that keeps cores small and disjoint."""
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
