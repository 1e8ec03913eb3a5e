"""The base class of the encodings that add up the inputs in binary and compare the sum."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...formula.cnf import Formula, Literals
from ..encoding import Encoding, Size
from ..parts.template import BOTH, UP


def _no_greater(cnf: Formula, bits: Literals, k: int, unless: int = 0) -> None:
    """Require bits <= k: where k has a 0, a 1 is allowed only if a higher 1 of k is missing."""
    places = np.arange(len(bits))
    ones = (k >> places) & 1 == 1
    zeros = places[~ones, None]
    rows = np.where((places == zeros) | (ones & (places > zeros)), -bits, 0)
    cnf.add_rows(np.insert(rows, len(bits), unless, axis=1) if unless else rows)


@dataclass(frozen=True)
class BinaryCounter(Encoding):
    """Add the inputs up to a binary number and compare it with the bounds."""

    @abstractmethod
    def count(self, cnf: Formula, x: Literals, upper: int, directions: int) -> Literals:
        """Return the bits of the sum of x, lowest first. Sums above `upper` may be forbidden."""

    @abstractmethod
    def count_size(self, n: int, upper: int, directions: int) -> tuple[Size, int]:
        """What `count` adds, and the number of bits that it returns."""

    def at_most(self, cnf: Formula, x: Literals, k: int) -> None:
        _no_greater(cnf, self.count(cnf, x, k, UP), k)

    def at_most_size(self, n: int, k: int) -> Size:
        size, width = self.count_size(n, k, UP)
        return size + Size(width - k.bit_count())

    def between(self, cnf: Formula, x: Literals, lower: int, upper: int) -> None:
        bits = self.count(cnf, x, upper, BOTH)
        _no_greater(cnf, bits, upper)
        _no_greater(cnf, -bits, 2 ** len(bits) - 1 - lower)

    def exceeds(self, cnf: Formula, x: Literals, ks: Sequence[int]) -> list[int]:
        bits, more = self.count(cnf, x, len(x), BOTH), cnf.new_variables(len(ks))
        for k, literal in zip(ks, more, strict=True):
            _no_greater(cnf, bits, k, unless=literal)
            _no_greater(cnf, -bits, 2 ** len(bits) - 2 - k, unless=-literal)
        return more

    def between_size(self, n: int, lower: int, upper: int) -> Size:
        size, width = self.count_size(n, upper, BOTH)
        return size + Size(width - upper.bit_count() + lower.bit_count())
