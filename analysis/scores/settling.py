"""Roughly how much more CPU time would decide the verdicts that a ranking leaves undecided."""

import math

from .comparison import Comparison, Verdict, standing
from .ranking import Ranking

_MULTIPLES = [2**power for power in range(1, 13)]
_CAUTION = 1.5  # a leader was picked for its luck too, so its lead tends to shrink
_OVERHEAD_SECONDS = 0.01  # of starting a run and checking its answer
_ROUND_BUDGETS = (
    *(10, 20, 30),
    *(60 * minutes for minutes in (1, 2, 3, 5, 10, 15, 20, 30)),
    *(3600 * step * 10**power for power in range(6) for step in (1, 2, 3, 5)),
)


def seconds_to_settle(ranking: Ranking, tie_factor: float) -> float | None:
    """Assumes that further runs look like those so far. None if no foreseeable number would do."""
    rows, leader = ranking.rows, ranking.ranked[0]
    multiples = {
        label: _multiple_needed(ranking.comparison, label, tie_factor)
        for label in ranking.rivals(Verdict.UNDECIDED)
    }
    multiples[leader] = max(multiples.values(), default=1)
    if math.isinf(multiples[leader]):
        return None
    costs = rows["cpu_seconds"].fillna(0) + rows["encode_seconds"].fillna(0) + _OVERHEAD_SECONDS
    spent = costs.groupby(rows["encoding"]).sum()
    return float(sum(spent[label] * (_CAUTION * each - 1) for label, each in multiples.items()))


def round_budget(seconds: float) -> float:
    return next((budget for budget in _ROUND_BUDGETS if budget >= seconds), seconds)


def _multiple_needed(comparison: Comparison, label: str, tie_factor: float) -> float:
    """How many times their present runs the rival and the leader need for a verdict."""
    rival, leader = comparison.samples[label], comparison.samples[comparison.leader or ""]
    for multiple in _MULTIPLES:
        found = standing(rival, leader, comparison.encodings, tie_factor, copies=multiple)
        if found.verdict != Verdict.UNDECIDED or found.high < 1:
            return multiple
    return math.inf
