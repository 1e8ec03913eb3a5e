"""Judging the claim that smaller encodings are faster, by a rank correlation."""

from collections.abc import Sequence
from typing import Literal

import pandas as pd

from ..scores.records import Experiment
from ..scores.student import mean_of
from ..text import plural
from .evidence import NOTHING, ClaimVerdict, Finding, Variant, finding
from .timed import INSTANCE, SHORTEST_SECONDS, Timed, beyond, worth_timing

LEAST_REPETITIONS = 3
_TOO_FEW = (
    f"An interval needs {LEAST_REPETITIONS} repetitions of an instance in which the encodings all "
    "ran and took a measurable time, and there are not so many"
)


class SmallerIsFaster(Timed):
    """On an instance, the encodings' ranks by clauses and by time go together."""

    judge: Literal["smaller-is-faster"]
    encodings: list[Variant]

    def decide(self, experiments: Sequence[Experiment], solver: str) -> Finding:
        rows = self.runs(experiments, self.encodings, solver)
        if rows.empty:
            return NOTHING
        # A formula refused for its size would prove the claim by definition.
        tried = rows.loc[rows["status"] != "too-large"].dropna(subset=["clauses", "par2"])
        one_round = [*INSTANCE, "repetition"]
        met = tried.groupby(one_round)["variant"].transform("size")
        # The later rounds of a race hold only the fast, which would hide the trend.
        most = met.groupby([tried[column] for column in INSTANCE]).transform("max")
        tried = tried.loc[(met >= 4) & ((met == most) | tried["round"].isna())]
        if tried.empty:
            return finding(ClaimVerdict.INCONCLUSIVE, "Fewer than four encodings met.", rows)
        timed, obstacle = _fit_to_time(tried)
        if obstacle:
            return finding(ClaimVerdict.INCONCLUSIVE, f"{obstacle}.", rows)
        rounds = [timed[column] for column in one_round]
        ranks = timed[["clauses", "par2"]].astype(float).groupby(rounds).rank()
        ranks -= ranks.groupby(rounds).transform("mean")
        size, time = ranks["clauses"], ranks["par2"]
        sums = pd.DataFrame({"both": size * time, "size": size**2, "time": time**2})
        sums = sums.groupby(rounds).sum()
        spearman = (sums["both"] / (sums["size"] * sums["time"]) ** 0.5).fillna(0)
        correlation = mean_of(spearman.groupby(level="repetition").mean()).interval()
        evidence = (
            f"Mean rank correlation of clauses and time, with 95% interval: "
            f"{correlation.estimate:.2f} [{max(correlation.low, -1):.2f}, "
            f"{min(correlation.high, 1):.2f}], among "
            f"{plural(timed['variant'].nunique(), 'encoding')}."
        )
        return finding(beyond(correlation, 0), evidence, timed)


def _fit_to_time(rows: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """The runs that an interval can be computed from, or the reason why there are none."""
    rows, obstacle = worth_timing(rows)
    if obstacle:
        return rows, obstacle
    slowest = rows.groupby(INSTANCE)["par2"].transform("max")
    rows = rows.loc[slowest >= SHORTEST_SECONDS]
    counts = rows.groupby(INSTANCE)["repetition"].transform("nunique")
    rows = rows.assign(repetitions=counts).loc[counts >= LEAST_REPETITIONS]
    if rows.empty:
        return rows, _TOO_FEW
    # Experiments share runs, so an instance counts once: where it was run the most.
    best = rows.sort_values(["repetitions", "cpu_limit"], ascending=False, kind="stable")
    rows = rows.merge(best.drop_duplicates(["family", "instance"])[INSTANCE], on=INSTANCE)
    # Every repetition must average over the same instances.
    covered = rows.drop_duplicates([*INSTANCE, "repetition"])["repetition"].value_counts()
    complete = covered.index[covered == len(rows.drop_duplicates(INSTANCE))]
    if len(complete) < LEAST_REPETITIONS:
        return rows, _TOO_FEW
    return rows.loc[rows["repetition"].isin(complete)], ""
