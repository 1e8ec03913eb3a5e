"""How `smallest` and `smallest-propagating` pick a weighted construction: by counting clauses."""

from collections.abc import Iterable
from functools import lru_cache

from ..counters.adder import Adder
from ..counters.bdd import Bdd
from ..counters.modulo_totalizer import ModuloTotalizer
from ..counters.sequential import Sequential
from ..counters.totalizer import Totalizer
from ..weighted.base import Weighted, WeightedShape
from ..weighted.watchdog import Watchdog

_LINEAR = Adder(one_way=True)
_ARC_CONSISTENT = (Bdd(), Totalizer(), Sequential())
_OTHERS = (Watchdog(), ModuloTotalizer())

# An encoding fits if it stays within the clauses for one constraint and within its share of those
# for a problem, or else within a multiple of the adders. Free memory has no say in this, so that
# the same input gives the same formula on every machine.
_FOR_ONE, _FOR_ALL, _TIMES_THE_ADDERS = 4_000_000, 32_000_000, 50


@lru_cache(maxsize=4096)
def smallest(shape: WeightedShape) -> Weighted:
    most = _LINEAR.drafted(shape, keep=-1).size.clauses
    return _fewest_clauses((*_ARC_CONSISTENT, *_OTHERS), shape, most) or _LINEAR


@lru_cache(maxsize=4096)
def smallest_propagating(shape: WeightedShape, among: int) -> Weighted:
    """The smallest arc-consistent one that fits, or else the watchdog, or else the smallest."""
    bits = sum(map(int.bit_count, shape.weights))
    most = max(min(_FOR_ONE, _FOR_ALL // among), _TIMES_THE_ADDERS * 7 * bits)
    return (
        _fewest_clauses(_ARC_CONSISTENT, shape, most)
        or _fewest_clauses([Watchdog()], shape, most)
        or smallest(shape)
    )


def _fewest_clauses(
    candidates: Iterable[Weighted], shape: WeightedShape, most: int
) -> Weighted | None:
    """The first of those with the fewest clauses, unless all take more than `most`."""
    best = None
    for candidate in candidates:
        if size := candidate.size_within(shape, most):
            best, most = candidate, size.clauses - 1
    return best
