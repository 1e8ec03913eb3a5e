"""What the encodings that count in binary share: the comparison of the sum with the bounds."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from ...formula.cnf import Formula, Literals
from ..encoding import Encoding, Size
from ..parts.template import BOTH, UP


def _no_greater(cnf: Formula, bits: Literals, k: int) -> None:
    """Where k has a 0, the number may have a 1 only if it lacks one of k's higher 1s."""
    places = np.arange(len(bits))
    ones = (k >> places) & 1 == 1
    zeros = places[~ones, None]
    cnf.add_rows(np.where((places == zeros) | (ones & (places > zeros)), -bits, 0))


@dataclass(frozen=True)
class BinaryCounter(Encoding):
    """Add the inputs up to a binary number and compare it with the bounds."""

    @abstractmethod
    def count(self, cnf: Formula, x: Literals, upper: int, directions: int) -> Literals:
        """The bits of the sum of x, lowest first, for a sum that must not pass `upper`."""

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

    def between_size(self, n: int, lower: int, upper: int) -> Size:
        size, width = self.count_size(n, upper, BOTH)
        return size + Size(width - upper.bit_count() + lower.bit_count())
