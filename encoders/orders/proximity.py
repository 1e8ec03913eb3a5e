"""Variables that share clauses become neighbours (Reeves et al. 2025).

Every variable starts with score 0. The unplaced variable of highest score is placed next: on a tie
the one touched first, and if none is touched, the most frequent one of a constraint. Each clause
that holds it adds to its other variables 4 if it is binary, else 1 / length. An at-most-one
constraint of more than five literals adds its size squared.

Departure from the paper: a clause takes time quadratic in its length, so where long clauses would
dominate, each adds to the scores only for the first few of its variables that are placed.
"""

from heapq import heapify, heappop, heappush
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...formula.problem import Problem
from .occurrence import occurrences
from .permutation import Permutation, by_rank

# Scores are whole multiples of 1 / _ONE, so that ties are exact for lengths up to 16.
_ONE = 720720
_SMALLEST_AT_MOST_ONE = 6
_FREE_STEPS, _STEPS_PER_LITERAL = 10_000_000, 3
# A key is -(score << _TOUCH_BITS) + the number of variables touched earlier: the least is next.
_TOUCH_BITS = 32
_UNTOUCHED, _PLACED = 0, 1


class _Groups(NamedTuple):
    """Clauses and at-most-one constraints: their variables in one array, with lengths and gains."""

    variables: NDArray[np.int32]
    lengths: NDArray[np.int64]
    gains: list[int]


def by_proximity(problem: Problem) -> list[Permutation]:
    if not problem.constraints:
        return []
    wanted = np.abs(np.concatenate([each.literals for each in problem.constraints]))
    wanted = wanted[np.sort(np.unique(wanted, return_index=True)[1])]
    seeds = wanted[np.argsort(-occurrences(problem)[wanted], kind="stable")]
    placed = _place(_groups(problem), seeds.tolist(), problem.cnf.num_variables)
    rank = np.zeros(problem.cnf.num_variables + 1, np.int64)
    rank[placed] = np.arange(len(placed))
    return by_rank(problem, rank)


def _groups(problem: Problem) -> _Groups:
    flat = problem.cnf.flat()
    lengths = np.diff(np.flatnonzero(flat == 0), prepend=-1) - 1
    gain = {n: 4 * _ONE if n == 2 else _ONE // max(n, 1) or 1 for n in set(lengths.tolist())}
    gain = {n: value << _TOUCH_BITS for n, value in gain.items()}
    at_most_ones = [
        each.literals
        for each in problem.constraints
        if each.is_cardinality
        and len(each.literals) >= _SMALLEST_AT_MOST_ONE
        and 1 in (each.upper, each.total - each.lower)
    ]
    sizes = [len(literals) for literals in at_most_ones]
    return _Groups(
        np.abs(np.concatenate([flat[flat != 0], *at_most_ones])),
        np.concatenate((lengths, np.array(sizes, np.int64))),
        [*map(gain.__getitem__, lengths.tolist()), *(n * n * _ONE << _TOUCH_BITS for n in sizes)],
    )


def _turns(lengths: NDArray[np.int64]) -> NDArray[np.int64]:
    """How often each group may add to the scores, so that the steps stay linear in the formula."""
    allowed = max(_FREE_STEPS, _STEPS_PER_LITERAL * int(lengths.sum()))
    most = int(lengths.max(initial=1))
    while most > 1 and lengths @ np.minimum(lengths - 1, most) > allowed:
        most = most * 2 // 3
    return np.minimum(lengths - 1, most)


def _place(groups: _Groups, seeds: list[int], variables: int) -> list[int]:
    """Variables in the order of their placing, until all seeds are among them."""
    # Python's lists of millions of numbers are slow to make and miss the cache; views are not.
    members = groups.variables.data
    starts = np.concatenate(([0], groups.lengths.cumsum())).data
    owners = np.arange(len(groups.lengths), dtype=np.int32).repeat(groups.lengths)
    holding = owners[np.argsort(groups.variables, kind="stable")].data
    counts = np.bincount(groups.variables, minlength=variables + 1)
    firsts = np.concatenate(([0], counts.cumsum())).data
    turns, gains = _turns(groups.lengths).astype(np.int32).data, groups.gains

    keys, touched, placed = [_UNTOUCHED] * (variables + 1), [], []
    heap: list[int] = []
    missing, unused_seeds, mask, live = set(seeds), iter(seeds), (1 << _TOUCH_BITS) - 1, 0
    while missing:
        if live:
            while keys[variable := touched[(key := heappop(heap)) & mask]] != key:
                pass
            live -= 1
        else:
            variable = next(seed for seed in unused_seeds if seed in missing)
        keys[variable] = _PLACED
        placed.append(variable)
        missing.discard(variable)
        for group in holding[firsts[variable] : firsts[variable + 1]]:
            if not (left := turns[group]):
                continue
            turns[group], gain = left - 1, gains[group]
            for other in members[starts[group] : starts[group + 1]]:
                if (key := keys[other]) == _PLACED:
                    continue
                if key == _UNTOUCHED:
                    key, live = len(touched), live + 1
                    touched.append(other)
                keys[other] = key = key - gain
                heappush(heap, key)
        if len(heap) > 3 * live + 1000:  # outdated keys are cheaper to drop than to pop
            heap = [key for key in heap if keys[touched[key & mask]] == key]
            heapify(heap)
    return placed
