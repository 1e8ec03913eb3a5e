"""Finds the places where an encoding starts, by adding up two of its inputs.

These are guesses: a wrong one is dismissed when its clauses are read.
"""

from collections import defaultdict
from itertools import combinations
from math import comb

import numpy as np
from numpy.typing import NDArray

from ...formula.cnf import Literals
from ..canonical import mix
from ..clauses import Clauses, Indices, spans

# Output 1 of a direct sorter has a binary clause for each input, and up to two more.
_MAX_BINARY = 7
_SIZES = range(3, 9)  # of direct sorters


def first_sorters(clauses: Clauses) -> tuple[list[list[int]], list[list[int]]]:
    """The comparators that read no output of another, and the inputs of each direct sorter.

    A comparator is given as x, y, the wire for "x or y", and the clause that defines "x and y".
    """
    counts = clauses.counts(clauses.literals)
    x, y, either = _implied_by_two(clauses)
    if not len(either):
        return [], []
    ternary = _TernaryClauses(clauses)
    match, third, _ = ternary.with_pair(x, y)
    has_converse = np.zeros(len(x), dtype=bool)
    has_converse[match[third == -either[match]]] = True
    match, both, ids = ternary.with_pair(-x, -y)
    x, y, either, has_converse = x[match], y[match], either[match], has_converse[match]
    binary = _pair_keys(*clauses.rows(2).T)
    is_ordered, implies_x = np.isin([_pair_keys(either, -both), _pair_keys(x, -both)], binary)
    is_or = ((counts[either] == 2 + is_ordered) | has_converse) & (np.abs(both) != np.abs(either))
    is_comparator = is_or & ((counts[both] == 1) | (has_converse & implies_x))

    # In a direct sorter, every two inputs have the same two wires for "or" and "and".
    _, sorter, pairs = np.unique(_keys(either, both), return_inverse=True, return_counts=True)
    is_direct = pairs[sorter] >= 3
    inputs: defaultdict[int, set[int]] = defaultdict(set)
    for number, *pair in np.column_stack([sorter, x, y])[is_direct].tolist():
        inputs[number].update(pair)
    direct = [
        sorted(each) for number, each in inputs.items() if comb(len(each), 2) == pairs[number]
    ]

    is_output = np.zeros(len(counts), dtype=bool)
    is_output[either[is_or | is_direct]] = is_output[both[is_comparator | is_direct]] = True
    first = is_comparator & ~is_output[x] & ~is_output[y]
    return np.column_stack([x, y, either, ids])[first].tolist(), direct


def sorters_of_high_counts(clauses: Clauses) -> list[list[int]]:
    """The inputs of each direct sorter, found by its two highest outputs.

    For m inputs, output m has one clause with all inputs, and output m - 1 has m clauses that hold
    each input m - 1 times. Sums of hashes match the two.
    """
    counts, found = clauses.counts(clauses.literals), []
    for size in np.intersect1d(np.flatnonzero(np.bincount(clauses.widths)) - 1, _SIZES).tolist():
        long, short = clauses.rows(size + 1), clauses.rows(size)
        below = np.zeros(len(counts), dtype=np.uint64)
        np.add.at(below, short, _hash_of_others(short))
        fits = np.isin(_hash_of_others(long) * np.uint64(size - 1), below[counts == size])
        for row, column in np.argwhere(fits & (counts[long] == 1)).tolist():
            found.append(sorted((-np.delete(long[row], column)).tolist()))
    return found


def _hash_of_others(rows: Literals) -> NDArray[np.uint64]:
    hashes = mix(rows.astype(np.uint64))
    return hashes.sum(axis=1, keepdims=True) - hashes


def first_half_adders(clauses: Clauses) -> list[list[int]]:
    """Each as x, y and the carry, where "x -> sum or carry" and "y -> sum or carry".

    A modulo totalizer starts with these if its modulus is 2.
    """
    counts, rows = clauses.counts(clauses.literals), clauses.rows(3)
    turns = np.concatenate([np.roll(rows, turn, axis=1) for turn in range(3)])
    turns = turns[(counts[turns[:, 0]] == 2) & (counts[turns[:, 1:]] == 3).any(axis=1)]
    turns = np.concatenate([turns, turns[:, [0, 2, 1]]])
    turns = turns[np.argsort(_keys(turns[:, 0], turns[:, 1]))]
    twice = np.flatnonzero((turns[1:, :2] == turns[:-1, :2]).all(axis=1))
    (_, carry, x), y = turns[twice].T, turns[twice + 1, 2]
    first = (counts[carry] == 3) & (counts[-carry] == 1)  # later carries are added to quotients
    return np.column_stack([-x, -y, carry])[first].tolist()


def _implied_by_two(clauses: Clauses) -> tuple[Literals, Literals, Literals]:
    """All x, y and w with the clauses "x -> w" and "y -> w", where w has few binary clauses."""
    rows = clauses.rows(2)
    few = clauses.counts(rows.reshape(-1)) <= _MAX_BINARY
    rows = np.concatenate([rows[few[rows[:, 0]]], rows[few[rows[:, 1]], ::-1]])
    wire, other = rows[np.argsort(rows[:, 0])].T
    pairs = [(np.flatnonzero(wire[d:] == wire[:-d]), d) for d in range(1, _MAX_BINARY)]
    first = np.concatenate([positions for positions, _ in pairs])
    second = np.concatenate([positions + distance for positions, distance in pairs])
    return -other[first], -other[second], wire[first]


class _TernaryClauses:
    def __init__(self, clauses: Clauses) -> None:
        self._rows, self._ids = clauses.rows(3), np.flatnonzero(clauses.widths == 3)
        keys = np.concatenate([_pair_keys(x, y) for x, y in combinations(self._rows.T, 2)])
        self._order = np.argsort(keys)
        self._keys = keys[self._order]

    def with_pair(self, x: Literals, y: Literals) -> tuple[Indices, Literals, Indices]:
        """For each clause that has some x[i] and y[i]: i, its third literal, and its position."""
        keys = _pair_keys(x, y)
        start, stop = (np.searchsorted(self._keys, keys, side) for side in ("left", "right"))
        match = np.repeat(np.arange(len(keys)), stop - start)
        row = self._order[spans(start, stop - start)] % len(self._rows)
        return match, self._rows[row].sum(axis=1) - x[match] - y[match], self._ids[row]


def _pair_keys(x: Literals, y: Literals) -> NDArray[np.int64]:
    return _keys(np.minimum(x, y), np.maximum(x, y))


def _keys(high: Literals, low: Literals) -> NDArray[np.int64]:
    return (high.astype(np.int64) << 32) + low
