"""The base class of totalizers and networks, which count in unary and constrain an output."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from ...formula.cnf import Formula, Literals
from ...formula.errors import InputError
from ..encoding import Encoding, Propagation, Size
from .template import BOTH, DOWN, UP


class Wanted(NamedTuple):
    """The outputs that need UP clauses, for an upper bound, and DOWN clauses, for a lower one."""

    up: range = range(0)
    down: range = range(0)

    @property
    def by_direction(self) -> list[tuple[range, int]]:
        return [
            (wires, direction) for wires, direction in ((self.up, UP), (self.down, DOWN)) if wires
        ]

    @property
    def width(self) -> int:
        return max(self.up.stop, self.down.stop)

    @property
    def directions(self) -> int:
        return (UP if self.up else 0) | (DOWN if self.down else 0)


@dataclass(frozen=True)
class Counting(Encoding):
    """Builds a unary counter, whose output j means "more than j inputs are true".

    A bound is one unit clause on an output. So both bounds of a range share the counter, and a
    further unit clause or an assumption on `outputs` tightens a bound.
    """

    # Whether a bound above n/2 counts the negated inputs instead, which needs fewer outputs.
    flips: ClassVar[bool] = False
    # Whether every gate gets the clauses of both directions, even if the bounds need only one.
    equivalences: ClassVar[bool] = False

    @abstractmethod
    def network(self, cnf: Formula, x: Literals, wanted: Wanted) -> Literals:
        """Build the counter. Of the literals returned, only the wanted ones may be used."""

    @abstractmethod
    def network_size(self, n: int, wanted: Wanted) -> Size:
        """What `network` adds, computed without building it."""

    def bound(self, cnf: Formula, x: Literals, asserted: Wanted) -> None:
        """Build the counter, with its `up` output false and its `down` output true, if any."""
        y = self.network(cnf, x, asserted)
        cnf.add_each([*(-y[j] for j in asserted.up), *(y[j] for j in asserted.down)])

    def bound_size(self, n: int, asserted: Wanted) -> Size:
        return self.network_size(n, asserted) + Size(len(asserted.up) + len(asserted.down))

    def outputs(
        self, cnf: Formula, x: Literals, count: int, upward: bool = True, downward: bool = False
    ) -> Literals:
        """The first `count` outputs y, or all len(x) of them if that is fewer. No bound is set.

        Upward, y[j] is forced true once more than j inputs are true, so -y[k] says "at most k".
        Downward, it is forced false while at most j can be, so y[k - 1] says "at least k".
        """
        wanted = _first_outputs(min(count, len(x)), upward, downward)
        if not wanted.width:
            return np.empty(0, dtype=np.int32)
        return self.network(cnf, x, wanted)[: wanted.width]

    def outputs_size(self, n: int, count: int, upward: bool = True, downward: bool = False) -> Size:
        """Exactly what `outputs` adds for n inputs."""
        wanted = _first_outputs(min(count, n), upward, downward)
        return self.network_size(n, wanted) if wanted.width else Size()

    def exceeds(self, cnf: Formula, x: Literals, ks: Sequence[int]) -> list[int]:
        if self.flips and ks[0] + ks[-1] >= len(x):  # more than k exactly if fewer than n - k false
            return [-y for y in self.exceeds(cnf, -x, [len(x) - 1 - k for k in ks[::-1]])[::-1]]
        wanted = range(ks[0], ks[-1] + 1)
        return self.network(cnf, x, Wanted(wanted, wanted))[list(ks)].tolist()

    def at_most(self, cnf: Formula, x: Literals, k: int) -> None:
        self._assert_bounds(cnf, x, 0, k)

    def at_most_size(self, n: int, k: int) -> Size:
        return self.bound_size(n, self._asserted(n, 0, k)[1])

    def between(self, cnf: Formula, x: Literals, lower: int, upper: int) -> None:
        self._assert_bounds(cnf, x, lower, upper)

    def between_size(self, n: int, lower: int, upper: int) -> Size:
        return self.bound_size(n, self._asserted(n, lower, upper)[1])

    def propagation(self, n: int, k: int) -> Propagation:
        return Propagation.AC_PLUS if self.equivalences else Propagation.ARC_CONSISTENT

    def _directions(self, wanted: Wanted) -> int:
        return BOTH if self.equivalences else wanted.directions

    def _assert_bounds(self, cnf: Formula, x: Literals, lower: int, upper: int) -> None:
        flipped, wanted = self._asserted(len(x), lower, upper)
        self.bound(cnf, -x if flipped else x, wanted)

    def _asserted(self, n: int, lower: int, upper: int) -> tuple[bool, Wanted]:
        """Whether to count the negated inputs, and the outputs that the bounds constrain."""
        flipped = self.flips and (lower or upper) + upper > n
        if flipped:
            lower, upper = n - upper, n - lower
        up = range(upper, upper + 1) if upper < n else range(0)
        return flipped, Wanted(up, range(lower - 1, lower) if lower else range(0))


def _first_outputs(count: int, upward: bool, downward: bool) -> Wanted:
    if count < 0:
        raise InputError(f"the number of outputs cannot be negative, but is {count}")
    if not (upward or downward):
        raise InputError("outputs that are neither upward nor downward would mean nothing")
    return Wanted(range(count if upward else 0), range(count if downward else 0))
