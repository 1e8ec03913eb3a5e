"""What the encodings that count in binary share: adders, and the comparison with a constant."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from ...formula.cnf import Formula, Literals
from ..encoding import Encoding, Size
from ..parts.template import BOTH, DOWN, UP, renaming

_ADDERS_AT_ONCE = 1 << 12


class Adders(NamedTuple):
    """A kind of one-bit adder. UP lets its result be too high but never too low; DOWN the reverse.

    Each direction of a full adder takes 7 clauses; a half adder takes 3 UP and 4 DOWN.
    """

    directions: int
    with_sum: bool = True
    with_carry: bool = True  # without it, two true addends are forbidden

    def add(self, cnf: Formula, addends: list[Literals], total: Literals, carry: Literals) -> None:
        """One adder for each position of the arrays. An output that is left out is ignored."""
        clauses = _adder_clauses(self, len(addends))
        wires = np.stack([total, carry, *addends], axis=-1).reshape(-1, len(addends) + 2)
        for first in range(0, len(wires), _ADDERS_AT_ONCE):
            table = renaming(wires[first : first + _ADDERS_AT_ONCE])
            cnf.add_block(table.take(clauses, axis=1).reshape(-1))

    def size(self, addends: int) -> Size:
        clauses = int(np.count_nonzero(_adder_clauses(self, addends) == 0))
        return Size(clauses, self.with_sum + self.with_carry)

    def column_size(self, bits: int) -> Size:
        """The adders that reduce so many bits of equal weight to one."""
        return self.size(3) * ((bits - 1) // 2) + self.size(2) * (1 - bits % 2)


@cache
def _adder_clauses(kind: Adders, count: int) -> Literals:
    total, carry, addends = 1, 2, range(3, 3 + count)
    assignments = list(product(*((-a, a) for a in addends)))
    odd = [bits for bits in assignments if sum(bit > 0 for bit in bits) % 2]
    even = [bits for bits in assignments if bits not in odd]
    up: list[list[int]] = []
    down: list[list[int]] = []
    if kind.with_carry:
        up += [[-a, -b, carry] for a, b in combinations(addends, 2)]
        down += [[*others, -carry] for others in combinations(addends, count - 1)]
        if kind.with_sum:
            up += [[*(-bit for bit in bits), total] for bits in odd]
            down += [[*(-bit for bit in bits), -total] for bits in even]
    else:
        up += [[-a, -b] for a, b in combinations(addends, 2)]
        if kind.with_sum:
            up += [[-a, total] for a in addends]
            down += [[*addends, -total]]
    clauses = (up if kind.directions & UP else []) + (down if kind.directions & DOWN else [])
    return np.array([literal for clause in clauses for literal in (*clause, 0)], dtype=np.int32)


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
