"""The binary encoding, also called bitwise or log (Frisch and Giannaros 2010, section 3.2).

A true input writes its position into one of k registers of b = ceil(log2 n) bits. For k = 1 that
takes nb clauses and b auxiliaries, and is arc consistent. It is not AC+, because the register stays
unassigned when every input is false.

For k >= 2, t[g, j] says that register g holds position g + j. This is the paper's final form, which
breaks symmetry by leaving out the other positions. It has n + k(n - k + 1)b clauses and k(n - k + 1
+ b) auxiliaries. Unit propagation may miss a conflict.
"""

from dataclasses import dataclass

import numpy as np

from ...formula.cnf import Formula, Literals
from ..encoding import Encoding, Propagation, Size


@dataclass(frozen=True)
class Binary(Encoding):
    """Each true input writes its position, in binary, into one of k registers."""

    name = "binary"
    source = "Frisch and Giannaros 2010"

    def at_most(self, cnf: Formula, x: Literals, k: int) -> None:
        n = len(x)
        registers = cnf.fresh(k, bits_for(n))
        if k == 1:
            add_codes(cnf, x, np.arange(n, dtype=np.int32), registers[0])
            return
        t = cnf.fresh(k, n - k + 1)
        positions = np.add.outer(*(np.arange(side, dtype=np.int32) for side in t.shape))
        cnf.add_rows(np.column_stack([-x, _antidiagonals(t)]))  # a true input takes a register
        add_codes(cnf, t, positions, registers.T[:, :, None])  # which then holds its position

    def at_most_size(self, n: int, k: int) -> Size:
        bits = bits_for(n)
        if k == 1:
            return Size(n * bits, bits)
        choices = k * (n - k + 1)
        return Size(n + choices * bits, choices + k * bits)

    def propagation(self, n: int, k: int) -> Propagation:
        return Propagation.ARC_CONSISTENT if k == 1 else Propagation.NONE


def bits_for(count: int) -> int:
    """The number of bits needed for `count` different codes."""
    return (count - 1).bit_length()


def add_codes(cnf: Formula, x: Literals, codes: Literals, bits: Literals) -> None:
    """A true literal of x sets the bits, lowest first, to its code."""
    for place, bit in enumerate(bits):
        cnf.add_each(-x, np.where(codes >> place & 1, bit, -bit))


def _antidiagonals(t: Literals) -> Literals:
    """Row i holds every t[g, j] with g + j = i, padded with 0."""
    lines = t if len(t) <= t.shape[1] else t.T
    count = len(lines)
    # Reshaping to rows that are one shorter shifts line i to the right by i places.
    return np.pad(lines, ((0, 0), (0, count))).reshape(-1)[:-count].reshape(count, -1).T
