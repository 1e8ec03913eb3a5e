"""How many instances each encoding runs in the next round. All meet them in the same order.

These rules only decide where the budget goes. The verdicts are valid whatever they decide.
"""

import math
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from ...analysis.scores.comparison import Comparison, Verdict, paired, standing

_GROWTH = 1.1  # of the leader's runs in a round
FEWEST_RUNS = 3  # before an encoding is given up for crashing, or trusted to be another's twin
# Tuned on replays of the published runs of Reeves et al. 2025: a rival that lags behind the leader
# by more runs gets more benefit of the doubt, so that one bad start does not end its chances.
_DOUBT_PER_DOUBLING = 0.3
_WITHIN_REACH = 3  # a verdict is within reach if this many times the runs would give it
# In each round, verdicts within reach get this many times the leader's time. More would starve the
# rivals that may yet lead. It was tuned on the same replays.
_TIME_FOR_VERDICTS = 4


def next_counts(
    counts: Mapping[str, int],
    comparison: Comparison,
    by_size: Sequence[Comparison],
    tie_factor: float,
    listed_left: int,
    among: Collection[str],
) -> dict[str, int]:
    """The number of instances that each should have run after the next round.

    That is `counts` itself once the race is over. Only the verdicts of the encodings in `among`
    are pursued. `listed_left` is the number of the user's instances that the leader has not met,
    as far as one round can reach. `by_size` is empty unless the instances have several sizes.
    """
    wanted = dict.fromkeys(comparison.crashing, FEWEST_RUNS)
    if (leader := comparison.leader) is not None:
        lead = counts[leader]
        front = lead + (listed_left or step(lead))
        wanted |= _rivals(counts, comparison, by_size, tie_factor, front, among)
        if listed_left or lead < FEWEST_RUNS:
            twins = [label for label, each in comparison.standings.items() if each.same_formulas]
            wanted |= dict.fromkeys([leader, *twins], front)
    return {label: max(count, wanted.get(label, 0)) for label, count in counts.items()}


def step(runs: int) -> int:
    """The leader's new instances in one round."""
    return max(2, int(runs * _GROWTH) - runs)


def _rivals(
    counts: Mapping[str, int],
    comparison: Comparison,
    by_size: Sequence[Comparison],
    tie_factor: float,
    front: int,
    among: Collection[str],
) -> dict[str, int]:
    """The verdicts over all sizes come first, and those at each size once these are decided."""
    wanted: dict[str, int] = {}
    for each in [comparison] if _open(comparison, among) else by_size:
        for label, count in _pursued(counts, each, tie_factor, front, among).items():
            wanted[label] = max(count, wanted.get(label, 0))
    if wanted:
        wanted[comparison.leader or ""] = front
        for each in by_size:  # whoever is ahead at one size has to keep up in order to lead there
            ahead = min(each.standings, key=lambda label: each.standings[label].factor, default="")
            wanted[ahead] = front
    return {
        label: min(count, front, 2 * counts[label] + 2)
        for label, count in wanted.items()
        if label in comparison.standings
    }


def _open(comparison: Comparison, among: Collection[str]) -> list[str]:
    return [label for label in comparison.rivals(Verdict.UNDECIDED) if label in among]


def _pursued(
    counts: Mapping[str, int],
    comparison: Comparison,
    tie_factor: float,
    front: int,
    among: Collection[str],
) -> dict[str, int]:
    """A rival that may yet lead keeps up. The others share as much time as the leader has had.

    Those whose verdict is within reach get more runs, the slowest first.
    """
    if not (undecided := _open(comparison, among)):
        return {}
    leader = comparison.leader or ""
    wanted, leaders_mean = {leader: front}, np.nanmean(comparison.samples[leader].scores)
    for_verdicts = _TIME_FOR_VERDICTS * step(front) * leaders_mean
    for label in reversed(undecided):
        runs, samples = counts[label], (comparison.samples[label], comparison.samples[leader])
        ours, theirs = paired(*samples)
        gaps, doubt = ours - theirs, 1 + _DOUBT_PER_DOUBLING * math.log2(max(front / runs, 1))
        if gaps.sum() <= doubt * math.sqrt(gaps @ gaps):
            wanted[label] = front
            continue
        own_mean = np.nanmean(samples[0].scores)
        wanted[label] = int(front * leaders_mean / own_mean / len(undecided))
        if for_verdicts > 0 and runs < front:
            predicted = standing(*samples, comparison.encodings, tie_factor, _WITHIN_REACH)
            if predicted.verdict in (Verdict.BEHIND, Verdict.TIED):
                more = min(max(1, runs // 4), math.ceil(for_verdicts / own_mean), front - runs)
                wanted[label] = max(runs + more, wanted[label])
                for_verdicts -= more * own_mean
    return wanted
