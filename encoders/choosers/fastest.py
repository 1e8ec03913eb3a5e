"""The construction that `auto` takes for a constraint, by its shape alone.

The rules come from races on the generated families and on public benchmarks (docs/auto.md).
"""

from dataclasses import dataclass
from functools import lru_cache

from ..at_most_one.nested import Nested
from ..basic.binomial import Binomial
from ..counters.adder import Adder
from ..counters.bdd import Bdd
from ..counters.k_totalizer import KTotalizer
from ..counters.modulo_totalizer import ModuloTotalizer
from ..counters.sequential import Sequential
from ..encoding import Encoding
from ..networks.mixed_network import MixedNetwork
from ..products.product import Product
from ..weighted.base import Weighted, WeightedShape
from ..weighted.short_bdd import is_short
from ..weighted.watchdog import Watchdog
from .smallest import Smallest

_LONGEST_NESTED, _LONGEST_SEQUENTIAL, _LONGEST_BDD = 15, 200, 32
_SMALL_BOUND, _FEW_CELLS = 8, 4000
# The clauses that a watchdog may take: for one constraint, for a problem, or else for each bit.
_FOR_ONE, _FOR_ALL, _FOR_A_BIT = 1_000_000, 6_000_000, 100
_BDD = Bdd()


@dataclass(frozen=True)
class Fastest(Smallest):
    name = "auto"

    def chosen(self, n: int, k: int) -> Encoding:
        if not 0 < k < n - 1:
            return Binomial()
        if k == 1 and n <= _LONGEST_SEQUENTIAL:
            return Nested() if n <= _LONGEST_NESTED else Sequential()
        if k == 1:
            return Product("tuned")
        if n <= _LONGEST_BDD:
            return Bdd()
        if _counts_little(n, min(k, n - k)):
            return KTotalizer()
        return min(ModuloTotalizer(), MixedNetwork(), key=lambda each: each.at_most_size(n, k))

    def _shared(self, n: int, lower: int, upper: int) -> Encoding | None:
        if not 2 <= lower <= upper <= n - 2:
            return None
        if n <= _LONGEST_BDD:
            return Bdd()
        return KTotalizer() if _counts_little(n, min(upper, n - lower)) else MixedNetwork()

    def weighted_choice(self, shape: WeightedShape, among: int = 1) -> Weighted:
        if not shape.groups and is_short(shape.weights):
            return _BDD
        return _for_weights(shape, among)


def _counts_little(n: int, count: int) -> bool:
    return count <= _SMALL_BOUND or n * count <= _FEW_CELLS


@lru_cache(maxsize=4096)
def _for_weights(shape: WeightedShape, among: int) -> Weighted:
    bits = sum(weight.bit_count() for weight in shape.weights)
    most = max(min(_FOR_ONE, _FOR_ALL // among), _FOR_A_BIT * bits)
    watchdog = Watchdog().size_within(shape, most)
    if Bdd().size_within(shape, 2 * watchdog.clauses if watchdog else most):
        return Bdd()
    return Watchdog() if watchdog else Adder(one_way=True)
