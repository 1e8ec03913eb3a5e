"""The confirmation: one encoding against the baseline, on runs that the search did not use.

This is a single comparison, chosen before its runs are made. So its interval needs no allowance
for the other rivals, and is much narrower than those of the race.
"""

import math
from collections import defaultdict
from statistics import fmean, stdev
from typing import NamedTuple

from ...analysis.scores.par2 import penalty
from ..measuring.rows import Row
from .runner import CONFIRMING, MOST_COPIES, Runner, draws, is_solved, problem_of, seconds_of

_ENOUGH_TRIALS = 60
FEWEST_TO_GENERALISE = 3  # problems; with fewer, their variation cannot be estimated usefully
_LEAST_GAIN = 1.05  # a smaller speed-up is not worth a change, however certain it is
_SHIFT_SECONDS = 0.01  # added to every time, so that ratios of milliseconds do not dominate


class Trial(NamedTuple):
    """One run of the baseline, and the challenger's runs on the same instance."""

    baseline: Row
    challenger: list[Row]


class Side(NamedTuple):
    """The runs of the baseline or of the challenger."""

    par2: float
    runs: int
    unsolved: int


class Confirmation(NamedTuple):
    speedup: float  # the geometric mean of the baseline's time over the challenger's
    low: float
    high: float
    baseline: Side
    challenger: Side
    problems: int

    @property
    def may_gain(self) -> bool:
        return self.challenger.par2 < self.baseline.par2 and self.high >= _LEAST_GAIN

    @property
    def shows_gain(self) -> bool:
        return self.low > 1 and self.speedup >= _LEAST_GAIN and self.may_gain


def run_trials(runner: Runner, challenger: str, baseline: str) -> list[Trial]:
    """Spend the rest of the budget. A trial in which a run crashed is left out."""
    order = draws(runner.confirmation_cases, CONFIRMING)
    wanted, trials, drawn = max(_ENOUGH_TRIALS, len(runner.confirmation_cases)), [], 0
    while drawn < wanted:
        copies, batch = _copies(trials), range(drawn, min(2 * drawn + 1, wanted))
        entries = [
            runner.entry(label, order[at].case, order[at].repetition + copy, runner.limit)
            for at in batch
            for label, copy in [(baseline, 0), *((challenger, copy) for copy in range(copies))]
        ]
        rows, drawn = runner.run(entries), batch.stop
        if any(row.result.status == "unsupported" for row in rows):
            return []
        for first in range(0, len(rows) - 1, copies + 1):
            own = rows[first : first + copies + 1]
            if not any(row.result.status == "error" for row in own):
                trials.append(Trial(own[0], own[1:]))
        if len(rows) < len(entries):
            break
    return trials


def _copies(trials: list[Trial]) -> int:
    """A challenger whose runs are cheap makes several in each trial, which lowers the noise."""
    ratio = math.exp(fmean(map(_log_ratio, trials))) if trials else 1
    return min(max(int(ratio), 1), MOST_COPIES)


def confirmation(trials: list[Trial], limit: float) -> Confirmation | None:
    """None if there are too few trials for an interval."""
    from ...analysis.scores.bootstrap import student  # loads pandas, which would slow the forks

    by_problem: defaultdict[str, list[Trial]] = defaultdict(list)
    for trial in trials:
        by_problem[problem_of(trial.baseline.task.case)].append(trial)
    # Runs on one problem are alike, so with several problems each of them is one observation.
    units = [[trial] for trial in trials]
    if len(by_problem) >= FEWEST_TO_GENERALISE:
        units = list(by_problem.values())
    if len(units) < 2:
        return None
    logs = [fmean(map(_log_ratio, unit)) for unit in units]
    mean, reach = fmean(logs), student(len(logs) - 1) * stdev(logs) / math.sqrt(len(logs))
    baseline = _side([[trial.baseline] for trial in trials], limit)
    challenger = _side([trial.challenger for trial in trials], limit)
    speedup, low, high = map(math.exp, (mean, mean - reach, mean + reach))
    return Confirmation(speedup, low, high, baseline, challenger, len(by_problem))


def _log_ratio(trial: Trial) -> float:
    """An unsolved run counts as the limit for the baseline, and as twice that for the challenger.

    Both rules lean against a gain. Where neither solved the instance, the ratio is 1.
    """
    theirs = seconds_of(trial.baseline) + _SHIFT_SECONDS
    ours = [
        seconds_of(row)
        if is_solved(row) or not is_solved(trial.baseline)
        else penalty(seconds_of(row))
        for row in trial.challenger
    ]
    return fmean(math.log(theirs / (own + _SHIFT_SECONDS)) for own in ours)


def _side(by_trial: list[list[Row]], limit: float) -> Side:
    scores = [
        fmean(seconds_of(row) if is_solved(row) else penalty(limit) for row in rows)
        for rows in by_trial
    ]
    solved = [is_solved(row) for rows in by_trial for row in rows]
    return Side(fmean(scores), len(solved), solved.count(False))
