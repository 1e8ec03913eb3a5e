"""The commander encoding (Klieber and Kwon 2007; for k >= 2, Frisch and Giannaros 2010, 3.4).

The inputs are split into groups of s = `group_size` (default k + 2; it must exceed k). A group has
k commanders, of which as many are true as of its inputs, and the commanders are constrained
recursively. About n / (s - k) groups of C(s + k, k + 1) + C(s + k, k - 1) + k - 1 clauses each.
As in the paper, the binomial encoding takes over for n < 7 and for n <= k + s.

One difference: a last group of at most k literals goes to the next level unchanged. If it got k
commanders of its own, the recursion might never end, as for k = 5, s = 7 and n = 15.

AC+ for k = 1. For k >= 2 the paper claims the same, but unit propagation can miss even a conflict.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...formula.cnf import Formula, Literals
from ..basic.binomial import add_subsets, subsets_size
from ..encoding import Encoding, Propagation, Size
from ..parts.inner import require_at_least
from ..parts.recursion import counted


@dataclass(frozen=True)
class Commander(Encoding):
    """Groups of inputs report their count to k commanders, which are constrained recursively."""

    name = "commander"
    source = "Klieber and Kwon 2007; Frisch and Giannaros 2010"
    keeps_count = True

    group_size: int | None = None

    def __post_init__(self) -> None:
        require_at_least(self, group_size=2)

    def at_most(self, cnf: Formula, x: Literals, k: int) -> None:
        s = self._group_size(k)
        while self._splits(len(x), k):
            groups, last = np.split(x, [len(x) // s * s])
            commanders = _command(cnf, groups.reshape(-1, s), k)
            x = np.concatenate(
                [commanders, _command(cnf, last[None], k) if len(last) > k else last]
            )
        add_subsets(cnf, -x[None], k + 1)

    def at_most_size(self, n: int, k: int) -> Size:
        s, total = self._group_size(k), Size()
        while self._splits(n, k):
            groups, last = divmod(n, s)
            total += _group_cost(s, k) * groups + (_group_cost(last, k) if last > k else Size())
            n = groups * k + min(last, k)
        return counted(total + subsets_size(n, k + 1))

    def propagation(self, n: int, k: int) -> Propagation:
        return Propagation.NONE if k > 1 and self._splits(n, k) else Propagation.AC_PLUS

    def in_base_case(self, n: int, k: int) -> bool:
        return not self._splits(n, k)

    def limitation(self, n: int, k: int) -> str | None:
        s = self._group_size(k)
        return None if k < s else f"only bounds below its group_size of {s}"

    def _group_size(self, k: int) -> int:
        return self.group_size or k + 2

    def _splits(self, n: int, k: int) -> bool:
        return n >= 7 and n > k + self._group_size(k)


def _command(cnf: Formula, groups: Literals, k: int) -> Literals:
    c = cnf.fresh(len(groups), k)
    members = np.hstack([groups, -c])
    add_subsets(cnf, -members, k + 1)  # at most k of a group and its negated commanders
    add_subsets(cnf, members, groups.shape[1] + 1)  # and at least k
    cnf.add_each(-c[:, :-1], c[:, 1:])  # commanders are ordered
    return c.reshape(-1)


@lru_cache(maxsize=256)
def _group_cost(s: int, k: int) -> Size:
    return subsets_size(s + k, k + 1) + subsets_size(s + k, s + 1) + Size(k - 1, k)
