"""The perfect-hash at-least-two encoding (Krapivin, Przybocki and Subercaseaux 2026, Theorem 9).

The positions of two true literals differ in some bit i. y[i] says so, and asks for a true literal
on either side of that bit. The y of the two lowest bits are eliminated, which leaves 2b clauses
and b - 2 auxiliaries, b = ceil(log2 n). The clauses are long: about n(b + 1) literals in all.
n need not be a power of two, since unused positions are simply left out.

Unit propagation finds every conflict. It is not arc consistent above n = 4.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from ...formula.cnf import Formula, Literals
from ..basic.binary import bits_for
from ..encoding import Encoding, Propagation, Size


@dataclass(frozen=True)
class PerfectHash(Encoding):
    """At-least-two in 2 log n clauses: some bit of the position tells two true inputs apart."""

    name = "perfect-hash"
    source = "Krapivin, Przybocki and Subercaseaux 2026"

    def at_most(self, cnf: Formula, x: Literals, k: int) -> None:
        wanted = -x  # at most n - 2 of x is at least two of these
        position = np.arange(len(x), dtype=np.int32)
        y = cnf.fresh(bits_for(len(x)) - 2)
        for low_bits in range(4):  # some y holds, or two literals differ in their low bits
            cnf.add_rows(np.concatenate([y, wanted[position & 3 != low_bits]]))
        for i, side in product(range(len(y)), (0, 1)):
            cnf.add_rows(np.append(-y[i], wanted[position >> (i + 2) & 1 == side]))

    def at_most_size(self, n: int, k: int) -> Size:
        return Size(2 * bits_for(n), bits_for(n) - 2)

    def propagation(self, n: int, k: int) -> Propagation:
        return Propagation.AC_PLUS if n <= 4 else Propagation.CONFLICT

    def in_base_case(self, n: int, k: int) -> bool:
        return n <= 4

    def limitation(self, n: int, k: int) -> str | None:
        return None if k == n - 2 else "only at-least-two"
