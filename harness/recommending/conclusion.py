"""From the runs of a recommendation to the encoding that it advises, and the gain that is shown."""

from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

import numpy as np

from ...analysis.scores.comparison import UNKNOWN, Comparison, Standing, Verdict, compare, standing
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
        worthwhile = self.speedup.high >= _LEAST_GAIN or self.ours.solved > self.theirs.solved
        return self.ours.par2 < self.theirs.par2 and worthwhile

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
    runs = [run for own in race.runs.values() for run in own.values()]
    ranked = compare(runs, race.rules).standings
    others = [label for label in ranked if label != baseline and race.may_be_advised(label)]
    runs = [run for run in runs if run.encoding in (baseline, *others)]
    comparison = compare(runs, race.rules)
    others = [label for label in comparison.standings if label != baseline]
    may_keep &= baseline in comparison.standings and (not others or race.may_be_advised(baseline))
    if not (others or may_keep):
        cause = failure(race.rows) or next(iter(race.refusals.values()), "")
        raise CardlabError(f"no encoding works on all that you gave ({cause})")

    # The claimed speed-up is cautious. The choice is made by the ordinary scores.
    cautious, gains = compare(_without_penalty(runs, baseline), race.rules), []
    for label in others if baseline in cautious.standings else []:
        if (speedup := _led_by(label, cautious)[baseline]).confirmed:
            gains.append(_gain(race, cautious, label, baseline, speedup, problems))
    gain = next((each for each in gains if each.possible), next(iter(gains), None))
    if gain is None:
        advised = next(label for label in comparison.standings if may_keep or label != baseline)
    else:
        leads = _led_by(gain.challenger, comparison)[baseline].factor > 1
        advised = baseline if may_keep and not (gain.possible and leads) else gain.challenger
    standings = _led_by(advised, comparison if advised == baseline else cautious)
    standings = {e: own if e == advised else _checked(own) for e, own in standings.items()}
    return Conclusion(advised, standings, gain)


def _checked(own: Standing) -> Standing:
    """The search cuts slow runs short, so its factors are rough, and have no interval."""
    if own.confirmed or own.same_formulas:
        return own
    return UNKNOWN._replace(factor=own.factor, pairs=own.pairs)


def _without_penalty(runs: list[ScoredRun], baseline: str) -> list[ScoredRun]:
    """A timeout of the baseline counts as the limit, unless nobody solved that instance."""
    solved = {(run.instance, run.repetition) for run in runs if _is_solved(run)}
    return [
        run._replace(score=min(run.score, run.cpu_limit))
        if run.encoding == baseline and run.score and (run.instance, run.repetition) in solved
        else run
        for run in runs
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
    """Its confirming runs on the instances that the other ran too. A crash counts as unsolved."""
    runs = [run for at, run in race.runs[label].items() if run.confirms and at in race.runs[beside]]
    par2 = fmean(run.score or penalty(run.cpu_limit) for run in runs)
    return Side(par2, sum(map(_is_solved, runs)), len(runs))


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
