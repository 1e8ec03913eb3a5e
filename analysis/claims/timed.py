"""Judging claims that one encoding is faster, with the same comparison as the rankings."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import pandas as pd

from ..scores import comparison
from ..scores.geomean import FEWEST_PAIRS
from ..scores.ranking import scored_runs
from ..scores.records import RUN, Experiment
from ..scores.samples import samples_of
from ..scores.student import Interval
from ..text import listed, times
from .evidence import NOTHING, ClaimVerdict, Finding, Role, Selection, Variant, finding, written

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


class _Pairing(NamedTuple):
    """Two encodings on one kind of problem in one experiment."""

    problem: str
    verdict: ClaimVerdict
    rows: pd.DataFrame
    measured: str = ""
    obstacle: str = ""


class Faster(Timed):
    """Each of the encodings is faster than each rival, by more than a factor.

    As in the rankings, kinds of problem are not pooled, so it must be faster on each of them. After
    a race that climbed, two encodings are compared at the largest size at which both ran enough.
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
                pairings = _relevant([self._pairing(part, ours, rival) for part in parts])
                verdicts += [each.verdict for each in pairings]
                for obstacle in dict.fromkeys(each.obstacle for each in pairings if each.obstacle):
                    obstacles.setdefault(obstacle, []).append(name)
                if timed := [each for each in pairings if each.measured]:
                    texts = (each.measured + _where(each.problem, problems) for each in timed)
                    measured.append(f"{name} {' and '.join(texts)}")
                    used += [each.rows for each in timed]
        sentences = [f"Speed-up with 95% interval: {'; '.join(measured)}."] if measured else []
        if causes := {status for each in used for status in each.loc[~each["solved"], "status"]}:
            sentences.append(f"Unsolved runs ({listed(sorted(causes))}) count as twice the limit.")
        sentences += [f"{why}: {', '.join(names)}." for why, names in obstacles.items()]
        return finding(_together(verdicts), " ".join(sentences), pd.concat(used or [rows]))

    def _pairing(self, part: pd.DataFrame, ours: str, rival: str) -> _Pairing:
        problem, own = part["problem"].iloc[0], part[part["variant"].isin([ours, rival])]
        if (met := own.duplicated(RUN, keep=False)).any() and own["raced_size"].notna().all():
            largest = _size_to_compare(own[met])
            part, own = (each[each["raced_size"] == largest] for each in (part, own))
        met = own.duplicated(RUN, keep=False)
        rows = own[met]
        # Leaving out the crashed runs would leave a sample of easy instances.
        if rows["crashed"].any():
            return _Pairing(problem, ClaimVerdict.INCONCLUSIVE, rows, obstacle=_ERRORS)
        rows, obstacle = worth_timing(rows)
        if obstacle:
            return _Pairing(problem, ClaimVerdict.INCONCLUSIVE, rows, obstacle=obstacle)
        # The runs that just one side has narrow the bound on that side's own mean.
        samples = samples_of(scored_runs(own, "variant", "size_value"))
        score, tie_factor = part["score"].iloc[0], float(part["tie_factor"].iloc[0])
        # The paper chose this pair, so only PAR-2's joint guarantee allows for the others.
        encodings = part["variant"].nunique() if score == "par2" else 2
        rules = comparison.Rules(score, tie_factor, encodings)
        found = comparison.standing(samples[rival], samples[ours], rules)
        verdict, remark = self._verdict(found, tie_factor)
        if own["raced_size"].notna().all():
            remark += f" at size {written(own['raced_size'].iloc[0])}"
        return _Pairing(problem, verdict, rows, f"{times(found.factor)}× {remark}")

    def _verdict(self, found: comparison.Standing, tie_factor: float) -> tuple[ClaimVerdict, str]:
        if found.same_formulas:
            return ClaimVerdict.FAILS, "(tied: the same formulas)"
        if found.pairs < FEWEST_PAIRS:
            return ClaimVerdict.INCONCLUSIVE, "(too few runs to tell)"
        ends = f"[{times(found.low)}, {times(found.high)}]"
        if found.verdict == comparison.Verdict.TIED:
            return ClaimVerdict.FAILS, f"{ends} (tied within {tie_factor:g}×)"
        return beyond(Interval(found.factor, found.low, found.high), self.factor), ends


def _size_to_compare(met: pd.DataFrame) -> float:
    """The largest with enough confirming runs, since the search's runs decided who went on."""
    for rows in met[met["confirms"] != ""], met:
        pairs = rows.groupby("raced_size").size() // 2
        if (pairs >= FEWEST_PAIRS).any():
            return pairs.index[pairs >= FEWEST_PAIRS].max()
    return met["raced_size"].max()


def _where(problem: str, problems: list[str]) -> str:
    """The words that set this kind of problem apart: its family, or some of its parameters."""
    (family, *settings), *others = (each.replace(",", "").split() for each in (problem, *problems))
    words = [family] * any(other[0] != family for other in others)
    words += [s for s in settings if any(other[0] == family and s not in other for other in others)]
    return f" on {' '.join(words)}" * bool(words)


def _relevant(pairings: list[_Pairing]) -> list[_Pairing]:
    """Leave out the pairings that could not be timed, or that another experiment has decided."""
    decided = {
        pairing.problem for pairing in pairings if pairing.verdict != ClaimVerdict.INCONCLUSIVE
    }
    relevant = [
        pairing
        for pairing in pairings
        if (pairing.measured or pairing.obstacle == _ERRORS)
        and (pairing.verdict != ClaimVerdict.INCONCLUSIVE or pairing.problem not in decided)
    ]
    return relevant or pairings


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


def beyond(interval: Interval, threshold: float) -> ClaimVerdict:
    if interval.low > threshold:
        return ClaimVerdict.HOLDS
    return ClaimVerdict.FAILS if interval.high < threshold else ClaimVerdict.INCONCLUSIVE


def _together(verdicts: Sequence[ClaimVerdict]) -> ClaimVerdict:
    if ClaimVerdict.FAILS in verdicts:
        return ClaimVerdict.FAILS
    return (
        ClaimVerdict.INCONCLUSIVE if ClaimVerdict.INCONCLUSIVE in verdicts else ClaimVerdict.HOLDS
    )
