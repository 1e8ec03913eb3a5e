"""The one comparison of encodings. The race, the rankings and the claims all ask it.

The factor is the ratio of two PAR-2 scores on the instances that both ran. Its interval is wide
enough for every pair of encodings at once, since the leader is picked from the same data, and for
a look after every round. docs/analysis.md gives the method. Jobs import this: no pandas.
"""

import math
from collections.abc import Iterable, Mapping
from enum import StrEnum
from statistics import NormalDist
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

RISK = 0.05  # that any interval of one comparison misses
_RESOLUTION_SECONDS = 1e-4

Scores: TypeAlias = NDArray[np.float64]


class Verdict(StrEnum):
    BEST = "best"
    TIED = "tied"
    BEHIND = "behind"
    UNDECIDED = "undecided"


class Run(NamedTuple):
    encoding: str
    instance: str
    repetition: int
    score: float | None  # None is no evidence: an error, or a skip that an error caused
    formula: str = ""  # its hash, if it was built
    ordering: float = 0.0  # the part of the score that went into ordering or choosing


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


class Column(NamedTuple):
    """One encoding's runs, at the same positions as every other's."""

    asked: NDArray[np.bool_]
    scores: Scores  # NaN where there is no evidence
    formulas: NDArray[np.int64]  # equal for equal formulas; negative where none was built
    ordering: Scores


def compare(runs: Iterable[Run], tie_factor: float) -> dict[str, Standing]:
    """Every encoding's standing: the leader, then the others by factor. Empty without evidence."""
    return standings_of(tabulated(runs), tie_factor)


def standings_of(columns: Mapping[str, Column], tie_factor: float) -> dict[str, Standing]:
    leader = leader_of(columns)
    if leader is None:
        return {}
    contenders = distinct_encodings(columns)
    standings = {
        label: standing(column, columns[leader], contenders, tie_factor)
        for label, column in columns.items()
        if label != leader
    }
    pairs = len(paired(columns[leader], columns[leader])[0])
    order = sorted(standings, key=lambda label: np.nan_to_num(standings[label].factor, nan=np.inf))
    best = Standing(Verdict.BEST, 1.0, 1.0, 1.0, pairs)
    return {leader: best} | {label: standings[label] for label in order}


def tabulated(runs: Iterable[Run]) -> dict[str, Column]:
    runs = list(runs)
    keys = dict.fromkeys((run.instance, run.repetition) for run in runs)
    position, count = {key: at for at, key in enumerate(keys)}, len(keys)
    numbers: dict[tuple[str, int], int] = {}
    columns = {
        label: Column(
            np.zeros(count, bool), np.full(count, np.nan), -1 - np.arange(count), np.zeros(count)
        )
        for label in dict.fromkeys(run.encoding for run in runs)
    }
    for run in runs:
        column, at = columns[run.encoding], position[run.instance, run.repetition]
        column.asked[at], column.ordering[at] = True, run.ordering
        if run.score is not None:
            column.scores[at] = max(run.score, _RESOLUTION_SECONDS)
        if run.formula:
            column.formulas[at] = numbers.setdefault((run.formula, run.repetition), len(numbers))
    return columns


def leader_of(columns: Mapping[str, Column]) -> str | None:
    """The lowest PAR-2 among those that ran the most. Pair by pair, so that crashes stay out."""
    evidence = {label: ~np.isnan(column.scores) for label, column in columns.items()}
    most = max((known.sum() for known in evidence.values()), default=0)
    if not most:
        return None
    usable = [label for label in columns if 2 * evidence[label].sum() > most]
    widest = max(usable, key=lambda label: columns[label].asked.sum())
    front = [label for label in usable if columns[label].asked[columns[widest].asked].all()]
    known = np.array([evidence[label] for label in front], float)
    sums = np.nan_to_num([columns[label].scores for label in front]) @ known.T
    worst = (np.maximum(sums, 1e-300) / np.maximum(sums.T, 1e-300)).max(axis=1)
    return front[int(worst.argmin())]


def distinct_encodings(columns: Mapping[str, Column]) -> int:
    """Encodings that built the same formulas share their runs, and so are one chance to err."""
    return len(
        {
            column.formulas.tobytes() if column.formulas.max() >= 0 else label
            for label, column in columns.items()
        }
    )


def paired(rival: Column, leader: Column) -> tuple[Scores, Scores]:
    """The scores that both have. Seeds that give one formula share a run, which counts once."""
    both = np.flatnonzero(~np.isnan(rival.scores + leader.scores))
    ours, theirs = rival.formulas[both], leader.formulas[both]
    # Where one side built nothing, the other side's formula tells the instances apart.
    keys = np.where(ours < 0, theirs, ours) << 32 | np.where(theirs < 0, ours, theirs) & 0xFFFFFFFF
    kept = both[np.unique(keys, return_index=True)[1]]
    return rival.scores[kept], leader.scores[kept]


def standing(rival: Column, leader: Column, contenders: int, tie_factor: float) -> Standing:
    ours, theirs = paired(rival, leader)
    pairs, both = len(ours), rival.asked & leader.asked
    built = rival.formulas[both]
    if pairs and (built >= 0).any() and (built == leader.formulas[both]).all():
        extra = (rival.ordering - leader.ordering)[both].mean() / theirs.mean()
        if (estimate := float(1 + max(extra, 0))) <= tie_factor:
            return Standing(Verdict.TIED, estimate, estimate, estimate, pairs, same_formulas=True)
    interval = factor(ours, theirs, contenders)
    # Runs far easier than either side's others say little about those that make up the score.
    sides = (ours, rival), (theirs, leader)
    ease = min(own.mean() / np.nanmean(side.scores) for own, side in sides) if pairs else 1
    if ease < 0.5:
        interval = Interval(interval.estimate, float(interval.low * ease), math.inf)
    return Standing(verdict_of(interval, tie_factor), *interval, pairs)


def verdict_of(interval: Interval, tie_factor: float) -> Verdict:
    if 1 / tie_factor <= interval.low and interval.high <= tie_factor:
        return Verdict.TIED
    return Verdict.BEHIND if interval.low > 1 else Verdict.UNDECIDED


def fewest_pairs(encodings: int) -> int:
    """With fewer, one of several equal encodings may finish every run and another none, by luck."""
    return math.ceil(math.log(_chances(encodings) / RISK, 4))


def factor(rival: ArrayLike, leader: ArrayLike, encodings: int = 2) -> Interval:
    """The ratio of the means of paired scores, where `encodings` are compared in all."""
    ours, theirs = (np.maximum(np.asarray(s, float), _RESOLUTION_SECONDS) for s in (rival, leader))
    n = len(ours)
    estimate = float(ours.sum() / theirs.sum()) if n else math.nan
    if n < fewest_pairs(encodings):
        return Interval(estimate, 0.0, math.inf)
    # Later looks get ever smaller shares of the risk.
    looks = 1 + math.log2(n / fewest_pairs(encodings))
    z = _normal_quantile(RISK / (_chances(encodings) * looks**1.5))
    low, high = _self_normalised(ours, theirs, z)
    agreed_low, agreed_high = _where_instances_agree(ours, theirs, _student(z, n - 1))
    return Interval(estimate, max(low, agreed_low), min(high, agreed_high))


def _chances(encodings: int) -> int:
    return max(encodings, 2) * (max(encodings, 2) - 1)


def _self_normalised(ours: Scores, theirs: Scores, z: float) -> tuple[float, float]:
    """The factors f at which the sum of d = ours - f * theirs is within z * sqrt(sum of d²).

    Heavy tails and timeouts make this wider, never wrong (Efron 1969), but it needs z² runs.
    """
    a = theirs.sum() ** 2 - z * z * (theirs @ theirs)
    b = ours.sum() * theirs.sum() - z * z * (ours @ theirs)
    c = ours.sum() ** 2 - z * z * (ours @ ours)
    root = b + math.sqrt(max(b * b - a * c, 0.0))
    return float(c / root) if c > 0 < root else 0.0, float(root / a) if a > 0 else math.inf


def _where_instances_agree(ours: Scores, theirs: Scores, t: float) -> tuple[float, float]:
    """On the log scale: the span of the factor's jackknife interval and the typical factor's.

    The second keeps a few timeouts on one side from passing for a steady lead.
    """
    n = len(ours)
    logs, left_out = np.log(ours / theirs), np.log((ours.sum() - ours) / (theirs.sum() - theirs))
    centres = np.array([math.log(ours.sum() / theirs.sum()), logs.mean()])
    reach = t * math.sqrt(n - 1) * np.array([left_out.std(), logs.std() / (n - 1)])
    ends = np.exp(np.clip([min(centres - reach), max(centres + reach)], -700, 700))
    return float(ends[0]), float(ends[1])


def _normal_quantile(tail: float) -> float:
    return -NormalDist().inv_cdf(tail)


def _student(z: float, freedom: int) -> float:
    """Student's quantile with the tail of the normal quantile z (Wallace 1959)."""
    scale = (8 * freedom + 3) / (8 * freedom + 1)
    return math.sqrt(freedom * math.expm1((z * scale) ** 2 / freedom))
