"""Judges of claims about solving time. A verdict needs an interval from repetitions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from ..scores.records import Experiment
from ..text import listed, plural
from .evidence import NOTHING, Finding, Role, Selection, Variant, Verdict, finding

LEAST_REPETITIONS = 3
SHORTEST_SECONDS = 0.05  # below this, starting the process weighs as much as solving
_RESOLUTION_SECONDS = 0.001
_INSTANCE = ["origin", "family", "instance"]
# Student's t at 97.5%, by degrees of freedom. Between two entries the wider interval is taken.
_T = {2: 4.303, 3: 3.182, 4: 2.776, 5: 2.571, 6: 2.447, 7: 2.365, 9: 2.262, 14: 2.145, 29: 2.045}


@dataclass(frozen=True)
class Interval:
    estimate: float
    low: float
    high: float


def mean_interval(values: Sequence[float]) -> Interval:
    """The mean with its 95% t interval, which unlike a bootstrap is honest for three values."""
    t = _T[max(freedom for freedom in _T if freedom < len(values))]
    mean, error = float(np.mean(values)), float(np.std(values, ddof=1)) / math.sqrt(len(values))
    return Interval(mean, mean - t * error, mean + t * error)


class Timed(Selection):
    """Compares encodings on the same instances, in one experiment, under one solver."""

    under: list[Role] = ["minisat", "modern"]

    def runs(
        self, experiments: Sequence[Experiment], variants: Sequence[Variant], solver: str
    ) -> pd.DataFrame:
        """The scored runs. A crash or a wrong answer says nothing about speed."""
        rows = self.select(experiments, variants)
        if rows.empty:
            return rows
        plain = (rows["solver"] == solver) & (rows["detection"] == "none")
        rows = rows.loc[plain & ~rows["status"].isin(["error", "wrong"])]
        return rows.drop_duplicates([*_INSTANCE, "repetition", "variant"])


class Faster(Timed):
    """Each of the encodings is faster than each rival, by more than a factor."""

    judge: Literal["faster"]
    encodings: list[Variant]
    than: list[Variant]
    factor: float = 1

    def decide(self, experiments: Sequence[Experiment], solver: str) -> Finding:
        rows = self.runs(experiments, [*self.encodings, *self.than], solver)
        if rows.empty or not rows["variant"].isin(map(str, self.encodings)).any():
            return NOTHING
        verdicts, measured, used = [], [], []
        obstacles: dict[str, list[str]] = {}
        for ours in map(str, self.encodings):
            for rival in map(str, self.than):
                pairs = _side_by_side(rows, [ours, rival])
                name = f"{ours} against {rival}"
                timed, obstacle = _fit_to_time(pairs)
                if obstacle:
                    verdicts.append(Verdict.INCONCLUSIVE)
                    obstacles.setdefault(obstacle, []).append(name)
                    continue
                speed_up = _speed_up(timed, ours, rival)
                verdicts.append(_beyond(speed_up, self.factor))
                measured.append(
                    f"{name} {_ratio(speed_up.estimate)}× "
                    f"[{_ratio(speed_up.low)}, {_ratio(speed_up.high)}]"
                )
                used.append(timed)
        sentences = [f"Speed-up with 95% interval: {'; '.join(measured)}."] if measured else []
        if causes := {status for each in used for status in each.loc[~each["solved"], "status"]}:
            sentences.append(f"Unsolved runs ({listed(sorted(causes))}) count as twice the limit.")
        sentences += [f"{why}: {', '.join(names)}." for why, names in obstacles.items()]
        return finding(_together(verdicts), " ".join(sentences), pd.concat(used or [rows]))


class SmallerIsFaster(Timed):
    """On an instance, the encodings' ranks by clauses and by time go together."""

    judge: Literal["smaller-is-faster"]
    encodings: list[Variant]

    def decide(self, experiments: Sequence[Experiment], solver: str) -> Finding:
        rows = self.runs(experiments, self.encodings, solver)
        if rows.empty:
            return NOTHING
        # A formula refused for its size would prove the claim by definition.
        tried = rows.loc[rows["status"] != "too-large"].dropna(subset=["clauses"])
        one_round = [*_INSTANCE, "repetition"]
        tried = tried.loc[tried.groupby(one_round)["variant"].transform("size") >= 4]
        if tried.empty:
            return finding(Verdict.INCONCLUSIVE, "Fewer than four encodings met.", rows)
        timed, obstacle = _fit_to_time(tried)
        if obstacle:
            return finding(Verdict.INCONCLUSIVE, f"{obstacle}.", rows)
        rounds = [timed[column] for column in one_round]
        ranks = timed[["clauses", "par2"]].astype(float).groupby(rounds).rank()
        ranks -= ranks.groupby(rounds).transform("mean")
        size, time = ranks["clauses"], ranks["par2"]
        sums = pd.DataFrame({"both": size * time, "size": size**2, "time": time**2})
        sums = sums.groupby(rounds).sum()
        spearman = (sums["both"] / (sums["size"] * sums["time"]) ** 0.5).fillna(0)
        correlation = mean_interval(spearman.groupby(level="repetition").mean().tolist())
        evidence = (
            f"Mean rank correlation of clauses and time, with 95% interval: "
            f"{correlation.estimate:.2f} [{max(correlation.low, -1):.2f}, "
            f"{min(correlation.high, 1):.2f}], among "
            f"{plural(timed['variant'].nunique(), 'encoding')}."
        )
        return finding(_beyond(correlation, 0), evidence, timed)


def _side_by_side(rows: pd.DataFrame, variants: list[str]) -> pd.DataFrame:
    rows = rows.loc[rows["variant"].isin(variants)]
    met = rows.groupby([*_INSTANCE, "repetition"])["variant"].transform("size")
    return rows.loc[met == len(variants)]


def _fit_to_time(rows: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """The runs that can carry an interval, or why there are none."""
    if rows.empty:
        return rows, "Never run side by side"
    rows = rows.loc[rows.groupby(_INSTANCE)["solved"].transform("any")]
    if rows.empty:
        return rows, "Nothing was solved"
    typical = rows.groupby([*_INSTANCE, "variant"])["par2"].transform("median")
    slowest = typical.groupby([rows[column] for column in _INSTANCE]).transform("max")
    rows = rows.loc[slowest >= SHORTEST_SECONDS]
    if rows.empty:
        return rows, f"Too short to time (under {SHORTEST_SECONDS} s)"
    counts = rows.groupby(_INSTANCE)["repetition"].transform("nunique")
    rows = rows.assign(repetitions=counts).loc[counts >= LEAST_REPETITIONS]
    if rows.empty:
        return rows, f"Fewer than {LEAST_REPETITIONS} repetitions, so no interval"
    # Experiments share remembered runs, so an instance counts once, where it was run the most.
    best = rows.sort_values(["repetitions", "cpu_limit"], ascending=False, kind="stable")
    rows = rows.merge(best.drop_duplicates(["family", "instance"])[_INSTANCE], on=_INSTANCE)
    # Every repetition must average over the same instances.
    covered = rows.drop_duplicates([*_INSTANCE, "repetition"])["repetition"].value_counts()
    complete = covered.index[covered == len(rows.drop_duplicates(_INSTANCE))]
    if len(complete) < LEAST_REPETITIONS:
        return rows, f"Fewer than {LEAST_REPETITIONS} complete repetitions, so no interval"
    return rows.loc[rows["repetition"].isin(complete)], ""


def _speed_up(pairs: pd.DataFrame, ours: str, rival: str) -> Interval:
    """The geometric mean over instances of the rival's time over ours."""
    logs = pairs["par2"].astype(float).clip(lower=_RESOLUTION_SECONDS).map(math.log)
    means = logs.groupby([pairs["repetition"], pairs["variant"]]).mean().unstack()
    found = mean_interval((means[rival] - means[ours]).tolist())
    return Interval(math.exp(found.estimate), math.exp(found.low), math.exp(found.high))


def _beyond(interval: Interval, threshold: float) -> Verdict:
    if interval.low > threshold:
        return Verdict.HOLDS
    return Verdict.FAILS if interval.high < threshold else Verdict.INCONCLUSIVE


def _together(verdicts: Sequence[Verdict]) -> Verdict:
    if Verdict.FAILS in verdicts:
        return Verdict.FAILS
    return Verdict.INCONCLUSIVE if Verdict.INCONCLUSIVE in verdicts else Verdict.HOLDS


def _ratio(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
