"""Which literals cannot be true together, by the clauses and the unweighted constraints."""

from collections import defaultdict
from typing import Any

import numpy as np

from ...formula.cnf import Formula
from ...formula.errors import interruptible
from ...formula.problem import Problem

# A step is a literal that propagation assigns. Two million take about a fifth of a second.
_PROPAGATION_STEPS, _STEPS_PER_CALL = 2_000_000, 30
_MOST_LOADED = 3_000_000  # literals; a larger formula is not loaded into a solver
_MOST_BINARY = 2_000_000


class Exclusions:
    """What each literal of some variables implies about the others.

    `implied[a]` holds -b if a and b exclude each other; `implied[b]` may then lack -a.
    `impossible` holds the literals that are false in every model.
    """

    def __init__(self, problem: Problem, literals: list[int]) -> None:
        self.implied: dict[int, set[int]] = defaultdict(set)
        self.impossible: set[int] = set()
        self._add_binary_clauses(problem.cnf, literals)
        self._propagate(problem, literals)

    def among(self, variables: list[int]) -> dict[int, set[int]]:
        """For both literals of these variables, the others among them that they exclude."""
        literals = {*variables, *(-x for x in variables)}
        graph: dict[int, set[int]] = defaultdict(set)
        for a in filter(self.implied.__contains__, literals):
            for b in self.implied[a] & literals:
                if a != b:
                    graph[a].add(-b)
                    graph[-b].add(a)
        return graph

    def _add_binary_clauses(self, cnf: Formula, literals: list[int]) -> None:
        flat = cnf.flat()
        ends = np.flatnonzero(flat == 0)
        ends = ends[np.diff(ends, prepend=-1) == 3]
        pairs = np.stack((flat[ends - 2], flat[ends - 1]))
        pairs = pairs[:, np.isin(np.abs(pairs), np.abs(literals)).all(axis=0)]
        for a, b in zip(*pairs[:, :_MOST_BINARY].tolist(), strict=True):
            self.implied[-a].add(b)

    def _propagate(self, problem: Problem, literals: list[int]) -> None:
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
            wanted, steps = {*literals, *(-x for x in literals)}, _PROPAGATION_STEPS
            for literal in literals:
                consistent, assigned = solver.propagate([literal]) or (False, [])
                if consistent:
                    self.implied[literal].update(wanted.intersection(assigned))
                else:
                    self.impossible.add(literal)
                if (steps := steps - len(assigned) - _STEPS_PER_CALL) < 0:
                    break
