"""Finding a good encoding for each tag, by changing one tag of the race's leader at a time.

A challenger is stopped as soon as it has taken longer in total than the mix that it challenges
(adaptive capping, Hutter et al. 2009), so a loser costs about one run of the winner.
"""

import math
from collections.abc import Mapping
from itertools import cycle, islice
from statistics import fmean
from typing import NamedTuple

from ...encoders.specs import Spec
from ...instances.family import Case
from .candidates import can_be_mixed, with_tag
from .runner import MIXING, Runner, is_solved, result_of, seconds_of

# These were set on rosters from examples/roster.py.
_SHARE = 0.18  # of the budget
_LATEST = 0.65  # the share of the budget at which all its runs end
_RUNS = 4  # of a challenger that lasts to the end
_TO_WIN = 0.75  # the most that it may take, as a share of the time to beat
_FOR_FIRST_RUNS = 0.7  # of a tag's time


class _Incumbent(NamedTuple):
    label: str
    seconds: list[float]  # on each of the instances
    formula: str | None  # the hash of its formula for the first instance, once that is known


def find_mix(runner: Runner, options: Mapping[str, list[Spec]]) -> str | None:
    """The label of a mix that seems faster than the leader. `options` has each tag's encodings."""
    leader = runner.race.comparison.leader
    if leader is None or not can_be_mixed(runner.encodings[leader]):
        return None
    rows = [row for row in runner.race.rows if row.task.encoding == leader]

    def leaders_time(case: Case) -> float:
        return fmean(seconds_of(row) for row in rows if row.task.case == case)

    # The slowest comes first, since a lucky run of the leader would stop every challenger.
    cases = [row.task.case for row in islice(cycle(rows), _RUNS)]
    cases.sort(key=leaders_time, reverse=True)
    best = _Incumbent(leader, list(map(leaders_time, cases)), None)
    reserve = runner.seconds_until(1.0) - _SHARE * runner.seconds

    tags, tried = list(options), 0  # tags that were tried since the last change
    for turn, tag in enumerate(tags * 2):
        seconds = runner.seconds_until(1.0) - reserve
        if tried == len(tags) or (seconds <= 0 and turn >= len(tags)):
            break
        share = max(seconds / (len(tags) - turn % len(tags)), 0)
        challengers = {}
        for option in options[tag]:
            challengers |= with_tag(runner.encodings[best.label], tag, option)
        runner.add(challengers)
        winner = _knock_out(runner, list(challengers), cases, best, share)
        best, tried = winner or best, 1 if winner else tried + 1
    return None if best.label == leader else best.label


def _knock_out(
    runner: Runner, labels: list[str], cases: list[Case], best: _Incumbent, seconds: float
) -> _Incumbent | None:
    """The challenger that clearly beats `best`, if any. Half of them go on after each instance."""
    times: dict[str, list[float]] = {label: [] for label in labels}
    formulas: dict[str, str | None] = {}
    # With little time, the first limit is so low that only a large gain can be found.
    most = min(_FOR_FIRST_RUNS * seconds / max(len(labels), 1), runner.race.limit)
    for at, case in enumerate(cases):
        to_beat = sum(best.seconds[: at + 1])
        limits = {label: min(to_beat - sum(own), most) for label, own in times.items()}
        entries = [runner.entry(e, case, MIXING[at], own) for e, own in limits.items() if own > 0]
        solved = [row for row in runner.run(entries, _LATEST) if is_solved(row)]
        if not at:
            formulas = {row.task.encoding: result_of(row).formula_hash for row in solved}
            # Encodings that give the same formula are one challenger.
            distinct = {result_of(row).formula_hash: row for row in reversed(solved)}
            solved = [row for formula, row in distinct.items() if formula != best.formula]
        going_on = math.ceil(len(times) / 2)
        times = {row.task.encoding: [*times[row.task.encoding], seconds_of(row)] for row in solved}
        times = dict(sorted(times.items(), key=lambda pair: sum(pair[1]))[:going_on])
        most = runner.race.limit
        if not times:
            break
    for label, own in times.items():
        if sum(own) <= _TO_WIN * sum(best.seconds):
            return _Incumbent(label, own, formulas[label])
    return None
