"""The tree of the two weighted totalizers, whose nodes are added up a whole level at a time."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...formula.cnf import Literals
from .arrays import Positions, Sums, ragged, run_starts
from .draft import Draft

_PAIRS_KEPT = 1 << 20  # more than these are listed twice rather than held in memory
_BYTES_PER_SORTED_PAIR = 96


class Level(NamedTuple):
    """One number for each node of a level: the values that it may have, each with a literal.

    The number is at least the largest value whose literal is true. The values of a node ascend
    from 0, whose literal is 0.
    """

    starts: Positions  # node i has the entries starts[i]..starts[i + 1] - 1
    values: Sums
    literals: Literals

    @property
    def nodes(self) -> int:
        return len(self.starts) - 1

    @property
    def largest(self) -> Sums:
        return self.values[self.starts[1:] - 1]

    def of_node(self, node: int) -> tuple[Sums, Literals]:
        """Its values above 0, and their literals."""
        entries = slice(self.starts[node] + 1, self.starts[node + 1])
        return self.values[entries], self.literals[entries]


def leaves(x: Literals, values: Sums) -> Level:
    """A node for each input, spread evenly among empty nodes to make a power of two."""
    count = 1 << (len(x) - 1).bit_length()
    present = np.flatnonzero(values)
    lengths = np.ones(count, np.intp)
    lengths[(nodes := present * count // len(x))] = 2
    starts = np.append(0, lengths.cumsum())
    level = Level(starts, np.zeros(starts[-1], values.dtype), np.zeros(starts[-1], np.int32))
    level.values[starts[nodes] + 1], level.literals[starts[nodes] + 1] = values[present], x[present]
    return level


def least_that_matter(weights: Sums, k: int) -> Iterator[Sums]:
    """For each level above the leaves, the sum that a node needs if the whole is to pass k."""
    totals = leaves(np.zeros(len(weights), np.int32), weights).largest
    excess = totals.sum() - k
    while len(totals) > 1:
        totals = totals[0::2] + totals[1::2]
        yield totals - excess + 1


class _Addends(NamedTuple):
    """Choices of a value from the first child and of the carry, and maybe from the second child."""

    node: Positions
    total: Sums
    a: Literals
    carry: Literals
    b: Literals


class Addition:
    """Adds each two neighbours of a level, and the carry into their parent where there is one."""

    def __init__(self, level: Level, carries: Literals | None = None) -> None:
        self._level, lengths = level, np.diff(level.starts)
        child = np.arange(level.nodes).repeat(lengths)
        carries = np.zeros(level.nodes // 2, np.int32) if carries is None else carries
        first = np.flatnonzero(child & 1 == 0)
        carried = first[carries[child[first] >> 1] != 0]
        entries = np.concatenate((first, carried))
        self._node, self._a = child[entries] >> 1, -level.literals[entries]
        self._total, self._carry = level.values[entries], np.zeros(len(entries), np.int32)
        self._total[len(first) :] += 1
        self._carry[len(first) :] = -carries[self._node[len(first) :]]
        self._lengths = lengths[1::2][self._node]
        self._pairs = int(self._lengths.sum())
        self._kept: list[_Addends] = []
        largest = level.largest
        self.largest: Sums = largest[0::2] + largest[1::2] + (carries != 0).astype(largest.dtype)

    def wrapping(self, draft: Draft, radix: int, wanted: range) -> tuple[Level, Literals]:
        """The sums modulo `radix`, and the carries out. Digits above `wanted` count as its last."""
        carries = np.zeros(len(self.largest), np.int32)
        carries[self.largest >= radix] = draft.fresh(int((self.largest >= radix).sum()))
        least = np.full(len(carries), wanted.start)
        return self._add(draft, radix, least, wanted.stop - 1, carries), carries

    def bounded(self, draft: Draft, most: int, least: Sums, excess: Sums | None = None) -> Level:
        """The sums from each node's `least` on. Those above `most` are forbidden.

        A sum that is above it by more than the node's `excess` is known to need no clause.
        """
        no_carries = np.zeros(len(self.largest), np.int32)
        return self._add(draft, most + 1, least, most, no_carries, excess)

    def _add(
        self,
        draft: Draft,
        limit: int,
        least: Sums,
        most: int,
        carries: Literals,
        excess: Sums | None = None,
    ) -> Level:
        # Each value of each parent has a key, and the keys of one parent are neighbours.
        spans = np.minimum(self.largest, most) + 1
        zeros = spans.cumsum() - spans
        least, wraps = np.maximum(least, 1), bool(carries.any())

        def keyed(pairs: _Addends) -> tuple[NDArray[np.bool_], Sums]:
            if wraps:
                value = np.minimum(pairs.total - limit * (pairs.total >= limit), most)
            else:
                value = np.where(pairs.total < limit, np.minimum(pairs.total, most), 0)
            wanted = value >= least[pairs.node]
            return wanted, (zeros[pairs.node] + value)[wanted]

        dense = (room := int(spans.sum())) <= 2 * self._pairs
        draft.foresee(self._pairs, *(() if dense else (_BYTES_PER_SORTED_PAIR,)))
        found = (keyed(pairs)[1] for pairs in self._all_pairs())
        keys, ways = _tally(zeros, found, room) if dense else _sorted_tally(zeros, found)
        starts = np.append(keys.searchsorted(zeros), len(keys))
        place = (np.bincount(keys.astype(np.intp), minlength=room).cumsum() - 1) if dense else None

        def entry(key: Sums) -> Positions:
            return keys.searchsorted(key) if place is None else place[key.astype(np.intp)]

        # A value that only one literal gives, with no carry as a way out, is that literal.
        literals = np.zeros(len(keys), np.int32)
        singles = self._singles()
        wanted, key = keyed(singles)
        at = entry(key)
        alone = (ways[at] == 1) & (carries[singles.node[wanted]] == 0)
        literals[at[alone]] = -(singles.a + singles.carry + singles.b)[wanted][alone]
        own = literals == 0
        own[starts[:-1]] = False
        literals[own] = draft.fresh(int(own.sum()))

        for pairs in self._all_pairs():
            node, total, a, carry, b = pairs
            wanted, key = keyed(pairs)
            at = entry(key)
            i, at = np.flatnonzero(wanted)[own[at]], at[own[at]]
            way_out = [np.where(total[i] < limit, carries[node[i]], 0)] if wraps else []
            draft.add(a[i], b[i], carry[i], literals[at], *way_out)
            # Where the two children reach the limit by themselves, their clause covers the carry.
            i = np.flatnonzero((total == limit) | ((total > limit) & (carry == 0)))
            if excess is not None:
                i = i[total[i] < limit + excess[node[i]]]
            draft.add(a[i], b[i], carry[i], carries[node[i]])
        return Level(starts, keys - zeros.repeat(np.diff(starts)), literals)

    def _all_pairs(self) -> Iterable[_Addends]:
        if self._pairs > _PAIRS_KEPT:
            return self._listed_pairs()
        self._kept = self._kept or list(self._listed_pairs())
        return self._kept

    def _listed_pairs(self) -> Iterator[_Addends]:
        """With their literals negated, as the clauses have them."""
        starts, values, literals = self._level
        second = starts[1::2][self._node]
        for row, place in ragged(self._lengths):
            b = second[row] + place
            total = self._total[row] + values[b]
            yield _Addends(self._node[row], total, self._a[row], self._carry[row], -literals[b])

    def _singles(self) -> _Addends:
        """The choices that have just one literal."""
        starts, values, literals = self._level
        rows = np.flatnonzero((self._a == 0) != (self._carry == 0))
        child = np.arange(self._level.nodes).repeat(np.diff(starts))
        second = np.flatnonzero((child & 1 == 1) & (literals != 0))
        none = np.zeros(len(rows) + len(second), np.int32)
        return _Addends(
            np.concatenate((self._node[rows], child[second] >> 1)),
            np.concatenate((self._total[rows], values[second])),
            np.concatenate((self._a[rows] + self._carry[rows], -literals[second])),
            none,
            none,
        )


def _tally(zeros: Sums, found: Iterable[Sums], room: int) -> tuple[Sums, Positions]:
    """The keys that occur, the zeros included, and how often each does."""
    ways = np.zeros(room, np.intp)
    ways[zeros.astype(np.intp)] = 1
    for keys in found:
        np.add.at(ways, keys.astype(np.intp), 1)
    keys = np.flatnonzero(ways)
    return keys.astype(zeros.dtype), ways[keys]


def _sorted_tally(zeros: Sums, found: Iterable[Sums]) -> tuple[Sums, Positions]:
    """The same, where the keys lie too far apart for a table."""
    keys = np.sort(np.concatenate((zeros, *found)))
    first = np.flatnonzero(run_starts(keys))
    return keys[first], np.diff(first, append=len(keys))
