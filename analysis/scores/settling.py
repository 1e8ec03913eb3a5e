"""Roughly how much more CPU time would decide what a ranking leaves undecided."""

import numpy as np

from .comparison import (
    Scores,
    Verdict,
    distinct_encodings,
    factor,
    paired,
    verdict_of,
)
from .ranking import Ranking, as_columns

_MULTIPLES = (1.5, 2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 128, 256, 512, 1024)
_CAUTION = 1.5  # a leader was picked for its luck too, so its lead tends to shrink
_MOST_PAIRS = 200_000
_FEWEST_PAIRS_TO_EXTRAPOLATE = 8  # copies of fewer would agree far better than new runs do
_OVERHEAD_SECONDS = 0.01  # of starting a run and checking its answer
_ROUND_BUDGETS = (
    *(10, 20, 30),
    *(60 * minutes for minutes in (1, 2, 3, 5, 10, 15, 20, 30)),
    *(3600 * step * 10**power for power in range(6) for step in (1, 2, 3, 5)),
)


def seconds_to_settle(ranking: Ranking, tie_factor: float) -> float | None:
    """If further runs look like those so far. None if no foreseeable number of them would do."""
    rows, leader = ranking.rows, ranking.ranked[0]
    columns = as_columns(rows[~rows["encoding"].isin(ranking.partial)])
    contenders = distinct_encodings(columns)
    more = {}
    for label in ranking.rivals(Verdict.UNDECIDED):
        ours, theirs = paired(columns[label], columns[leader])
        if (needed := _pairs_needed(ours, theirs, contenders, tie_factor)) is None:
            return None
        more[label] = _CAUTION * needed - len(ours)
    more[leader] = max(more.values(), default=0)
    spent = rows["cpu_seconds"].fillna(0) + rows["encode_seconds"].fillna(0) + _OVERHEAD_SECONDS
    each = spent.groupby(rows["encoding"]).mean()
    return float(sum(each[label] * runs for label, runs in more.items()))


def round_budget(seconds: float) -> float:
    return next((budget for budget in _ROUND_BUDGETS if budget >= seconds), seconds)


def _pairs_needed(ours: Scores, theirs: Scores, contenders: int, tie_factor: float) -> int | None:
    if ours.sum() < theirs.sum():
        ours, theirs = theirs, ours
    for multiple in _MULTIPLES:
        pairs = max(round(multiple * len(ours)), _FEWEST_PAIRS_TO_EXTRAPOLATE)
        if pairs > _MOST_PAIRS:
            break
        interval = factor(np.resize(ours, pairs), np.resize(theirs, pairs), contenders)
        if verdict_of(interval, tie_factor) != Verdict.UNDECIDED:
            return pairs
    return None
