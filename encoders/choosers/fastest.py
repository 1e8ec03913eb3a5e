"""The construction that `auto` takes for a constraint, by its shape alone.

benchmarks/bench_rules.py derives each constant below from races on public benchmarks and
generated families. docs/auto.md has the results.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, islice
from operator import mul

from ..at_most_one.nested import Nested
from ..basic.binomial import Binomial
from ..choosing import choosing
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
from .chooser import Chooser

_LONGEST_NESTED, _LONGEST_SEQUENTIAL = 15, 200
_LONGEST_SHORT = 32
_SHORT_EQUALITY, _SHORT_OTHER = Bdd(), MixedNetwork()
_SMALL_BOUND, _FEW_CELLS = 8, 4000
# With groups: a diagram that is predicted to have at most so many edges, or else this encoding.
_FEW_EDGES, _LARGE_GROUPED = 20_000, ModuloTotalizer()
# Without groups: a diagram with at most this many times the watchdog's clauses.
_TIMES_THE_WATCHDOG = 2
# The clauses that a watchdog may take: for one constraint, for a problem, or else for each bit.
_FOR_ONE, _FOR_ALL, _FOR_A_BIT = 100_000, 6_000_000, 100
_BDD = Bdd()


@dataclass(frozen=True)
class Fastest(Chooser):
    name = "auto"

    def chosen(self, n: int, k: int) -> Encoding:
        if not 0 < k < n - 1:
            return Binomial()
        if k == 1 and n <= _LONGEST_SEQUENTIAL:
            return Nested() if n <= _LONGEST_NESTED else Sequential()
        if k == 1:
            return Product("tuned")
        if n <= _LONGEST_SHORT:
            return _SHORT_OTHER
        if _counts_little(n, min(k, n - k)):
            return KTotalizer()
        return min(ModuloTotalizer(), MixedNetwork(), key=lambda each: each.at_most_size(n, k))

    def shared(self, n: int, lower: int, upper: int) -> Encoding | None:
        if n <= _LONGEST_SHORT:
            return _SHORT_EQUALITY if lower == upper else _SHORT_OTHER
        return KTotalizer() if _counts_little(n, min(upper, n - lower)) else MixedNetwork()

    def weighted_choice(self, shape: WeightedShape, among: int = 1) -> Weighted:
        if shape.groups:
            return _BDD if _predicted_edges(shape) <= _FEW_EDGES else _LARGE_GROUPED
        return _BDD if is_short(shape.weights, shape.upper) else _without_groups(shape, among)


def _counts_little(n: int, count: int) -> bool:
    return count <= _SMALL_BOUND or n * count <= _FEW_CELLS


def _predicted_edges(shape: WeightedShape) -> int:
    """An upper bound for a diagram with groups, which is far cheaper than counting."""
    weights, total = iter(shape.weights), 0
    for size, none in shape.groups:
        total += max(*islice(weights, size), none or 0)
    widest = min(shape.upper + 1, total - shape.upper)
    options = [size + (none is not None) for size, none in shape.groups]
    above, below = (
        list(accumulate(each, lambda sums, count: min(sums * count, widest), initial=1))
        for each in (options, options[::-1])
    )
    return sum(map(mul, options, map(min, above, reversed(below))))


@lru_cache(maxsize=4096)
@choosing()
def _without_groups(shape: WeightedShape, among: int) -> Weighted:
    bits = sum(weight.bit_count() for weight in shape.weights)
    allowed = max(_FOR_ALL // among, _FOR_A_BIT * bits)
    most = min(_FOR_ONE, allowed)
    watchdog = Watchdog().size_within(shape, most)
    if _BDD.size_within(
        shape, min(_TIMES_THE_WATCHDOG * watchdog.clauses, most) if watchdog else most
    ):
        return _BDD
    if watchdog:
        return Watchdog()
    return ModuloTotalizer() if 25 * bits <= min(allowed, _FOR_ALL) else Adder(one_way=True)
