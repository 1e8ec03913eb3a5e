"""Odd-even merge sorting networks (Batcher 1968; Eén and Sörensson 2006; Asín et al. 2011).

Sort all inputs, true ones first, and require output k + 1 to be false. A comparator of `sort6` has
the six clauses of an equivalence. `sort3`, the half sorting network, keeps the three that propagate
true values to the outputs. A range uses one network, which always needs all six.

For n = 2^m and any k, there are (m^2 - m + 4) 2^(m - 2) - 1 comparators with two auxiliaries each.
`sort3` is arc consistent, and `sort6` is AC+.

Difference from the papers: for other n, comparators with a padding input are left out, so the
network is smaller than in table 1 of Asín et al.
"""

from dataclasses import dataclass
from functools import lru_cache

from ...formula.cnf import Formula, Literals
from ..encoding import Size
from ..parts.counting import Counting, Wanted
from ..parts.unary import comparators_size
from .odd_even import first_half, sort


@dataclass(frozen=True)
class Sort3(Counting):
    """A sorting network with three clauses per comparator: O(n log^2 n) clauses."""

    name = "sort3"
    source = "Asín et al. 2011"

    def network(self, cnf: Formula, x: Literals, wanted: Wanted) -> Literals:
        return sort(cnf, x, bytes([self._directions(wanted)]) * len(x))

    def network_size(self, n: int, wanted: Wanted) -> Size:
        return comparators_size(2 * _comparators_to_sort(n), self._directions(wanted))


@dataclass(frozen=True)
class Sort6(Sort3):
    """A sorting network with six clauses per comparator: O(n log^2 n) clauses."""

    name = "sort6"
    source = "Eén and Sörensson 2006"
    keeps_count = True
    equivalences = True


@lru_cache(maxsize=4096)
def _comparators_to_sort(n: int) -> int:
    if n == 1:
        return 0
    a = first_half(n)
    return _comparators_to_sort(a) + _comparators_to_sort(n - a) + _comparators_to_merge(a, n - a)


@lru_cache(maxsize=4096)
def _comparators_to_merge(a: int, b: int) -> int:
    if a * b <= 1:
        return a * b
    odd = _comparators_to_merge((a + 1) // 2, (b + 1) // 2)
    return odd + _comparators_to_merge(a // 2, b // 2) + (a + b - 1) // 2
