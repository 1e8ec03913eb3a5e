"""Where a weighted construction puts its clauses, so that one piece of code counts and builds."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...formula.cnf import Formula, Literals
from ..encoding import Size
from ..memory import BYTES_PER_CLAUSE, require_room
from .arrays import Positions, Sums, run_starts

# The size that a construction predicts is an upper bound, seldom over this many times the truth.
_FORESIGHT_SLACK, _ALWAYS_TRIED = 8, 4096


class OutgrownError(Exception):
    """The construction takes more clauses than the draft's `most`."""


class Draft:
    """Clauses over the variables 1..n, and the inputs `x` that a construction adds up.

    `group` gives the number of each input's at-most-one group. The inputs of a group are
    neighbours, heaviest first. At first the inputs are 1..n, and each is a group of its own.

    Up to `keep` clauses are kept in `cnf`. Past that they are dropped and only counted, which takes
    little memory. Past `most`, the construction is given up.
    """

    def __init__(self, what: str, n: int, keep: float = math.inf, most: float = math.inf) -> None:
        self.cnf = Formula()
        self.x, self.group, self._variables = self.cnf.fresh(n), np.arange(n), n
        self._what, self._keep, self._most = what, keep, most
        self._clauses = self._unnumbered = 0

    @property
    def size(self) -> Size:
        return Size(self._clauses, self.cnf.num_variables - self._variables + self._unnumbered)

    @property
    def has_groups(self) -> bool:
        return len(self.group) > self.group[-1] + 1

    @property
    def kept(self) -> bool:
        return self._clauses <= self._keep

    def takes(self, clauses: int, auxiliaries: int = 0) -> bool:
        """Add these to the size. Returns whether the caller should also build them in `cnf`."""
        self._clauses += clauses
        if self._clauses > self._most:
            raise OutgrownError
        if not self.kept:
            self._unnumbered += auxiliaries
            self.cnf = Formula(self.cnf.num_variables)
        return self.kept

    def foresee(self, clauses: int, bytes_each: int = BYTES_PER_CLAUSE) -> None:
        """Raise if so many more clauses, a rough bound, would be far too many or would not fit."""
        if clauses > _FORESIGHT_SLACK * self._most + _ALWAYS_TRIED:
            raise OutgrownError
        if self._most == math.inf:  # else the outcome would depend on the free memory
            memory = self._clauses * BYTES_PER_CLAUSE + clauses * bytes_each
            require_room(self._what, Size(self._clauses + clauses), 0, memory, exact=False)

    def may_take(self, clauses: float) -> None:
        """Only count from now on, if this rough bound is far above the clauses that are kept."""
        if clauses > _FORESIGHT_SLACK * self._keep:
            self._keep = -1

    def heaviest(self, weights: Sums) -> Sums:
        """The largest weight of each group."""
        return weights[run_starts(self.group)]

    def by_value(self, values: Sums) -> tuple[Positions, Sums, Literals]:
        """Given a value for each input: each group's distinct values above 0, with literals.

        Returns the groups, the values and the literals, sorted by group and then by value. Inputs
        of one group that have the same value imply one new literal.
        """
        present = np.flatnonzero(values)
        if not self.has_groups:
            return present, values[present], self.x[present]
        present = present[np.lexsort((values[present], self.group[present]))]
        group, values, x = self.group[present], values[present], self.x[present]
        first = run_starts(group, values)
        run, literals = first.cumsum() - 1, x[first]
        shared = np.bincount(run) > 1
        literals[shared] = self.fresh(int(shared.sum()))
        self.add(-x, literals[run], where=shared[run])
        return group[first], values[first], literals

    def with_bit(self, weights: Sums, place: int) -> Literals:
        """For each group that has a weight with this bit, a literal that those inputs imply."""
        return self.by_value(weights >> place & 1)[2]

    def fresh(self, *shape: int) -> Literals:
        return self.cnf.fresh(*shape)

    def add(self, *columns: ArrayLike, where: NDArray[np.bool_] | None = None) -> None:
        """A clause for each position of the first array, or of `where`. A 0 is no literal."""
        count = np.size(columns[0]) if where is None else int(np.count_nonzero(where))
        if count and self.takes(count):
            rows = np.zeros((np.size(columns[0]), len(columns) + 1), np.int32)
            for position, column in enumerate(columns):
                rows[:, position] = column
            if where is not None and count < len(where):
                rows = rows.compress(where, axis=0)
            present = rows != 0
            present[:, -1] = True
            self.cnf.add_block(rows.compress(present.reshape(-1)), count)
