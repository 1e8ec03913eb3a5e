"""Mixed cardinality networks (Abío, Nieuwenhuis, Oliveras and Rodríguez-Carbonell 2013).

A sorter is either direct, with a clause for each subset of its inputs, or it sorts two parts and
merges them. A merger is either direct, with a clause for each pair of counts, or it is Batcher's
odd-even merger. Each takes the form and the split that give the fewest clauses, then the fewest
auxiliaries. Nothing is padded. A bound above n/2 counts the negated inputs, and both bounds of a
range share one network. It has O(n log^2 k) clauses and auxiliaries, and is arc consistent.

For a fixed bound, every part has at most k outputs and itself forbids a higher count, so the root
needs no outputs. Every split is tried for up to 32 inputs, and a few for more. The longest sorters
are balanced trees over blocks, whose length gives the fewest clauses per input.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations
from math import comb
from typing import NamedTuple

import numpy as np

from ...formula.cnf import Formula, Literals
from ..encoding import Size
from ..parts.counting import Counting, Wanted
from ..parts.template import DOWN, UP, templated
from ..parts.unary import add_directly, comparators_size, direct_clauses
from .odd_even import alternate, combine

_EVERY_SPLIT_UP_TO = 32
# A longer direct sorter is smaller only for one or two outputs, and its clauses are very long.
_LONGEST_DIRECT_SORTER = 8
# Above this, splits other than the middle gain too little to pay for the search.
_UNEVEN_SPLITS_UP_TO = 1024


class _Count(NamedTuple):
    """What a sorter or merger computes: its first `width` outputs, in these directions."""

    width: int
    directions: int
    capped: bool = False  # more than `width` true inputs are forbidden

    def of(self, inputs: int) -> "_Count":
        """The same for a part with so many inputs."""
        return self if inputs > self.width else _Count(inputs, self.directions)

    @property
    def wanted(self) -> Wanted:
        """The outputs that get clauses. If capped, they include one that is constantly false."""
        up = self.width + self.capped if self.directions & UP else 0
        return Wanted(range(up), range(self.width if self.directions & DOWN else 0))


class _Form(NamedTuple):
    size: Size
    split: int  # the inputs in the first part; 0 for the direct form


@dataclass(frozen=True)
class MixedNetwork(Counting):
    """Sorters and mergers, each direct or recursive, whichever is smaller: O(n log^2 k) clauses."""

    name = "mixed-network"
    source = "Abío et al. 2013"
    flips = True

    def network(self, cnf: Formula, x: Literals, wanted: Wanted) -> Literals:
        return _sort(cnf, x, _Count(wanted.width, wanted.directions))

    def network_size(self, n: int, wanted: Wanted) -> Size:
        return _sorter(n, _Count(wanted.width, wanted.directions)).size

    def bound(self, cnf: Formula, x: Literals, asserted: Wanted) -> None:
        constants = np.zeros(asserted.width, dtype=np.int32)
        if split := _root(len(x), asserted).split:
            a, b = _sort_parts(cnf, x, split, _below_root(asserted))
            _merge_directly(cnf, a, b, constants, asserted)
        else:
            _sort_directly(cnf, x, constants, asserted)

    def bound_size(self, n: int, asserted: Wanted) -> Size:
        return _root(n, asserted).size


def _below_root(asserted: Wanted) -> _Count:
    capped = bool(asserted.up)
    return _Count(asserted.width - capped, asserted.directions, capped)


@lru_cache(maxsize=4096)
def _root(n: int, asserted: Wanted) -> _Form:
    count, forms = _below_root(asserted), _direct_sorters(n, asserted, 0)
    for split in _splits(n, count):
        a, b = count.of(split), count.of(n - split)
        merger = Size(_direct_merger_clauses(a.width, b.width, asserted))
        forms.append(_Form(_sorter(split, a).size + _sorter(n - split, b).size + merger, split))
    return min(forms)


@lru_cache(maxsize=1 << 14)
def _sorter(n: int, count: _Count) -> _Form:
    if n == 1:
        return _Form(Size(), 0)
    forms = _direct_sorters(n, count.wanted, count.width)
    for split in _splits(n, count):
        a, b = count.of(split), count.of(n - split)
        merger = _merger(a.width, b.width, count).size
        forms.append(_Form(_sorter(split, a).size + _sorter(n - split, b).size + merger, split))
    return min(forms)


def _splits(n: int, count: _Count) -> set[int]:
    if n <= _EVERY_SPLIT_UP_TO:
        return set(range(1, n // 2 + 1))
    splits = {n // 2}
    if n > 2 * count.width:
        block = _block(count)
        whole_blocks = block * max(1, (n + block) // (2 * block))
        if n > 4 * block:
            return {whole_blocks}
        splits |= {whole_blocks, count.width}
    if n <= _UNEVEN_SPLITS_UP_TO:
        # Odd-even mergers are at their best on lengths with many factors of two.
        power = 1 << (n.bit_length() - 1)
        splits |= {step * round(n / (2 * step)) for step in (2, 4, power // 4, power // 2)}
    return splits


@lru_cache(maxsize=1024)
def _block(count: _Count) -> int:
    """How many inputs to sort at a time when there are far more of them than outputs."""
    width = count.width
    step = 1 << max(0, width.bit_length() - 4)
    longest = max(2 * width, _LONGEST_DIRECT_SORTER)
    lengths = [width, *range(width + step - width % step, longest + 1, step)]
    merger = _merger(width, width, count).size.clauses
    return min(lengths, key=lambda n: (_sorter(n, count.of(n)).size.clauses + merger) / n)


@lru_cache(maxsize=1 << 16)
def _merger(a: int, b: int, count: _Count) -> _Form:
    if not a or not b:
        return _Form(Size(), 0)
    direct = _Form(Size(_direct_merger_clauses(a, b, count.wanted), count.width), 0)
    if min(a, b) == 1:
        return direct
    odd, even, compared = _odd_even(a + b, a, count)
    size = _merger((a + 1) // 2, (b + 1) // 2, odd).size + _merger(a // 2, b // 2, even).size
    size += comparators_size(compared, count.directions) + Size(count.capped and compared % 2)
    return min(direct, _Form(size, (a + 1) // 2 + (b + 1) // 2))


def _odd_even(n: int, a: int, count: _Count) -> tuple[_Count, _Count, int]:
    """What the two inner mergers compute, and how many outputs come from comparators."""
    # For an odd width, the forbidden output is the OR of one from each, so both can be capped.
    capped = count.capped and count.width % 2 == 1
    evens = a // 2 + (n - a) // 2
    odd = _Count(count.width // 2 + 1, count.directions, capped).of(n - evens)
    even = _Count(count.width // 2, count.directions, capped).of(evens)
    return odd, even, min(count.width - 1, 2 * (odd.width - 1), 2 * even.width)


@templated(lambda n, count: _sorter(n, count).size)
def _sort(cnf: Formula, x: Literals, count: _Count) -> Literals:
    if len(x) == 1:
        return x
    if split := _sorter(len(x), count).split:
        a, b = _sort_parts(cnf, x, split, count)
        return _merge(cnf, np.concatenate((a, b)), len(a), count)
    y = cnf.fresh(count.width)
    _sort_directly(cnf, x, np.append(y, 0), count.wanted)
    return y


def _sort_parts(cnf: Formula, x: Literals, split: int, count: _Count) -> list[Literals]:
    return [_sort(cnf, part, count.of(len(part))) for part in (x[:split], x[split:])]


@templated(lambda n, a, count: _merger(a, n - a, count).size)
def _merge(cnf: Formula, x: Literals, a: int, count: _Count) -> Literals:
    """Merge the sorted x[:a] and x[a:]."""
    if a in (0, len(x)):
        return x
    if not _merger(a, len(x) - a, count).split:
        y = cnf.fresh(count.width)
        _merge_directly(cnf, x[:a], x[a:], np.append(y, 0), count.wanted)
        return y
    (odds, evens), (odd, even, compared) = alternate(x, a), _odd_even(len(x), a, count)
    d, e = _merge(cnf, odds, (a + 1) // 2, odd), _merge(cnf, evens, a // 2, even)
    if count.capped and compared % 2:  # the last comparator's second output is forbidden
        cnf.add_each(-d[-1], -e[-1])
    return combine(cnf, d, e, bytes([count.directions]) * compared + bytes(compared % 2))[
        : count.width
    ]


def _sort_directly(cnf: Formula, x: Literals, y: Literals, wanted: Wanted) -> None:
    """As in `add_directly`, a 0 in y stands for an output whose value the bound fixes."""
    for j in wanted.up:  # any j + 1 true inputs make y[j] true
        cnf.add_rows([(*some, y[j]) for some in combinations(-x, j + 1)])
    for j in wanted.down:  # any n - j false inputs make it false
        cnf.add_rows([(*some, -y[j]) for some in combinations(x, len(x) - j)])


def _direct_sorters(n: int, wanted: Wanted, auxiliaries: int) -> list[_Form]:
    if n > _LONGEST_DIRECT_SORTER:
        return []
    clauses = sum(comb(n, j + 1) for j in wanted.up) + sum(comb(n, j) for j in wanted.down)
    return [_Form(Size(clauses, auxiliaries), 0)]


def _merge_directly(cnf: Formula, a: Literals, b: Literals, y: Literals, wanted: Wanted) -> None:
    for wires, direction in wanted.by_direction:
        add_directly(cnf, a, b, y[wires.start : wires.stop], wires.start, direction)


def _direct_merger_clauses(a: int, b: int, wanted: Wanted) -> int:
    return sum(
        direct_clauses(a, b, y.start, y.stop, direction) for y, direction in wanted.by_direction
    )
