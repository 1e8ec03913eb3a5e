"""Who runs how many instances in the next round. Everyone runs the same ones, in one order."""

import math
from collections.abc import Mapping

import numpy as np

from ...analysis.scores.comparison import (
    Column,
    Scores,
    Standing,
    Verdict,
    distinct_encodings,
    factor,
    fewest_pairs,
    paired,
    standing,
    verdict_of,
)

_GROWTH = 1.1
_SLOWEST_PACE = 0.05  # of the leader's
_RUNS_TO_TRUST_TWINS = 3
_CLOSE_FACTOR, _CLOSE_PACE, _MOST_CHALLENGERS = 1.5, 0.8, 3


def next_counts(
    counts: Mapping[str, int],
    columns: Mapping[str, Column],
    standings: Mapping[str, Standing],
    tie_factor: float,
    listed_left: int,
) -> dict[str, int]:
    """The instances that each should have run after the next round. As `counts`, if it is over.

    `listed_left` are instances that the user listed and the leader has not met, as far as known.
    """
    leader = next(iter(standings))
    lead, encodings = counts[leader], distinct_encodings(columns)
    front = max(lead + 2, int(lead * _GROWTH))
    front = lead + listed_left if 0 < listed_left < front - lead else front
    undecided = [label for label, each in standings.items() if each.verdict == Verdict.UNDECIDED]
    wanted = {}
    for label in undecided:
        n, scores = counts[label], paired(columns[label], columns[leader])
        if len(scores[0]) < fewest_pairs(encodings) or _contends(*scores, lead / n):
            wanted[label] = 2 * n + 2
        elif _nearly_decided(*scores, encodings, tie_factor):
            wanted[label] = _a_few_more(n)
    wanted = wanted or {label: _a_few_more(counts[label]) for label in undecided}
    for label in _open_under_a_new_leader(counts, columns, standings, encodings, tie_factor):
        wanted[label] = _a_few_more(counts[label])
    # Two encodings that agree on one formula may yet differ on the next.
    if listed_left or lead < _RUNS_TO_TRUST_TWINS:
        wanted |= {label: front for label, each in standings.items() if each.same_formulas}
    if any(count > lead for count in wanted.values()) or (listed_left and not undecided):
        lead = front
    for label in undecided:
        wanted.setdefault(label, int(lead * _SLOWEST_PACE))
    wanted[leader] = lead
    return {label: max(n, min(wanted.get(label, 0), lead)) for label, n in counts.items()}


def _a_few_more(runs: int) -> int:
    return runs + max(2, runs // 4)


def _open_under_a_new_leader(
    counts: Mapping[str, int],
    columns: Mapping[str, Column],
    standings: Mapping[str, Standing],
    encodings: int,
    tie_factor: float,
) -> list[str]:
    """Those `behind` on few runs, who would be undecided if a close challenger took the lead.

    One early timeout of a new leader reopens them all, perhaps when no budget is left.
    """
    lead = counts[next(iter(standings))]
    challengers = [
        label
        for label, each in standings.items()
        if each.verdict == Verdict.UNDECIDED
        and each.factor <= _CLOSE_FACTOR
        and counts[label] >= _CLOSE_PACE * lead
    ][:_MOST_CHALLENGERS]
    return [
        label
        for label, each in standings.items()
        if each.verdict == Verdict.BEHIND
        and 2 * counts[label] <= lead
        and any(
            standing(columns[label], columns[challenger], encodings, tie_factor).verdict
            == Verdict.UNDECIDED
            for challenger in challengers
        )
    ]


def _contends(ours: Scores, theirs: Scores, lag: float) -> bool:
    """Whether it may yet take the lead. The further it lags, the more doubt it is given."""
    gaps = ours - theirs
    return bool(gaps.sum() <= (1 + 0.3 * math.log2(max(lag, 1))) * math.sqrt(gaps @ gaps))


def _nearly_decided(ours: Scores, theirs: Scores, encodings: int, tie_factor: float) -> bool:
    """Whether three times the runs, if they went the same way, would give a verdict."""
    interval = factor(np.tile(ours, 3), np.tile(theirs, 3), encodings)
    return verdict_of(interval, tie_factor) != Verdict.UNDECIDED
