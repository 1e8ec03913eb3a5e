"""Where a weighted construction puts its clauses, so that one piece of code counts and builds."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...formula.cnf import Formula, Literals
from ..encoding import Size
from ..memory import BYTES_PER_CLAUSE, require_room

# What a construction foresees is an upper bound, seldom more than this many times the truth.
_FORESIGHT_SLACK, _ALWAYS_TRIED = 8, 4096


class OutgrownError(Exception):
    """The construction takes more clauses than were of interest."""


class Draft:
    """Clauses over the inputs `x`, which are the variables 1..n.

    Up to `keep` clauses are kept in `cnf`. Past that they are dropped and only counted, which takes
    little memory. Past `most`, the construction is given up.
    """

    def __init__(self, what: str, n: int, keep: float = math.inf, most: float = math.inf) -> None:
        self.cnf = Formula()
        self.x = self.cnf.fresh(n)
        self._what, self._keep, self._most = what, keep, most
        self._clauses = self._unnumbered = 0

    @property
    def size(self) -> Size:
        return Size(self._clauses, self.cnf.num_variables - len(self.x) + self._unnumbered)

    @property
    def kept(self) -> bool:
        return self._clauses <= self._keep

    def takes(self, clauses: int, auxiliaries: int = 0) -> bool:
        """Count these in. If the answer is yes, the caller makes them in `cnf`."""
        self._clauses += clauses
        if self._clauses > self._most:
            raise OutgrownError
        if not self.kept:
            self._unnumbered += auxiliaries
            self.cnf = Formula(self.cnf.num_variables)
        return self.kept

    def foresee(self, clauses: int, bytes_each: int = BYTES_PER_CLAUSE) -> None:
        """Stop unless up to so many more are worth making. Counting them would be costly too."""
        if clauses > _FORESIGHT_SLACK * self._most + _ALWAYS_TRIED:
            raise OutgrownError
        if self._most == math.inf:  # else the outcome would depend on the free memory
            memory = self._clauses * BYTES_PER_CLAUSE + clauses * bytes_each
            require_room(self._what, Size(self._clauses + clauses), 0, memory, exact=False)

    def may_take(self, clauses: float) -> None:
        """If this rough bound is far above what is kept, keep none: they would only be dropped."""
        if clauses > _FORESIGHT_SLACK * self._keep:
            self._keep = -1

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
