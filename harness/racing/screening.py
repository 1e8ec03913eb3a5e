"""Which encodings are too slow at one size to go on to the next.

Screening claims nothing, so it needs far fewer runs than a verdict does. Like a two-way analysis
of variance, it compares mean log times on shared instances, and pools the noise of all encodings.
"""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from ...analysis.scores.comparison import Comparison

_MOST_RUNS = 6  # of each encoding, to screen one size
RUNS_PER_LOOK = 2
_PRECISE_ENOUGH = 0.2  # a standard error of log times at which further runs would change little
# Small sizes say little about encodings that are within this factor of each other.
_CLOSE = math.log(3)
_FAR = math.log(10)  # so large a lag counts even while the fastest takes no measurable time
_STANDARD_ERRORS = 2
_TREND = math.log(1.1)  # the least change from one size to the next that counts as a trend
_NOISE_SECONDS = 0.005  # added to every time, so that ratios of mere milliseconds stop nobody
_MEASURABLE_SECONDS = 0.015


class Speed(NamedTuple):
    """One encoding at one size. Both numbers are natural logarithms."""

    time: float  # of its geometric mean time
    lag: float  # of its factor against the fastest


class Screening:
    """The screening of one size, given the speeds that the previous size showed."""

    def __init__(self, previous: Mapping[str, Speed]) -> None:
        self._previous = previous
        self.speeds: dict[str, Speed] = {}
        self.stopped: list[str] = []
        # While all take mere milliseconds, a second run would tell nothing more.
        slowest = max((speed.time for speed in previous.values()), default=-math.inf)
        self.runs_wanted = RUNS_PER_LOOK if _is_measurable(slowest) else 1

    @property
    def going_on(self) -> list[str]:
        """Fastest first."""
        left = (label for label in self.speeds if label not in self.stopped)
        return sorted(left, key=lambda label: self.speeds[label].lag)

    def growth(self, labels: Sequence[str]) -> float:
        """By what factor their times grew from the previous size."""
        pairs = ((self.speeds[e], self._previous.get(e, self.speeds[e])) for e in labels)
        return math.exp(fmean(now.time - before.time for now, before in pairs))

    def look(self, comparison: Comparison) -> None:
        """Judge the runs so far, and raise `runs_wanted` if more of them would help."""
        labels = [label for label in comparison.standings if label not in self.stopped]
        self.speeds = {e: own for e, own in self.speeds.items() if e in self.stopped}
        if not labels:
            return
        scores = np.array([comparison.samples[label].scores for label in labels])
        logs = np.ma.masked_invalid(np.log(scores + _NOISE_SECONDS))
        # An encoding that solved nothing has the same penalty each time, which is not low noise.
        solving = np.nanmin(scores, axis=1) < comparison.samples[labels[0]].ceiling
        error = _standard_error(logs[solving])
        fastest = logs[logs.mean(axis=1).argmin()]
        for label, own, solves in zip(labels, logs, solving, strict=True):
            lag = float(np.ma.filled((own - fastest).mean(), math.inf))
            speed = self.speeds[label] = Speed(float(own.mean()), lag)
            clearly_slower = lag > _CLOSE + _STANDARD_ERRORS * error
            # Until the fastest takes a measurable time, little tells who is catching up with it.
            telling = _is_measurable(fastest.mean()) or lag > _FAR
            hopeless = not solves or (telling and self._not_catching_up(label, speed, error))
            if clearly_slower and hopeless and self.runs_wanted >= RUNS_PER_LOOK:
                self.stopped.append(label)
        if self.runs_wanted < RUNS_PER_LOOK:
            self.runs_wanted += _is_measurable(logs.max())
        elif error > _PRECISE_ENOUGH:
            self.runs_wanted = min(self.runs_wanted + RUNS_PER_LOOK, _MOST_RUNS)

    def _not_catching_up(self, label: str, now: Speed, error: float) -> bool:
        """A time that has not grown is a fixed cost, which a larger size may yet repay."""
        before = self._previous.get(label, now)
        return now.time > before.time + _TREND and now.lag > before.lag - _TREND + error


def _is_measurable(log_time: float) -> bool:
    return bool(log_time > math.log(_MEASURABLE_SECONDS + _NOISE_SECONDS))


def _standard_error(logs: np.ma.MaskedArray) -> float:
    """Of one encoding's mean, after taking out how hard each instance is."""
    encodings, runs = logs.shape
    if encodings < 2 or runs < 2:
        return 0.0
    residuals = logs - logs.mean(axis=0) - logs.mean(axis=1)[:, None] + logs.mean()
    return math.sqrt(float((residuals**2).sum()) / ((encodings - 1) * (runs - 1)) / runs)
