"""The tree of the two weighted totalizers. All nodes of a level are added up at once, in arrays.

Take 2a + 3b + 3c + 4d <= 6. Each leaf has the value 0, which needs no literal, and its weight. The
four leaves are one `Level`:

    starts    0     2     4     6     8
    values    0  2  0  3  0  3  0  4
    literals  0  a  0  b  0  c  0  d

`Addition` pairs each value of a node with each value of its neighbour. For a and b that gives the
sums 2, 3 and 5. Only a gives the sum 2, so a is its literal, and likewise b for 3. The sum 5 gets a
new literal s, with the clause (-a -b s). For c and d, the sum 7 is above the bound, which gives the
clause (-c -d). The next level is therefore:

    starts    0           4        7
    values    0  2  3  5  0  3  4
    literals  0  a  b  s  0  c  d

The leaf of an at-most-one group simply has more values. The modulo totalizer builds such a tree for
each digit: there a sum that reaches the radix wraps around and sets a carry.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ...formula.cnf import Literals
from ..memory import BYTES_PER_CLAUSE
from .arrays import Positions, Sums, ragged, run_starts
from .draft import Draft

_PAIRS_KEPT = 1 << 21  # more than these are listed twice rather than held in memory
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


def leaves(draft: Draft, values: Sums) -> Level:
    """A node for each group, given a value for each input. Empty nodes make a power of two."""
    group, values, literals = draft.by_value(values)
    places, count = _leaf_places(int(draft.group[-1]) + 1)
    starts = np.append(0, (np.bincount(places[group], minlength=count) + 1).cumsum())
    level = Level(starts, np.zeros(starts[-1], values.dtype), np.zeros(starts[-1], np.int32))
    entries = np.arange(len(group)) + places[group] + 1  # each node begins with the value 0
    level.values[entries], level.literals[entries] = values, literals
    return level


def _leaf_places(groups: int) -> tuple[Positions, int]:
    """The leaf of each group, spread evenly, and the number of leaves."""
    count = 1 << (groups - 1).bit_length()
    return np.arange(groups) * count // groups, count


def least_that_matter(heaviest: Sums, k: int) -> Iterator[Sums]:
    """For each level above the leaves, the sum that a node needs if the whole is to pass k."""
    places, count = _leaf_places(len(heaviest))
    totals = np.zeros(count, heaviest.dtype)
    totals[places] = heaviest
    excess = totals.sum() - k
    while len(totals) > 1:
        totals = totals[0::2] + totals[1::2]
        yield totals - excess + 1


class _Digit(NamedTuple):
    """How the total of a pair becomes a value of the parent."""

    limit: int  # a total from here on carries, or is forbidden where there is no carry
    carries: Literals
    least: Sums  # for each parent, the lowest value that gets a literal
    most: int  # a higher value counts as this one
    excess: Sums | None = None


class _Pairs(NamedTuple):
    """A row of an `Addition`, an entry of the second child, their total, and the total's key."""

    row: Positions
    entry: Positions
    total: Sums
    key: Sums


class Addition:
    """Adds each two neighbours of a level, and the carry into their parent where there is one.

    A row is an entry of the first child, with or without the carry. A key numbers one value of one
    parent, so that the values of all parents can be sorted and counted together.
    """

    def __init__(self, level: Level, carries: Literals | None = None) -> None:
        self._level, lengths = level, level.starts[1:] - level.starts[:-1]
        self._child = child = np.arange(level.nodes).repeat(lengths)
        carries = np.zeros(level.nodes // 2, np.int32) if carries is None else carries
        first = np.flatnonzero(child & 1 == 0)
        entries = np.concatenate((first, first[carries[child[first] >> 1] != 0]))
        self._node, self._literal = child[entries] >> 1, level.literals[entries]
        self._total, self._carry = level.values[entries], carries[self._node]
        self._total[len(first) :] += 1
        self._carry[: len(first)] = 0
        self._lengths = lengths[1::2][self._node]
        largest = level.largest
        self._largest = largest[0::2] + largest[1::2] + (carries != 0).astype(largest.dtype)

    def wrapping(self, draft: Draft, radix: int, wanted: range) -> tuple[Level, Literals]:
        """The sums modulo `radix`, and the carries out. Digits above `wanted` count as its last."""
        carries = np.zeros(len(self._largest), np.int32)
        carries[self._largest >= radix] = draft.fresh(int((self._largest >= radix).sum()))
        least = np.full(len(carries), wanted.start)
        return self._add(draft, _Digit(radix, carries, least, wanted.stop - 1)), carries

    def bounded(self, draft: Draft, most: int, least: Sums, excess: Sums | None = None) -> Level:
        """The sums from each node's `least` on. Those above `most` are forbidden.

        A sum above `most` + `excess` needs no clause, because a part of it is forbidden already.
        """
        no_carries = np.zeros(len(self._largest), np.int32)
        return self._add(draft, _Digit(most + 1, no_carries, least, most, excess))

    def _add(self, draft: Draft, digit: _Digit) -> Level:
        spans = np.minimum(self._largest, digit.most) + 1
        zeros, count = spans.cumsum() - spans, int(self._lengths.sum())
        dense = (room := int(spans.sum())) <= 2 * count
        draft.foresee(count, BYTES_PER_CLAUSE if dense else _BYTES_PER_SORTED_PAIR)
        kept = list(self._pairs(digit, zeros)) if count <= _PAIRS_KEPT else None
        found = (pairs.key for pairs in kept or self._pairs(digit, zeros))
        keys, ways = _tally(found, room) if dense else _sorted_tally(found)
        starts = np.append(keys.searchsorted(zeros), len(keys))

        # If one literal alone gives a value and the parent has no carry, that literal is reused.
        node, total, literal = self._single_literals()
        at = keys.searchsorted(_key(digit, zeros, node, total))
        alone = (ways[at] == 1) & (digit.carries[node] == 0)
        literals, implied = np.zeros((2, len(keys)), np.int32)
        literals[at[alone]] = literal[alone]
        own = literals == 0
        own[starts[:-1]] = False
        literals[own] = implied[own] = draft.fresh(int(own.sum()))

        by_key = np.zeros(room * dense, np.int32)
        if dense:
            by_key[keys.astype(np.intp)] = implied
        for pairs in kept or self._pairs(digit, zeros):
            key = pairs.key
            heads = by_key[np.asarray(key, np.intp)] if dense else implied[keys.searchsorted(key)]
            self._add_clauses(draft, digit, pairs, heads)
        return Level(starts, keys - zeros.repeat(starts[1:] - starts[:-1]), literals)

    def _add_clauses(self, draft: Draft, digit: _Digit, pairs: _Pairs, heads: Literals) -> None:
        row, entry, total, _ = pairs
        premises = [-self._literal[row], -self._level.literals[entry]]
        over = reaches = total >= digit.limit
        if self._carry[-1]:  # the rows with a carry come last
            premises.append(-self._carry[row])
            # Where the children reach the limit by themselves, their clause covers the carry.
            over = reaches & ((total == digit.limit) | (premises[-1] == 0))
        if digit.excess is not None:
            over = over & (total - digit.limit < digit.excess[self._node[row]])
        if digit.carries.any():
            carry = digit.carries[self._node[row]]
            draft.add(*premises, heads, carry * ~reaches, where=heads != 0)
            draft.add(*premises, carry, where=over)
        else:
            draft.add(*premises, heads, where=(heads != 0) | over)

    def _pairs(self, digit: _Digit, zeros: Sums) -> Iterator[_Pairs]:
        second = self._level.starts[1::2][self._node]
        for row, place in ragged(self._lengths):
            entry = second[row] + place
            total = self._total[row] + self._level.values[entry]
            yield _Pairs(row, entry, total, _key(digit, zeros, self._node[row], total))

    def _single_literals(self) -> tuple[Positions, Sums, Literals]:
        """The parent, the total and the literal of each pair that has just one literal."""
        _, values, literals = self._level
        rows = np.flatnonzero((self._literal == 0) != (self._carry == 0))
        second = np.flatnonzero((self._child & 1 == 1) & (literals != 0))
        return (
            np.concatenate((self._node[rows], self._child[second] >> 1)),
            np.concatenate((self._total[rows], values[second])),
            np.concatenate((self._literal[rows] + self._carry[rows], literals[second])),
        )


def _key(digit: _Digit, zeros: Sums, node: Positions, total: Sums) -> Sums:
    """The key of the value that each total gives. One that needs no literal is taken for 0."""
    if digit.carries.any():
        total = np.where(total < digit.limit, total, total - digit.limit)
    wanted = (total >= digit.least[node]) & (total < digit.limit)
    return zeros[node] + np.minimum(total, digit.most) * wanted


def _tally(found: Iterable[Sums], room: int) -> tuple[Sums, Positions]:
    """The keys that occur, and how often each does."""
    ways = np.zeros(room, np.intp)
    for keys in found:
        np.add.at(ways, np.asarray(keys, np.intp), 1)
    keys = np.flatnonzero(ways)
    return keys, ways[keys]


def _sorted_tally(found: Iterable[Sums]) -> tuple[Sums, Positions]:
    """The same, where the keys lie too far apart for a table."""
    keys = np.sort(np.concatenate(list(found)))
    first = np.flatnonzero(run_starts(keys))
    return keys[first], np.diff(first, append=len(keys))
