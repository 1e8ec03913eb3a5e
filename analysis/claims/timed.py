"""The judge of claims that one encoding is faster, which asks the comparison of the rankings."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import pandas as pd

from ..scores import comparison
from ..scores.ranking import scored_runs
from ..scores.records import RUN, Experiment
from ..text import listed, times
from .evidence import NOTHING, Finding, Role, Selection, Variant, Verdict, finding, written

INSTANCE = ["origin", "family", "instance"]
SHORTEST_SECONDS = 0.01  # below this, starting the solver weighs as much as solving
_ERRORS = "Errors left runs unmeasured"


class Timed(Selection):
    """Compares encodings on the same instances, in one experiment, under one solver."""

    under: list[Role] = ["minisat", "modern"]

    def runs(
        self, experiments: Sequence[Experiment], variants: Sequence[Variant], solver: str
    ) -> pd.DataFrame:
        rows = self.select(experiments, variants)
        if rows.empty:
            return rows
        rows = rows.loc[(rows["solver"] == solver) & (rows["detection"] == "none")]
        return rows.drop_duplicates([*INSTANCE, "repetition", "variant"])


class _Duel(NamedTuple):
    """Two encodings on one kind of problem in one experiment."""

    problem: str
    verdict: Verdict
    rows: pd.DataFrame
    measured: str = ""
    obstacle: str = ""


class Faster(Timed):
    """Each of the encodings is faster than each rival, by more than a factor.

    As in the rankings, kinds of problem are not pooled, so it must be faster on each of them. After
    a race that climbed, two encodings are compared at the largest size at which both ran.
    """

    judge: Literal["faster"]
    encodings: list[Variant]
    than: list[Variant]
    factor: float = 1

    def decide(self, experiments: Sequence[Experiment], solver: str) -> Finding:
        rows = self.runs(experiments, [*self.encodings, *self.than], solver)
        if rows.empty or not rows["variant"].isin(map(str, self.encodings)).any():
            return NOTHING
        parts = [part for _, part in rows.groupby(["origin", "problem"], sort=False)]
        problems = rows["problem"].unique().tolist()
        verdicts, measured, used = [], [], []
        obstacles: dict[str, list[str]] = {}
        for ours in map(str, self.encodings):
            for rival in map(str, self.than):
                name = f"{ours} against {rival}"
                duels = _telling([self._duel(part, ours, rival) for part in parts])
                verdicts += [duel.verdict for duel in duels]
                for obstacle in dict.fromkeys(duel.obstacle for duel in duels if duel.obstacle):
                    obstacles.setdefault(obstacle, []).append(name)
                if timed := [duel for duel in duels if duel.measured]:
                    each = (duel.measured + _where(duel.problem, problems) for duel in timed)
                    measured.append(f"{name} {' and '.join(each)}")
                    used += [duel.rows for duel in timed]
        sentences = [f"Speed-up with 95% interval: {'; '.join(measured)}."] if measured else []
        if causes := {status for each in used for status in each.loc[~each["solved"], "status"]}:
            sentences.append(f"Unsolved runs ({listed(sorted(causes))}) count as twice the limit.")
        sentences += [f"{why}: {', '.join(names)}." for why, names in obstacles.items()]
        return finding(_together(verdicts), " ".join(sentences), pd.concat(used or [rows]))

    def _duel(self, part: pd.DataFrame, ours: str, rival: str) -> _Duel:
        problem, own = part["problem"].iloc[0], part[part["variant"].isin([ours, rival])]
        if (met := own.duplicated(RUN, keep=False)).any() and own["raced_size"].notna().all():
            largest = own.loc[met, "raced_size"].max()
            part, own = (each[each["raced_size"] == largest] for each in (part, own))
        met = own.duplicated(RUN, keep=False)
        rows = own[met]
        # The rest would be the instances on which nothing went wrong, and not a fair sample.
        if rows["crashed"].any():
            return _Duel(problem, Verdict.INCONCLUSIVE, rows, obstacle=_ERRORS)
        rows, obstacle = worth_timing(rows)
        if obstacle:
            return _Duel(problem, Verdict.INCONCLUSIVE, rows, obstacle=obstacle)
        # The runs that just one side has narrow the bound on that side's own mean.
        samples = comparison.samples_of(scored_runs(own, "variant"))
        encodings, tie_factor = part["variant"].nunique(), float(part["tie_factor"].iloc[0])
        found = comparison.standing(samples[rival], samples[ours], encodings, tie_factor)
        measured = f"{times(found.factor)}× "
        if found.same_formulas:
            return _Duel(problem, Verdict.FAILS, rows, f"{measured}(tied: the same formulas)")
        if found.pairs < 2:
            return _Duel(problem, Verdict.INCONCLUSIVE, rows, f"{measured}(too few runs to tell)")
        measured += f"[{times(found.low)}, {times(found.high)}]"
        if own["raced_size"].notna().all():
            measured += f" at size {written(own['raced_size'].iloc[0])}"
        if found.verdict == comparison.Verdict.TIED:
            return _Duel(problem, Verdict.FAILS, rows, f"{measured} (tied within {tie_factor:g}×)")
        interval = comparison.Interval(found.factor, found.low, found.high)
        return _Duel(problem, beyond(interval, self.factor), rows, measured)


def _where(problem: str, problems: list[str]) -> str:
    """What tells a kind of problem from the others: its family, or some of its parameters."""
    (family, *settings), *others = (each.replace(",", "").split() for each in (problem, *problems))
    words = [family] * any(other[0] != family for other in others)
    words += [s for s in settings if any(other[0] == family and s not in other for other in others)]
    return f" on {' '.join(words)}" * bool(words)


def _telling(duels: list[_Duel]) -> list[_Duel]:
    """Less those that could not be timed, and those that another experiment decided."""
    decided = {duel.problem for duel in duels if duel.verdict != Verdict.INCONCLUSIVE}
    telling = [
        duel
        for duel in duels
        if (duel.measured or duel.obstacle == _ERRORS)
        and (duel.verdict != Verdict.INCONCLUSIVE or duel.problem not in decided)
    ]
    return telling or duels


def worth_timing(rows: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """The runs of the instances that can tell encodings apart, or why there are none."""
    if rows.empty:
        return rows, "Never run side by side"
    rows = rows.loc[rows.groupby(INSTANCE)["solved"].transform("any")]
    if rows.empty:
        return rows, "Nothing was solved"
    if rows.groupby([*INSTANCE, "variant"])["par2"].mean().max() < SHORTEST_SECONDS:
        return rows, f"Too short to time (under {SHORTEST_SECONDS} s)"
    return rows, ""


def beyond(interval: comparison.Interval, threshold: float) -> Verdict:
    if interval.low > threshold:
        return Verdict.HOLDS
    return Verdict.FAILS if interval.high < threshold else Verdict.INCONCLUSIVE


def _together(verdicts: Sequence[Verdict]) -> Verdict:
    if Verdict.FAILS in verdicts:
        return Verdict.FAILS
    return Verdict.INCONCLUSIVE if Verdict.INCONCLUSIVE in verdicts else Verdict.HOLDS
