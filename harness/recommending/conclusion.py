"""From the runs of a recommendation to the encoding that it advises, and the gain that is shown."""

from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

import numpy as np

from ...analysis.scores.comparison import Comparison, Standing, Verdict, compare, standing
from ...analysis.scores.par2 import SOLVED, penalty
from ...analysis.scores.samples import FEWEST_PROBLEMS, ScoredRun
from ...formula.errors import CardlabError, InputError
from ..measuring.disagreements import mark_disagreements
from ..measuring.rows import Row
from .search import Recommendation

_LEAST_GAIN = 1.05  # a smaller speed-up is not worth a change, however certain it is


class Side(NamedTuple):
    """One encoding's confirming runs."""

    par2: float
    solved: int
    runs: int


class Gain(NamedTuple):
    """The baseline against the best other encoding, on the confirming runs that both have."""

    challenger: str
    speedup: Standing
    ours: Side
    theirs: Side
    problems: int
    too_few_problems: bool  # there are enough for a statement about similar ones, but fewer ran

    @property
    def possible(self) -> bool:
        return self.ours.par2 < self.theirs.par2 and self.speedup.high >= _LEAST_GAIN

    @property
    def shown(self) -> bool:
        significant = self.speedup.low > 1 and not self.too_few_problems
        return significant and self.possible and self.speedup.factor >= _LEAST_GAIN


@dataclass(frozen=True)
class Conclusion:
    advised: str
    standings: dict[str, Standing]  # against the advised, which comes first
    gain: Gain | None


def conclude(race: Recommendation, baseline: str, may_keep: bool, problems: int) -> Conclusion:
    """Unless it `may_keep` the baseline, it advises another encoding even without a gain."""
    comparison = compare(_runs_that_count(race, baseline), race.rules)
    ranked = [e for e in comparison.standings if e == baseline or race.may_be_advised(e)]
    if ranked != list(comparison.standings):
        kept = (run for run in _runs_that_count(race, baseline) if run.encoding in ranked)
        comparison = compare(kept, race.rules)
    others = [label for label in comparison.standings if label != baseline]
    may_keep &= baseline in comparison.standings
    if not (others or may_keep):
        cause = failure(race.rows) or next(iter(race.refusals.values()), "")
        raise CardlabError(f"no encoding works on all that you gave ({cause})")
    confirmed = (label for label in others if comparison.standings[label].confirmed)
    advised, gain = next(confirmed, None) or next(iter(comparison.standings)), None
    if advised == baseline and not may_keep:
        advised = others[0]
    standings = _led_by(advised, comparison)
    if advised != baseline and baseline in standings and standings[baseline].confirmed:
        gain = _gain(race, comparison, advised, baseline, standings[baseline], problems)
        if may_keep and not (gain.possible and gain.speedup.factor > 1):
            advised, standings = baseline, _led_by(baseline, comparison)
    if not may_keep:
        standings.pop(baseline, None)
    return Conclusion(advised, standings, gain)


def _runs_that_count(race: Recommendation, baseline: str) -> list[ScoredRun]:
    """A timeout of the baseline counts as the limit, where others' count twice that.

    So a speed-up is never more than was seen. Where nobody solved an instance, it is 1.
    """
    runs = [(at, run) for own in race.runs.values() for at, run in own.items()]
    solved = {at for at, run in runs if _is_solved(run)}
    return [
        run._replace(score=run.cpu_limit)
        if run.encoding == baseline and run.score and not _is_solved(run) and at in solved
        else run
        for at, run in runs
    ]


def _is_solved(run: ScoredRun) -> bool:
    return run.score is not None and run.score < penalty(run.cpu_limit)


def _led_by(leader: str, comparison: Comparison) -> dict[str, Standing]:
    if leader == comparison.leader:
        return dict(comparison.standings)
    samples, own = comparison.samples, comparison.standings[leader]
    rivals = {
        label: standing(samples[label], samples[leader], comparison.rules)
        for label in comparison.standings
        if label != leader
    }
    best = Standing(Verdict.BEST, 1.0, 1.0, 1.0, own.pairs, confirmed=own.confirmed)
    return {leader: best} | dict(sorted(rivals.items(), key=lambda pair: pair[1].factor))


def side(race: Recommendation, label: str, beside: str) -> Side:
    """Its confirming runs on the instances on which the other has a result too."""
    others = {at for at, run in race.runs[beside].items() if run.confirms and run.score}
    runs = [run for at, run in race.runs[label].items() if at in others and run.score]
    return Side(fmean(run.score or 0 for run in runs), sum(map(_is_solved, runs)), len(runs))


def _gain(
    race: Recommendation,
    comparison: Comparison,
    challenger: str,
    baseline: str,
    speedup: Standing,
    problems: int,
) -> Gain:
    ours, theirs = comparison.samples[challenger], comparison.samples[baseline]
    both = np.isfinite(ours.scores + theirs.scores) & ours.instances.confirming
    met = len(set(ours.instances.problems[both]))
    sides = side(race, challenger, baseline), side(race, baseline, challenger)
    return Gain(challenger, speedup, *sides, met, met < FEWEST_PROBLEMS <= problems)


def require_evidence(race: Recommendation, labels: list[str], noun: str) -> None:
    rows = race.rows
    mark_disagreements(rows)
    if wrong := [row for row in rows if row.result.status == "wrong"]:
        raise CardlabError(f"an answer was wrong, so nothing is recommended. {failure(wrong)}")
    if any(label not in race.runs for label in labels):
        raise InputError(
            "the budget was spent before every encoding had run once. Raise --budget, lower "
            "--seconds, or name fewer encodings"
        )
    if not any(row.result.status in SOLVED for row in rows if row.task.encoding in labels):
        own = [row for row in rows if row.task.encoding in labels]
        cause = f"({failure(own) or _described(own[0])})"
        if any(row.result.status in ("timeout", "encode-timeout") for row in own):
            cause = f"within {race.limit:g} s; raise --seconds and --budget"
        raise CardlabError(f"no encoding solved any {noun} {cause}")


def failure(rows: list[Row]) -> str:
    """The first run that did not work at all, in words. Empty if there is none."""
    failed = (row for row in rows if row.result.status in ("wrong", "error", "unsupported"))
    return next(map(_described, failed), "")


def _described(row: Row) -> str:
    return f"{row.task.encoding} on {row.task.case.name}: {row.result.detail}"
