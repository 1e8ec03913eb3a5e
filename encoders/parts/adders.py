"""Half and full adders, for the encodings that count in binary."""

from functools import cache
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from ...formula.cnf import Formula, Literals
from ..encoding import Size
from .template import DOWN, UP, renaming

_ADDERS_AT_ONCE = 1 << 12


class Adders(NamedTuple):
    """A kind of one-bit adder. With UP its outputs cannot be too low, and with DOWN not too high.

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
        """The adders that reduce this many bits of equal weight to one."""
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
