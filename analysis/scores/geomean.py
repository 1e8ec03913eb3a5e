"""The default factor: the geometric mean of the ratios of times on the same instances.

Times differ by factors, so their logarithms are close to normal, and a pair of runs cancels how
hard its instance is. The interval is Student's, on the differences of the logarithms.
"""

import math

import numpy as np

from .samples import Mask, Positions, Sample, Scores, distinct
from .student import Mean, mean_of

FEWEST_PAIRS = 3  # for an interval
_FLOOR_SECONDS = 0.001  # ratios of shorter times are noise of the clock
# Equal ratios, as when both times are at a floor or a limit, say nothing of their spread. But five
# point the same way by chance in just 1 of 32 cases, and get the spread of a quiet clock.
_FEWEST_WITHOUT_SPREAD, _LEAST_SPREAD = 5, 0.02


def logarithms(scores: Scores) -> Scores:
    return np.log(np.maximum(scores, _FLOOR_SECONDS))


def estimate(ours: Scores, theirs: Scores) -> float:
    return math.exp((logarithms(ours) - logarithms(theirs)).mean())


def lower_factor(ours: Sample, theirs: Sample, chosen: Mask, risk: float, copies: float) -> float:
    """A lower bound on our times over theirs. A crash counts against showing that we are slower.

    `copies` counts every pair so many times, to predict what further runs would show.
    """
    at = distinct(ours, theirs, chosen & (ours.least > 0) & theirs.asked)
    if len(at) < FEWEST_PAIRS or not (ours.solved | theirs.solved)[at].any():
        return 0.0
    mean = _mean_difference(ours, theirs, at)
    units = mean.freedom + 1
    if mean.error < 1e-9:
        if units * copies < _FEWEST_WITHOUT_SPREAD:
            return 0.0
        mean = mean._replace(error=_LEAST_SPREAD / math.sqrt(units))
    predicted = Mean(mean.value, mean.error / math.sqrt(copies), round(units * copies) - 1)
    return math.exp(predicted.interval(risk).low)


def _mean_difference(ours: Sample, theirs: Sample, at: Positions) -> Mean:
    differences = logarithms(ours.least[at]) - logarithms(theirs.most[at])
    return mean_of(differences, ours.instances.units(at))
