"""The one comparison of encodings. The race, the rankings, the claims and `recommend` all use it.

An encoding's factor is its PAR-2 divided by the leader's. The leader is picked from the same runs,
so the intervals are wide enough to hold for every pair of encodings at once. docs/analysis.md says
what is guaranteed. Measuring jobs import this module, so it must not import pandas.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .intervals import Scores, lower_mean, lower_ratio, upper_mean
from .par2 import penalty

RISK = 0.05  # the probability that any interval of one comparison misses its true factor
_PAIRS_RISK = 0.75 * RISK  # for the bounds from pairs of runs; the rest is for those on means
_USEFUL_BOUND = 0.02  # an end further than this factor from its estimate is given as 0 or infinity
_RESOLUTION_SECONDS = 1e-4


class Verdict(StrEnum):
    BEST = "best"
    TIED = "tied"
    BEHIND = "behind"
    UNDECIDED = "undecided"


class ScoredRun(NamedTuple):
    encoding: str
    instance: str
    repetition: int
    score: float | None  # None if the run crashed or is unsupported
    cpu_limit: float
    formula: str = ""  # its hash, if it was built
    ordering: float = 0.0  # the part of the score that went into ordering or choosing
    supported: bool = True
    presumed: bool = False  # the run was skipped, so its score cannot prove that it is slower


class Interval(NamedTuple):
    """From 0 to infinity where the runs are too few to tell."""

    estimate: float
    low: float
    high: float


class Standing(NamedTuple):
    """An encoding against the leader. A factor of 2 means twice the leader's PAR-2."""

    verdict: Verdict
    factor: float  # NaN if they have no run in common
    low: float
    high: float
    pairs: int  # distinct runs that both have
    same_formulas: bool = False


UNKNOWN = Standing(Verdict.UNDECIDED, math.nan, 0.0, math.inf, 0)


class Sample(NamedTuple):
    """One encoding's runs. The same position means the same instance in every encoding's sample."""

    asked: NDArray[np.bool_]
    scores: Scores  # NaN where there is no evidence
    least: Scores  # what the score is known to be at least: 0 after a crash
    most: Scores  # and at most: the ceiling after a crash
    formulas: NDArray[np.int64]  # equal for equal formulas; negative where none was built
    ordering: Scores
    ceiling: float
    repeats: bool  # whether two of its instances gave the same formula


@dataclass(frozen=True)
class Comparison:
    """Every encoding is either ranked, or `partial`, or `crashing`."""

    standings: dict[str, Standing]  # of the ranked: the leader, then the others by factor
    partial: dict[str, Standing]  # they do not support an instance that the ranked support
    crashing: list[str]  # half of their runs or more crashed
    samples: dict[str, Sample]
    encodings: int  # how many the intervals allow for

    @property
    def leader(self) -> str | None:
        return next(iter(self.standings), None)

    def rivals(self, verdict: Verdict) -> list[str]:
        return [label for label, each in self.standings.items() if each.verdict == verdict]


def compare(runs: Iterable[ScoredRun], tie_factor: float) -> Comparison:
    """Among encodings that are equally fast, the one whose runs come first leads."""
    runs = list(runs)
    samples, lacking = samples_of(run for run in runs if run.supported), _partial(runs)
    crashing = [e for e, own in samples.items() if e not in lacking and _keeps_crashing(own)]
    judged = {e: own for e, own in samples.items() if e not in lacking and e not in crashing}
    partial, encodings = dict.fromkeys(lacking, UNKNOWN), distinct_encodings(judged)
    if not judged:
        return Comparison({}, partial, crashing, samples, encodings)

    leader = _leader(judged)
    for label in partial.keys() & samples.keys():
        theirs = samples[leader]._replace(asked=samples[leader].asked & samples[label].asked)
        partial[label] = standing(samples[label], theirs, encodings + len(partial), tie_factor)
    rivals = {
        label: standing(own, samples[leader], encodings, tie_factor)
        for label, own in judged.items()
        if label != leader
    }
    crashing += [label for label, each in rivals.items() if not each.pairs]
    ranked = sorted((e for e in rivals if e not in crashing), key=lambda e: rivals[e].factor)
    best = Standing(Verdict.BEST, 1.0, 1.0, 1.0, len(paired(samples[leader], samples[leader])[0]))
    standings = {leader: best} | {label: rivals[label] for label in ranked}
    return Comparison(standings, partial, crashing, samples, encodings)


def samples_of(runs: Iterable[ScoredRun]) -> dict[str, Sample]:
    positions: dict[tuple[str, int], int] = {}
    formulas: dict[tuple[str, int], int] = {}
    lines: defaultdict[str, list[tuple[float, ...]]] = defaultdict(list)
    ceiling = 0.0
    for run in runs:
        at = positions.setdefault((run.instance, run.repetition), len(positions))
        built = run.formula and formulas.setdefault((run.formula, run.repetition), len(formulas))
        score = math.nan if run.score is None else max(run.score, _RESOLUTION_SECONDS)
        formula = -1 - at if built == "" else int(built)
        lines[run.encoding].append((at, score, formula, run.ordering, run.presumed))
        ceiling = max(ceiling, penalty(run.cpu_limit), score)

    def sample(own: list[tuple[float, ...]]) -> Sample:
        table = np.zeros((5, len(positions)))
        table[1], table[2] = np.nan, -1 - np.arange(len(positions))
        given = np.array(own).T
        table[:, given[0].astype(int)] = [np.ones(len(own)), *given[1:]]
        asked, scores, built, ordering, presumed = table
        least, most = np.fmax(scores, 0) * (1 - presumed), np.fmin(scores, ceiling)
        built, repeats = built.astype(np.int64), len({line[2] for line in own}) < len(own)
        return Sample(asked > 0, scores, least, most, built, ordering, ceiling, repeats)

    return {label: sample(own) for label, own in lines.items()}


def _partial(runs: list[ScoredRun]) -> list[str]:
    """Those that lack an instance which the encoding that lacks the fewest supports."""
    supported = {run.instance for run in runs if run.supported}
    lacking: dict[str, set[str]] = {run.encoding: set() for run in runs}
    for run in runs:
        if not run.supported and run.instance in supported:
            lacking[run.encoding].add(run.instance)
    running = {run.encoding for run in runs if run.supported}
    fewest = min((own for e, own in lacking.items() if e in running), key=len, default=set())
    return [label for label, own in lacking.items() if own - fewest]


def _keeps_crashing(sample: Sample) -> bool:
    return bool(2 * np.isfinite(sample.scores).sum() <= sample.asked.sum())


def _leader(samples: Mapping[str, Sample]) -> str:
    """The lowest PAR-2 among those that ran the most. Pair by pair, so that crashes stay out."""
    widest = max(samples.values(), key=lambda sample: sample.asked.sum())
    front = [label for label, sample in samples.items() if sample.asked[widest.asked].all()]
    scores = np.array([samples[label].scores for label in front])
    sums = np.maximum(np.nan_to_num(scores) @ np.isfinite(scores).T, 1e-300)
    return front[int((sums / sums.T).max(axis=1).argmin())]


def distinct_encodings(samples: Mapping[str, Sample]) -> int:
    """Encodings that built the same formulas share their runs, and so are one chance to err."""
    return len({twin_key(label, sample) for label, sample in samples.items()})


def twin_key(label: str, sample: Sample | None) -> bytes | str:
    """Equal for encodings that built the same formulas. One that built none stands alone."""
    return sample.formulas.tobytes() if sample and sample.formulas.max() >= 0 else label


def paired(rival: Sample, leader: Sample) -> tuple[Scores, Scores]:
    """The scores of the runs on which both have evidence."""
    both = _distinct(rival, leader, np.isfinite(rival.scores + leader.scores))
    return rival.scores[both], leader.scores[both]


def _distinct(one: Sample, other: Sample, chosen: NDArray[np.bool_]) -> NDArray[np.intp]:
    """The chosen positions. Seeds that give the same formula share a run, which counts once."""
    (at,) = chosen.nonzero()
    if not (one.repeats or other.repeats):
        return at
    ours, theirs = one.formulas[at], other.formulas[at]
    # Where one side built nothing, the other side's formula tells the instances apart.
    keys = np.where(ours < 0, theirs, ours) << 32 | np.where(theirs < 0, ours, theirs) & 0xFFFFFFFF
    return at[np.sort(np.unique(keys, return_index=True)[1])]


def standing(
    rival: Sample, leader: Sample, encodings: int, tie_factor: float, copies: float = 1
) -> Standing:
    """`encodings` are compared in all. With `copies`, it predicts what more such runs give."""
    ours, theirs = paired(rival, leader)
    if not (pairs := len(ours)):
        return UNKNOWN
    both = rival.asked & leader.asked
    built = rival.formulas[both]
    if (built >= 0).any() and (built == leader.formulas[both]).all():
        extra = (rival.ordering - leader.ordering)[both].mean() / theirs.mean()
        if (estimate := float(1 + max(extra, 0))) <= tie_factor:
            return Standing(Verdict.TIED, estimate, estimate, estimate, pairs, same_formulas=True)
    estimate = float(ours.sum() / theirs.sum())
    low = min(_lower_factor(rival, leader, encodings, copies), estimate)
    inverse = _lower_factor(leader, rival, encodings, copies)
    high = max(1 / inverse, estimate) if inverse * estimate > _USEFUL_BOUND else math.inf
    low = low if low > min(_USEFUL_BOUND * estimate, 1) else 0.0
    if 1 / tie_factor <= low and high <= tie_factor:
        return Standing(Verdict.TIED, estimate, low, high, pairs)
    return Standing(Verdict.BEHIND if low > 1 else Verdict.UNDECIDED, estimate, low, high, pairs)


def _lower_factor(ours: Sample, theirs: Sample, encodings: int, copies: float) -> float:
    """The better of two lower bounds on our PAR-2 over theirs, which share the risk.

    One pairs the runs, which cancels how hard each instance is. The other bounds each mean from
    that encoding's own runs, so that cheap runs of the leader can replace costly ones of a rival.
    """
    k, ceiling = max(encodings, 2), theirs.ceiling
    both = _distinct(ours, theirs, ours.asked & theirs.asked)
    pair_risk, mean_risk = _PAIRS_RISK / (k * (k - 1)), (RISK - _PAIRS_RISK) / (2 * k)
    from_pairs = lower_ratio(ours.least[both], theirs.most[both], ceiling, pair_risk, copies)
    our_mean = lower_mean(ours.least[_distinct(ours, ours, ours.asked)], mean_risk, copies)
    their_runs = theirs.most[_distinct(theirs, theirs, theirs.asked)]
    return max(from_pairs, our_mean / upper_mean(their_runs, ceiling, mean_risk, copies))
