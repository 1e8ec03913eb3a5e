"""Variables that share clauses become neighbours (Reeves et al. 2025).

Every variable starts with score 0. The unplaced variable of highest score is placed next: on a tie
the one touched first, and if none is touched, the most frequent one of a constraint. Each clause
that holds it adds to its other variables 4 if it is binary, else 1 / length. An at-most-one
constraint of more than five literals adds its size squared.

Departure from the paper: a clause takes time quadratic in its length, so where long clauses would
dominate, a variable adds only to those that stand near it in the clause.
"""

from heapq import heappop, heappush
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from ...formula.problem import Problem
from .occurrence import occurrences
from .permutation import Permutation, by_rank

# Scores are whole multiples of 1 / _ONE, so that ties are exact for lengths up to 16.
_ONE = 720720
_SMALLEST_AT_MOST_ONE = 6
_FREE_STEPS, _STEPS_PER_LITERAL = 10_000_000, 4
# A key is -(score << _TOUCH_BITS) + the number of variables touched earlier: the least is next.
_TOUCH_BITS = 32
_PLACED = -1.0
# The heap starts with this share of the variables. The others wait until they rise into it.
_SHARE_IN_HEAP, _LEAST_IN_HEAP = 100, 500


class _Neighbours(NamedTuple):
    """Variable v adds gains[kinds[i]] to others[i], for i from firsts[v] up to firsts[v + 1]."""

    firsts: NDArray[np.int64]
    others: NDArray[np.int32]
    kinds: NDArray[np.int32]
    gains: list[float]


def by_proximity(problem: Problem) -> list[Permutation]:
    if not problem.constraints:
        return []
    wanted = np.abs(np.concatenate([each.literals for each in problem.constraints]))
    wanted = wanted[np.sort(np.unique(wanted, return_index=True)[1])]
    seeds = wanted[np.argsort(-occurrences(problem)[wanted], kind="stable")]
    placed = _place(_neighbours(problem), seeds.tolist())
    rank = np.zeros(problem.cnf.num_variables + 1, np.int64)
    rank[placed] = np.arange(len(placed))
    return by_rank(problem, rank)


def _neighbours(problem: Problem) -> _Neighbours:
    flat = problem.cnf.flat()
    at_most_ones = [
        each.literals
        for each in problem.constraints
        if each.is_cardinality
        and len(each.literals) >= _SMALLEST_AT_MOST_ONE
        and 1 in (each.upper, each.total - each.lower)
    ]
    members = np.abs(np.concatenate([flat[flat != 0], *at_most_ones]))
    # Clauses and at-most-one constraints are treated alike. The latter get a negative length.
    signed = np.diff(np.flatnonzero(flat == 0), prepend=-1) - 1
    signed = np.append(signed, np.array([-len(each) for each in at_most_ones], np.int64))
    distinct, kinds = np.unique(signed, return_inverse=True)
    lengths = np.abs(signed)

    # A stable argsort, in a quarter of the time: each value carries its place in the low bits.
    places = np.sort(members.astype(np.int64) << 32 | np.arange(len(members))) & (1 << 32) - 1
    clause = np.arange(len(lengths), dtype=np.int32).repeat(lengths)[places]
    stops = lengths.cumsum()[clause]
    widths = np.minimum(lengths, _window(lengths))[clause]
    starts = np.clip(places - widths // 2, stops - lengths[clause], stops - widths)
    ends = np.append(0, (widths - 1).cumsum())
    seen = np.arange(ends[-1]) + (starts - ends[:-1]).repeat(widths - 1)
    seen += seen >= places.repeat(widths - 1)  # past the variable itself
    counts = np.bincount(members, minlength=problem.cnf.num_variables + 1)
    return _Neighbours(
        ends[np.append(0, counts.cumsum())],
        members[seen],
        kinds.astype(np.int32)[clause].repeat(widths - 1),
        [float(_gain(length)) for length in distinct.tolist()],
    )


def _gain(signed_length: int) -> int:
    if signed_length < 0 or signed_length == 2:
        return signed_length**2 * _ONE
    return max(_ONE // max(signed_length, 1), 1)


def _window(lengths: NDArray[np.int64]) -> int:
    """How many neighbours in a clause a variable adds to, so that the time stays linear."""
    allowed = max(_FREE_STEPS, _STEPS_PER_LITERAL * int(lengths.sum()))
    window = int(lengths.max(initial=1))
    while lengths @ np.minimum(lengths, window) > allowed:
        window = window * 3 // 4
    return window


def _place(neighbours: _Neighbours, seeds: list[int]) -> list[int]:
    """Variables in the order of their placing, until all seeds are among them."""
    all_scores, all_turns = np.zeros(len(neighbours.firsts)), np.zeros_like(neighbours.firsts)
    # Memory views, because Python lists of millions of numbers are slow to make and to read.
    firsts, others, kinds = neighbours.firsts.data, neighbours.others.data, neighbours.kinds.data
    scores, turns = cast(list[float], all_scores.data), all_turns.data
    gains, mask = neighbours.gains, (1 << _TOUCH_BITS) - 1
    missing, unused_seeds, touched, placed = set(seeds), iter(seeds), [], []
    heap: list[int] = []  # a key for every score from `least` up, and outdated ones
    least, room = 0.0, 4 * _LEAST_IN_HEAP + len(firsts) // 4
    while missing:
        if (least and not heap) or len(heap) > room:
            heap, least = _highest(all_scores, all_turns)
            room = max(room, 2 * len(heap))  # ties can fill it
        if not heap:
            variable = next(seed for seed in unused_seeds if not scores[seed])
        elif scores[variable := touched[heappop(heap) & mask]] < 0:
            continue
        scores[variable] = _PLACED
        placed.append(variable)
        missing.discard(variable)
        start, stop = firsts[variable], firsts[variable + 1]
        for other, kind in zip(others[start:stop], kinds[start:stop]):  # noqa: B905, it is slower
            if (score := scores[other]) < 0.0:
                continue
            if not score:
                turns[other] = len(touched)
                touched.append(other)
            scores[other] = score = score + gains[kind]
            if score >= least:
                heappush(heap, turns[other] - (int(score) << _TOUCH_BITS))
    return placed


def _highest(scores: NDArray[np.float64], turns: NDArray[np.int64]) -> tuple[list[int], float]:
    """The keys of the highest scores as a heap, and the least of them, or 0 if that is all."""
    waiting = np.flatnonzero(scores > 0)
    # Each call reads all scores, so it has to be followed by a share of all placings.
    count = max(len(scores) // _SHARE_IN_HEAP, _LEAST_IN_HEAP)
    least = float(np.partition(scores[waiting], -count)[-count]) if len(waiting) > count else 0.0
    chosen = waiting[scores[waiting] >= least]
    pairs = zip(turns[chosen].tolist(), scores[chosen].tolist(), strict=True)
    return sorted(turn - (int(score) << _TOUCH_BITS) for turn, score in pairs), least
