"""Which literals cannot be true together, by the clauses and the unweighted constraints."""

from collections import defaultdict
from operator import neg
from typing import Any

import numpy as np

from ...formula.cnf import Formula
from ...formula.errors import interruptible
from ...formula.problem import Problem

# A step is a literal that propagation assigns. Two million take about a fifth of a second.
_PROPAGATION_STEPS, _STEPS_PER_CALL = 2_000_000, 30
_MOST_LOADED = 3_000_000  # literals; a larger formula is not loaded into a solver
_MOST_BINARY = 2_000_000  # each takes a step in Python, so this is about half a second


class Exclusions:
    """What the literals of some variables imply, and which of them are false in every model."""

    def __init__(self, problem: Problem, variables: list[int]) -> None:
        self.impossible: set[int] = set()
        self.steps = 0  # the implied literals that `among` has read
        self._implied: dict[int, list[int]] = defaultdict(list)
        self._add_binary_clauses(problem.cnf, variables)
        self._propagate(problem, variables)

    def among(self, variables: list[int]) -> dict[int, set[int]]:
        """For both literals of these variables, the others among them that they exclude."""
        literals = {*variables, *map(neg, variables)}
        graph: dict[int, set[int]] = defaultdict(set)
        for a in literals:
            implied = self._implied.get(a, ())
            self.steps += len(implied) + 1
            # Propagation may show an exclusion from only one of its two sides.
            for b in set(map(neg, literals.intersection(implied))).difference((a, -a), graph[a]):
                graph[a].add(b)
                graph[b].add(a)
        return graph

    def _add_binary_clauses(self, cnf: Formula, variables: list[int]) -> None:
        flat = cnf.flat()
        ends = np.flatnonzero(flat == 0)
        ends = ends[np.diff(ends, prepend=-1) == 3]
        pairs = np.stack((flat[ends - 2], flat[ends - 1]))
        pairs = pairs[:, np.isin(np.abs(pairs), variables).all(axis=0)]
        for a, b in zip(*pairs[:, :_MOST_BINARY].tolist(), strict=True):
            self._implied[-a].append(b)

    def _propagate(self, problem: Problem, variables: list[int]) -> None:
        counting = [each for each in problem.constraints if each.is_cardinality]
        size = len(problem.cnf.flat()) + sum(len(each.literals) for each in counting)
        if not 0 < size <= _MOST_LOADED:
            return
        from pysat.solvers import Minicard  # slow to import, and seldom needed

        solver: Any = Minicard()
        with interruptible(), solver:
            problem.cnf.add_to(solver)
            for each in counting:
                x = each.literals.tolist()
                for side, most in ((x, each.upper), ([-y for y in x], len(x) - each.lower)):
                    # Minicard miscounts a variable that is repeated.
                    if 0 <= most < len(x) == len(set(map(abs, x))):
                        solver.add_atmost(side, most)
            self._probe(solver, variables)

    def _probe(self, solver: Any, variables: list[int]) -> None:
        wanted, steps = {*variables, *map(neg, variables)}, _PROPAGATION_STEPS
        for variable in variables:
            for literal in (variable, -variable):
                consistent, assigned = solver.propagate([literal]) or (False, [])
                steps -= len(assigned) + _STEPS_PER_CALL
                if not consistent:
                    self.impossible.add(literal)
                    break
                # A choice excludes others by one of its signs, so the other sign is seldom of use.
                if not wanted.isdisjoint(assigned[1:]):
                    self._implied[literal] = assigned
                    break
            if steps < 0:
                return
