"""Unit propagation, by MiniSat."""

from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np
from pysat.solvers import Minisat22

from .budget import Budget
from .clauses import Clauses


class Propagator:
    def __init__(self, clauses: Clauses, budget: Budget) -> None:
        self._clauses, self._budget = clauses, budget
        # Overlapping at-most-one constraints ask about the same literals again and again.
        self._excluded_by_one = lru_cache(maxsize=2048)(lambda literal: self._propagate([literal]))

    def excluded_by(self, literals: Sequence[int]) -> frozenset[int] | None:
        """The literals that become false when these are assumed, or None on a conflict.

        Those that are false without any assumption are left out.
        """
        self._budget.check()
        if len(literals) == 1:
            return self._excluded_by_one(literals[0])
        return self._propagate(list(literals))

    def _propagate(self, literals: list[int]) -> frozenset[int] | None:
        consistent, implied = self._solver.propagate(literals) or (False, [])
        return frozenset([-literal for literal in implied]) if consistent else None

    @cached_property
    def _solver(self) -> Minisat22:
        solver = Minisat22()
        for clause in self._clauses.lists(np.arange(len(self._clauses))):
            self._budget.check()
            solver.add_clause(clause)
        return solver
