"""Asks a solver which assignments of the inputs some clauses allow."""

from collections.abc import Sequence
from itertools import combinations
from math import comb

from pysat.solvers import Minicard

from ..budget import Budget

# These limit work rather than time, so that the outcome is the same on every machine. They are
# round numbers that no benchmark derives.
_CONFLICTS_PER_QUESTION = 2_000
_CONFLICTS_PER_BOUND = 200_000
_MAX_ENUMERATION = 30_000_000  # assignments times clauses


class Undecided(Exception):
    """The guess is abandoned, because its clauses are too hard or too large."""


class Projection:
    """The clauses are over the variables 1..n, with no gaps."""

    def __init__(self, clauses: list[list[int]], budget: Budget) -> None:
        self.clauses, self._budget = clauses, budget
        self._solver = self._loaded()

    def allows(self, literals: Sequence[int]) -> bool:
        return self._solve(self._solver, literals, _CONFLICTS_PER_QUESTION)

    def model(self) -> list[int]:
        """The model that the last call of `allows` found."""
        return self._solver.get_model() or []

    def core(self) -> list[int]:
        """The unsatisfiable core that the last call of `allows` found."""
        return self._solver.get_core() or []

    def minimal_conflict(self, literals: list[int]) -> list[int]:
        """A minimal subset of the literals that cannot all be true, or [] if there is none."""
        if self.allows(literals):
            return []
        core = set(self.core())
        needed = [literal for literal in literals if literal in core]
        for literal in list(needed):
            if not self.allows(rest := [other for other in needed if other != literal]):
                needed = rest
        return needed

    def allows_only(self, true: Sequence[int], members: list[int]) -> bool:
        chosen = set(true)
        return self.allows([*true, *(-member for member in members if member not in chosen)])

    def is_exactly(self, members: list[int], lower: int, upper: int) -> bool | None:
        """Whether the members extend to a model if and only if lower to upper of them hold.

        None if that is too costly to decide.
        """
        n = len(members)
        # If the members occur only negated, any part of an allowed set is allowed too.
        monotone = set(members).isdisjoint(literal for c in self.clauses for literal in c)
        sizes = [upper] if monotone else range(lower, upper + 1)
        assignments = sum(comb(n, size) for size in sizes)
        if assignments > n + 1 and assignments * len(self.clauses) > _MAX_ENUMERATION:
            return None
        subsets = (subset for size in sizes for subset in combinations(members, size))
        return self.implies(members, lower, upper) and all(
            self.allows(s) if monotone else self.allows_only(s, members) for s in subsets
        )

    def implies(self, members: list[int], lower: int, upper: int) -> bool:
        """Whether lower to upper of the members hold in every model."""
        negated = [-member for member in members]
        return self._implies_at_most(members, upper) and self._implies_at_most(
            negated, len(members) - lower
        )

    def _implies_at_most(self, literals: list[int], k: int) -> bool:
        if k >= len(literals):
            return True
        solver = self._loaded()
        solver.add_atmost([-literal for literal in literals], len(literals) - k - 1)
        return not self._solve(solver, [], _CONFLICTS_PER_BOUND)

    def _loaded(self) -> Minicard:
        solver = Minicard()
        for clause in self.clauses:
            self._budget.check()
            solver.add_clause(clause)
        return solver

    def _solve(self, solver: Minicard, assumptions: Sequence[int], conflicts: int) -> bool:
        """Solves a few conflicts at a time, and checks the time budget in between."""
        for _ in range(conflicts // _CONFLICTS_PER_QUESTION):
            self._budget.check()
            solver.conf_budget(_CONFLICTS_PER_QUESTION)
            if (answer := solver.solve_limited(list(assumptions))) is not None:
                return answer
        raise Undecided
