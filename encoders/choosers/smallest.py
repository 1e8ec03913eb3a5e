"""Choosers: for each constraint, the construction and parameters with the fewest clauses.

They compare computed sizes and build only the winner. The two bounds of a range may share one
structure or get an encoding each. Ties go to stronger propagation, then to fewer auxiliaries.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

from ...formula.errors import TooLargeError
from ..at_most_one.nested import Nested
from ..basic.binomial import Binomial
from ..counters.parallel import Parallel
from ..counters.sequential import Sequential
from ..encoding import Encoding, Propagation
from ..networks.mixed_network import MixedNetwork
from ..products.disjunctive_product import DisjunctiveProduct
from ..products.grid_compression import GridCompression
from ..products.multipartite import Multipartite
from ..products.perfect_hash import PerfectHash
from ..products.product import Product, fills_cube
from ..weighted.base import Weighted, WeightedShape
from . import weighted
from .chooser import Chooser

# Binomial at-least-two has only n clauses, but n^2 literals: no one wants that for a large n.
_MOST_BINOMIAL_LITERALS = 1 << 20
_SHARING = (MixedNetwork(), Parallel(pruned=True))


@dataclass(frozen=True)
class Smallest(Chooser):
    """For each constraint, the encoding and parameters with the fewest clauses."""

    name = "smallest"
    least: ClassVar[Propagation] = Propagation.NONE

    def chosen(self, n: int, k: int) -> Encoding:
        return _best(self.least, n, k) if 0 < k < n - 1 else Binomial()

    def weighted_choice(self, shape: WeightedShape, among: int = 1) -> Weighted:
        return weighted.smallest(shape)

    def shared(self, n: int, lower: int, upper: int) -> Encoding | None:
        """The one structure for both bounds, if that takes no more clauses than one for each."""
        sizes = {
            encoding: encoding.between_size(n, lower, upper)
            for encoding in _SHARING
            if encoding.range_propagation(n, lower, upper) >= self.least
        }
        best = min(sizes, key=sizes.__getitem__)
        apart = self.at_most_size(n, upper) + self.at_most_size(n, n - lower)
        return best if sizes[best] <= apart else None


@dataclass(frozen=True)
class SmallestPropagating(Smallest):
    """For each constraint, the arc-consistent encoding with the fewest clauses."""

    name = "smallest-propagating"
    least = Propagation.ARC_CONSISTENT
    weighted_propagation = Propagation.ARC_CONSISTENT  # where that fits

    def weighted_choice(self, shape: WeightedShape, among: int = 1) -> Weighted:
        return weighted.smallest_propagating(shape, among)


@lru_cache(maxsize=4096)
def _best(least: Propagation, n: int, k: int) -> Encoding:
    ranks = {}
    for encoding in _candidates(n, k):
        with suppress(TooLargeError):
            if not encoding.limitation(n, k) and (level := encoding.propagation(n, k)) >= least:
                size = encoding.at_most_size(n, k)
                ranks[encoding] = size.clauses, -level, size.auxiliaries
    return min(ranks, key=ranks.__getitem__)


def _candidates(n: int, k: int) -> Iterator[Encoding]:
    """The encodings that can be the smallest. The tests compare with the whole catalogue."""
    if n * (k + 1) <= _MOST_BINOMIAL_LITERALS:
        yield Binomial()
    if k == 1:
        yield from (Nested(), Product("tuned"), Multipartite())
        return
    yield from (Sequential(pruned=True), MixedNetwork(), Parallel(pruned=True), PerfectHash())
    if fills_cube(n, k):
        yield Product("tuned")
        yield DisjunctiveProduct(Parallel(pruned=True), Product("tuned"))
    if k * k < n:  # otherwise a row has more slots than inputs
        yield GridCompression()
