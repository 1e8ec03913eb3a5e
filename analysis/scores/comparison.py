"""The one comparison of encodings. The race, the rankings, the claims and `recommend` all use it.

Under the default score, an encoding that is as good as the leader is called `behind` with a
probability of 5% at most. Where a race fixed the leader and then made fresh runs, a verdict rests
on those runs alone, and each end of its interval has a risk of 2.5%. Where the leader was picked
among K encodings from the same instances, each end has a risk of 5% / K.

Measuring jobs import this module, so it must not import pandas.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from ..options import Score
from . import betting, geomean
from .samples import Mask, Sample, ScoredRun, distinct, same_formulas, samples_of, twin_key

RISK = 0.05
# Under PAR-2, an end further than this factor from its estimate is given as 0 or infinity.
_USEFUL_BOUND = 0.02


class Verdict(StrEnum):
    BEST = "best"
    TIED = "tied"
    BEHIND = "behind"
    UNDECIDED = "undecided"


class Rules(NamedTuple):
    score: Score
    tie_factor: float
    encodings: int = 2  # among how many the leader was picked


class Standing(NamedTuple):
    """An encoding against the leader. A factor of 2 means twice as slow."""

    verdict: Verdict
    factor: float  # NaN if they have no run in common
    low: float  # from 0 to infinity where the runs are too few to tell
    high: float
    pairs: int  # the distinct runs that the factor rests on
    same_formulas: bool = False
    at_least: bool = False  # it failed on some of these runs, and the leader on none
    solves_more: bool = False  # than the leader, of all the runs that both have
    confirmed: bool = False  # whether the pairs are a race's confirming runs


UNKNOWN = Standing(Verdict.UNDECIDED, math.nan, 0.0, math.inf, 0)


@dataclass(frozen=True)
class Comparison:
    """Every encoding is either ranked, or `partial`, or `crashing`."""

    standings: dict[str, Standing]  # of the ranked: the leader, then the others by factor
    partial: dict[str, Standing]  # they do not support an instance that the ranked support
    crashing: list[str]  # half of their runs or more crashed
    samples: dict[str, Sample]
    rules: Rules

    @property
    def leader(self) -> str | None:
        return next(iter(self.standings), None)

    def rivals(self, verdict: Verdict) -> list[str]:
        return [label for label, each in self.standings.items() if each.verdict == verdict]


def compare(runs: Iterable[ScoredRun], rules: Rules, keeps_leader: bool = False) -> Comparison:
    """Among encodings that are equally fast, the one whose runs come first leads.

    If a race's confirming runs favour a rival, that rival leads, unless the race `keeps_leader`.
    """
    runs = list(runs)
    samples, lacking = samples_of(run for run in runs if run.supported), _partial(runs)
    crashing = [e for e, own in samples.items() if e not in lacking and _keeps_crashing(own)]
    judged = {e: own for e, own in samples.items() if e not in lacking and e not in crashing}
    # Encodings that built the same formulas share their runs, and so are one chance to err.
    encodings = len({twin_key(label, own) for label, own in judged.items()})
    partial, rules = dict.fromkeys(lacking, UNKNOWN), rules._replace(encodings=encodings)
    if not judged:
        return Comparison({}, partial, crashing, samples, rules)

    fixed = next((run.confirms for run in runs if run.confirms), None)
    if fixed not in judged or rules.score == "par2":
        leader, fixed = _fastest(judged, rules.score), None
    else:
        leader = fixed if keeps_leader else _favoured(judged, fixed)

    def against_leader(label: str) -> Standing:
        # Only the leader that a race fixed was not picked from its confirming runs.
        found = standing(samples[label], samples[leader], rules, fixed not in (None, label))
        if fixed in (None, leader, label) or found.same_formulas or not found.confirmed:
            return found
        # This leader was picked for its luck too, so claim no more than is shown of the fixed one.
        low = min(found.low, standing(samples[label], samples[fixed], rules, True).low)
        shown = found.verdict if found.verdict == Verdict.BEHIND and low > 1 else None
        tied = found.verdict == Verdict.TIED and low >= 1 / rules.tie_factor
        return found._replace(verdict=shown or (Verdict.TIED if tied else UNKNOWN.verdict), low=low)

    partial |= {label: against_leader(label) for label in partial.keys() & samples.keys()}
    rivals = {label: against_leader(label) for label in judged if label != leader}
    crashing += [label for label, each in rivals.items() if not each.pairs]
    ranked = sorted((e for e in rivals if e not in crashing), key=lambda e: rivals[e].factor)
    own = standing(samples[leader], samples[leader], rules)
    best = Standing(Verdict.BEST, 1.0, 1.0, 1.0, own.pairs, confirmed=own.confirmed)
    standings = {leader: best} | {label: rivals[label] for label in ranked}
    return Comparison(standings, partial, crashing, samples, rules)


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


def _fastest(samples: Mapping[str, Sample], score: Score) -> str:
    """Among those that ran the most. Pair by pair, so that crashes stay out."""
    widest = max(samples.values(), key=lambda sample: sample.asked.sum())
    front = [label for label, sample in samples.items() if sample.asked[widest.asked].all()]
    scores = np.array([samples[label].scores for label in front])
    known = np.isfinite(scores).astype(float)
    if score == "par2":
        sums = np.maximum(np.nan_to_num(scores) @ known.T, 1e-300)
        return front[int((sums / sums.T).max(axis=1).argmin())]
    sums = np.nan_to_num(geomean.logarithms(scores)) @ known.T
    lags = (sums - sums.T) / np.maximum(known @ known.T, 1)
    return front[int(lags.round(9).max(axis=1).argmin())]


def _favoured(samples: Mapping[str, Sample], fixed: str) -> str:
    """The fastest on the confirming runs.

    A rival that the search found far slower gets few of them, and could win those by luck. So one
    with under half as many as another rival must be faster over all its runs too.
    """
    theirs, factors = samples[fixed], {fixed: 1.0}
    pairs = {e: _confirming_pairs(ours, theirs) for e, ours in samples.items() if e != fixed}
    most = max((both.sum() for both in pairs.values() if both is not None), default=0)
    for label, both in pairs.items():
        if both is not None:
            ours = samples[label].scores
            tests = [both] if 2 * both.sum() >= most else [both, np.isfinite(ours + theirs.scores)]
            factors[label] = max(geomean.estimate(ours[at], theirs.scores[at]) for at in tests)
    return min(factors, key=factors.__getitem__)


def _confirming_pairs(one: Sample, other: Sample) -> Mask | None:
    """None if they are too few for an interval."""
    both = np.isfinite(one.scores + other.scores) & one.instances.confirming
    return both if both.sum() >= geomean.FEWEST_PAIRS else None


def standing(
    rival: Sample, leader: Sample, rules: Rules, planned: bool = False, copies: float = 1
) -> Standing:
    """The pair is `planned` if it was chosen before any confirming run was made.

    With `copies`, it predicts what so many times the runs would show.
    """
    shared, instances = np.isfinite(rival.scores + leader.scores), rival.instances
    confirmed = rules.score == "geomean" and _confirming_pairs(rival, leader) is not None
    chosen = instances.confirming if confirmed else np.ones_like(shared)
    at = distinct(rival, leader, shared & chosen)
    if not (pairs := len(at)):
        return UNKNOWN
    ours, theirs, tie = rival.scores[at], leader.scores[at], rules.tie_factor
    if same_formulas(rival, leader):
        factor = float(1 + (rival.preparing - leader.preparing)[at].mean() / theirs.mean())
        if 1 / tie <= factor <= tie:
            factor = max(factor, 1.0)
            return Standing(Verdict.TIED, factor, factor, factor, pairs, True, confirmed=confirmed)

    sides = (rival, leader), (leader, rival)
    if rules.score == "par2":
        factor = float(ours.sum() / theirs.sum())
        low, inverse = (betting.lower_factor(*s, rules.encodings, RISK, copies) for s in sides)
        low = low if low > min(_USEFUL_BOUND * factor, 1) else 0.0
        inverse = inverse if inverse * factor > _USEFUL_BOUND else 0.0
    else:
        factor = geomean.estimate(ours, theirs)
        risk = RISK / (2 if planned and instances.are_fresh(at) else max(rules.encodings, 2))
        low, inverse = (geomean.lower_factor(*s, chosen, risk, copies) for s in sides)
    low, high = min(low, factor), max(1 / inverse, factor) if inverse else math.inf

    verdict = Verdict.BEHIND if low > 1 else Verdict.UNDECIDED
    # Where neither solves most runs, their equal penalties do not make them equally fast.
    measured = rules.score == "par2" or (rival.solved | leader.solved)[at].mean() >= 0.5
    if measured and 1 / tie <= low and high <= tie:
        verdict = Verdict.TIED
    return Standing(
        verdict,
        factor,
        low,
        high,
        pairs,
        at_least=bool(leader.solved[at].all() and not rival.solved[at].all()),
        solves_more=bool(rival.solved[shared].sum() > leader.solved[shared].sum()),
        confirmed=confirmed,
    )
