"""The bimander at-most-one encoding (Hölldobler and Nguyen 2013).

The inputs are split into m groups of `group_size`. Each group is encoded pairwise, and a true input
writes the number of its group in binary. About n(group_size - 1)/2 + n ceil(log2 m) clauses, and
ceil(log2 m) auxiliaries. Groups of 1 give the binary encoding, and one group the pairwise.
Arc consistent.
"""

from dataclasses import dataclass

import numpy as np

from ...formula.cnf import Formula, Literals
from ..basic.binary import add_codes, bits_for
from ..basic.binomial import add_subsets, subsets_size
from ..encoding import Propagation, Size
from ..parts.inner import require_at_least
from .base import AtMostOne


@dataclass(frozen=True)
class Bimander(AtMostOne):
    """At-most-one: pairwise within groups, and binary between them."""

    name = "bimander"
    source = "Hölldobler and Nguyen 2013"

    group_size: int = 2

    def __post_init__(self) -> None:
        require_at_least(self, group_size=1)

    def at_most(self, cnf: Formula, x: Literals, k: int) -> None:
        n = len(x)
        s = min(self.group_size, n)
        groups, last = np.split(x, [n // s * s])
        add_subsets(cnf, -groups.reshape(-1, s), 2)
        add_subsets(cnf, -last[None], 2)
        add_codes(cnf, x, np.arange(n, dtype=np.int32) // s, cnf.fresh(self._bits(n)))

    def at_most_size(self, n: int, k: int) -> Size:
        groups, last = divmod(n, self.group_size)
        pairs = subsets_size(self.group_size, 2) * groups + subsets_size(last, 2)
        return pairs + Size(n, 1) * self._bits(n)

    def propagation(self, n: int, k: int) -> Propagation:
        return Propagation.ARC_CONSISTENT if self._bits(n) else Propagation.AC_PLUS

    def _bits(self, n: int) -> int:
        return bits_for(-(-n // self.group_size))
