"""The construction that `auto` takes for a constraint, by its shape alone.

The limits below are round figures, and were not optimised. benchmarks/bench_rules.py measures what
is lost without the rule that each of them belongs to. Three rules gain on only one family each, and
stay because they gain much there: the unary counter for few cells, the diagram that is counted
first, and the modulo totalizer for weights. The rule for short constraints serves rosters and
tomography.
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

_LONGEST_NESTED, _LONGEST_SEQUENTIAL = 15, 200  # a longer at-most-one gets the product
_LONGEST_SHORT = 32  # without weights: a diagram for an equality, and else a network
_SMALL_BOUND, _FEW_CELLS = 8, 4000  # the k, or else the n * k, up to which counting is unary
_FEW_EDGES = 20_000  # predicted, in a diagram with groups
_TIMES_THE_WATCHDOG = 2  # the clauses that a diagram without groups may take
# The clauses that a watchdog may take, and that all weighted constraints of a problem may take.
_FOR_ONE, _FOR_ALL = 100_000, 6_000_000
_MODULO_CLAUSES = 25  # a rough estimate, for each set bit of the weights
_BDD = Bdd()


@dataclass(frozen=True)
class Fastest(Chooser):
    name = "auto"

    def chosen(self, n: int, k: int) -> Encoding:
        if not 0 < k < n - 1:
            return Binomial()
        if k == 1 and n <= _LONGEST_NESTED:
            return Nested()
        if k == 1:
            return Sequential() if n <= _LONGEST_SEQUENTIAL else Product("tuned")
        if n <= _LONGEST_SHORT:
            return MixedNetwork()
        if _counts_little(n, min(k, n - k)):
            return KTotalizer()
        return min(ModuloTotalizer(), MixedNetwork(), key=lambda each: each.at_most_size(n, k))

    def shared(self, n: int, lower: int, upper: int) -> Encoding | None:
        if n <= _LONGEST_SHORT:
            return _BDD if lower == upper else MixedNetwork()
        return KTotalizer() if _counts_little(n, min(upper, n - lower)) else MixedNetwork()

    def weighted_choice(self, shape: WeightedShape, among: int = 1) -> Weighted:
        if shape.groups:
            small = _predicted_edges(shape) <= _FEW_EDGES
        else:
            small = is_short(shape.weights, shape.upper)
        return _BDD if small else _by_counting(shape, among)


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
def _by_counting(shape: WeightedShape, among: int) -> Weighted:
    """The one with the strongest propagation among those that are small enough."""
    modulo = _MODULO_CLAUSES * sum(weight.bit_count() for weight in shape.weights)
    most = min(_FOR_ONE, max(_FOR_ALL // among, modulo))
    if watchdog := Watchdog().size_within(shape, most):
        most = min(most, _TIMES_THE_WATCHDOG * watchdog.clauses)
    if not shape.groups and _BDD.size_within(shape, most):
        return _BDD
    if watchdog:
        return Watchdog()
    return ModuloTotalizer() if modulo <= _FOR_ALL // among else Adder(one_way=True)
