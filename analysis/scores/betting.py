"""The bounds on a factor under `score: par2`, which stay valid however often they are looked at.

The method is testing by betting (Waudby-Smith and Ramdas 2024). To test that a mean is at most m,
a gambler stakes a fixed share of their wealth on each score being above m. If the mean really is
at most m, the bets are no better than fair, so the wealth ever reaches 1 / risk with probability
at most `risk` (Ville's inequality). The bound is the largest m at which it has.

This assumes nothing about the shape of the times. It needs the scores to be independent, and to
lie between 0 and a known ceiling, which for PAR-2 is twice the limit. Any next run might be a
timeout, so an upper bound on a mean stays above about ceiling * log(1 / risk) / runs.
"""

import math
from functools import lru_cache

import numpy as np

from .samples import Sample, Scores, distinct

# The best stake is unknown, so the wealth is split among stakes of 1, 1/2, 1/4 and so on. Most goes
# to the full stake, which is best unless the scores vary about as much as the ceiling allows. Fixed
# stakes make the bounds independent of the order of the runs.
_STAKES = 0.5 ** np.arange(7)[:, None]
_LOG_SHARES = np.log(_STAKES[:, 0] ** 2 / (_STAKES**2).sum())
_SMALLEST_SHARE = 1e-3  # a bound below this share of its estimate is given as 0
_BISECTIONS = 18
_FOR_PAIRS = 0.75  # the share of the risk for the bounds from pairs; the rest is for those on means


def lower_factor(ours: Sample, theirs: Sample, encodings: int, risk: float, copies: float) -> float:
    """The better of two lower bounds on our PAR-2 over theirs.

    One pairs the runs, which cancels how hard each instance is. The other bounds each mean from
    that encoding's own runs, so that cheap runs of the leader can replace costly ones of a rival.
    `risk` is the probability that any bound between any two of the `encodings` is wrong.
    """
    k, ceiling = max(encodings, 2), theirs.ceiling
    both = distinct(ours, theirs, ours.asked & theirs.asked)
    pair_risk, mean_risk = _FOR_PAIRS * risk / (k * (k - 1)), (1 - _FOR_PAIRS) * risk / (2 * k)
    from_pairs = lower_ratio(ours.least[both], theirs.most[both], ceiling, pair_risk, copies)
    our_mean = lower_mean(ours.least[distinct(ours, ours, ours.asked)], mean_risk, copies)
    their_runs = theirs.most[distinct(theirs, theirs, theirs.asked)]
    return max(from_pairs, our_mean / upper_mean(their_runs, ceiling, mean_risk, copies))


def lower_ratio(ours: Scores, theirs: Scores, ceiling: float, risk: float, copies: float) -> float:
    """A lower bound on mean(ours) / mean(theirs), from pairs of scores on the same instances.

    `copies` counts every pair so many times, to predict what further runs would show.
    """
    return _lower_ratio(ours.tobytes(), (theirs / ceiling).tobytes(), risk, copies) / ceiling


def lower_mean(scores: Scores, risk: float, copies: float) -> float:
    return lower_ratio(scores, np.ones(len(scores)), 1.0, risk, copies)


def upper_mean(scores: Scores, ceiling: float, risk: float, copies: float) -> float:
    room = ceiling - scores
    return ceiling - lower_mean(room, risk, copies)


# After a round of a race, most encodings have the runs that they had before.
@lru_cache(maxsize=1024)
def _lower_ratio(our_bytes: bytes, their_bytes: bytes, risk: float, copies: float) -> float:
    """The same with `theirs` between 0 and 1, so that no bet can lose more than its stake."""
    ours, theirs = np.frombuffer(our_bytes), np.frombuffer(their_bytes)
    if not ours.any():
        return 0.0
    kept, won = 1 - _STAKES * theirs, _STAKES * ours

    def refuted(ratio: float) -> bool:
        wealth = np.log(np.maximum(kept + won / ratio, 1e-300)).sum(axis=1)
        return np.logaddexp.reduce(copies * wealth + _LOG_SHARES) >= -math.log(risk)

    high = float(ours.sum() / theirs.sum())
    low = high * _SMALLEST_SHARE
    if not refuted(low):
        return 0.0
    for _ in range(_BISECTIONS):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if refuted(middle) else (low, middle)
    return low
