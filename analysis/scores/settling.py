"""Roughly how much more CPU time would decide the verdicts that a ranking leaves undecided."""

from .comparison import Comparison, Verdict, standing
from .ranking import Ranking

_MULTIPLES = [2**power for power in range(1, 9)]
_CAUTION = 2  # times the runs that would just do, which then do in four of five cases
_OVERHEAD_SECONDS = 0.01  # of starting a run and checking its answer
_ROUND_BUDGETS = (
    *(10, 20, 30),
    *(60 * minutes for minutes in (1, 2, 3, 5, 10, 15, 20, 30)),
    *(3600 * step * 10**power for power in range(6) for step in (1, 2, 3, 5)),
)


def seconds_to_settle(ranking: Ranking) -> float | None:
    """For those that a foreseeable number of runs like these would settle. None if none would."""
    rows, undecided = ranking.rows, ranking.rivals(Verdict.UNDECIDED)
    needed = {label: _multiple_needed(ranking.comparison, label) for label in undecided}
    if not (multiples := {label: each for label, each in needed.items() if each}):
        return None
    multiples[ranking.ranked[0]] = max(multiples.values())
    costs = rows["cpu_seconds"].fillna(0) + rows["encode_seconds"].fillna(0) + _OVERHEAD_SECONDS
    spent = costs.groupby(rows["encoding"]).sum()
    return float(sum(spent[label] * (_CAUTION * each - 1) for label, each in multiples.items()))


def round_budget(seconds: float) -> float:
    return next((budget for budget in _ROUND_BUDGETS if budget >= seconds), seconds)


def _multiple_needed(comparison: Comparison, label: str) -> int | None:
    """How many times their present runs the rival and the leader need for a verdict."""
    rival, leader = comparison.samples[label], comparison.samples[comparison.leader or ""]
    for multiple in _MULTIPLES:
        found = standing(rival, leader, comparison.rules, copies=multiple)
        if found.verdict != Verdict.UNDECIDED or found.high < 1:
            return multiple
    return None
