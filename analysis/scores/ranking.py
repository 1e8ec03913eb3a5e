"""The comparison of the encodings under one configuration, with the runs that it rests on."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..options import Options
from .comparison import UNKNOWN, Comparison, Rules, Standing, Verdict, compare
from .records import RUN
from .samples import Sample, ScoredRun, distinct
from .student import Interval, mean_of

VIRTUAL_BEST = "\0virtual best"  # cannot be a user's label


class Total(NamedTuple):
    """One encoding's runs in a ranking, without those that crashed."""

    solved: int
    runs: int
    par2: float
    leaders_par2: float  # on the same runs
    whole: bool  # whether these are all of the leader's runs


@dataclass(frozen=True, eq=False)
class Ranking:
    """An encoding that is not `ranked` is `partial`, `crashing` or `stopped`."""

    configuration: str
    rows: pd.DataFrame  # the supported runs
    size: str | None  # the name of the size parameter
    labels: list[str]  # the encodings that have rows, in the user's order
    comparison: Comparison
    at_size: float | None = None  # None if the ranking covers all sizes
    # The encodings that a race stopped at a smaller size, each with the ranking of that size.
    stopped: dict[str, "Ranking"] = field(default_factory=dict)

    @property
    def ranked(self) -> list[str]:
        return list(self.comparison.standings)

    @property
    def partial(self) -> list[str]:
        return [label for label in self.labels if label in self.comparison.partial]

    @property
    def crashing(self) -> list[str]:
        return self.comparison.crashing

    @property
    def limit(self) -> float:
        return float(self.rows["cpu_limit"].max())

    @cached_property
    def standings(self) -> dict[str, Standing]:
        unranked = {e: self.comparison.partial.get(e, UNKNOWN) for e in self.labels}
        ranked = self.comparison.standings
        return ranked | {label: each for label, each in unranked.items() if label not in ranked}

    @cached_property
    def places(self) -> dict[str, int]:
        """The leader is first. Equal factors share a place."""
        factors = {label: self.standings[label].factor for label in self.ranked[1:]}
        return dict.fromkeys(self.ranked[:1], 1) | {
            label: 1 + (own != 1) + sum(other < own for other in factors.values())
            for label, own in factors.items()
        }

    @cached_property
    def leader(self) -> str | None:
        """None if no ranked encoding solved anything."""
        solving = self.rows["encoding"][self.rows["solved"]]
        return self.ranked[0] if solving.isin(self.ranked).any() else None

    def rivals(self, verdict: Verdict) -> list[str]:
        return self.comparison.rivals(verdict)

    @property
    def advice(self) -> list[tuple[str, "Ranking"]]:
        """Every encoding, best first, with the ranking of the largest size at which it ran."""
        return [*((label, self) for label in self.standings), *self.stopped.items()]

    def against(self, label: str) -> str:
        """The encoding that its factor compares with: the leader at its largest size."""
        return next(iter(self.stopped.get(label, self).ranked), "")

    def standing_of(self, label: str) -> Standing:
        """Its standing at the largest size at which it ran. Only `leader` is called the best."""
        own = self.stopped.get(label, self).standings[label]
        overtook = label in self.stopped and own.verdict == Verdict.BEST
        return own._replace(verdict=Verdict.UNDECIDED, low=0, high=math.inf) if overtook else own

    @cached_property
    def table(self) -> pd.DataFrame:
        """PAR-2 by run and encoding; NaN where there is no evidence."""
        return self.rows.pivot(index=RUN, columns="encoding", values="par2")[self.labels]

    @property
    def even(self) -> bool:
        """Whether the ranked encodings have evidence on the very same runs."""
        known = self.table[self.ranked].notna()
        return bool((known.all(axis=1) == known.any(axis=1)).all())

    @cached_property
    def _scored_rows(self) -> pd.DataFrame:
        """The rows with a score, and the virtual best on the runs that the ranked share."""
        shared = self.table[self.ranked].dropna().index if self.ranked else []
        rows = self.rows.dropna(subset=["par2"])
        rivals = rows[pd.MultiIndex.from_frame(rows[RUN]).isin(shared)]
        fastest = rivals.sort_values("par2", kind="stable").drop_duplicates(RUN)
        return pd.concat([rows, fastest.assign(encoding=VIRTUAL_BEST)], ignore_index=True)

    @cached_property
    def totals(self) -> dict[str, Total]:
        """For every encoding, and for the virtual best if it has runs."""
        table = self._scored_rows.pivot(index=RUN, columns="encoding", values="par2")
        solved = self._scored_rows.groupby("encoding")["solved"].sum()
        leader = table[self.ranked[0]].to_numpy() if self.ranked else np.full(len(table), np.nan)
        totals = dict.fromkeys(self.labels, Total(0, 0, math.nan, math.nan, False))
        for label, own in zip(table.columns, table.to_numpy().T, strict=True):
            has, both = np.isfinite(own), np.isfinite(own + leader)
            leaders = float(leader[both].mean()) if both.any() else math.nan
            counts, whole = (int(solved[label]), int(has.sum())), has == np.isfinite(leader)
            totals[label] = Total(*counts, float(own[has].mean()), leaders, bool(whole.all()))
        return totals

    @cached_property
    def scores(self) -> dict[str, Interval]:
        """PAR-2 with a 95% interval, for the ranked and the virtual best. No verdict rests on it.

        The ends are NaN if a size has nothing but one run.
        """
        samples = {label: self.comparison.samples[label] for label in self.ranked}
        if VIRTUAL_BEST in self.totals:
            fastest = np.min([own.scores for own in samples.values()], axis=0)
            samples[VIRTUAL_BEST] = samples[self.ranked[0]]._replace(scores=fastest)
        return {label: _par2_interval(own, self.totals[label]) for label, own in samples.items()}


def _par2_interval(own: Sample, total: Total) -> Interval:
    at = distinct(own, own, np.isfinite(own.scores))
    mean = mean_of(own.scores[at], own.instances.units(at), own.instances.sizes[at])
    _, low, high = mean._replace(value=total.par2).interval()
    return Interval(total.par2, max(low, 0), min(high, own.ceiling))


def scored_runs(
    rows: pd.DataFrame, label: str = "encoding", size: str | None = None, skips_prove: bool = True
) -> list[ScoredRun]:
    """The rows as the comparison takes them. `size` is the column of their sizes."""
    scores = [None if math.isnan(score) else score for score in rows["par2"].tolist()]
    keys = (rows[name].tolist() for name in (label, *RUN))
    encoding = (rows["seconds"] - rows["cpu_seconds"]).clip(lower=0)  # where that is scored
    further = (
        rows["cpu_limit"],
        rows["formula_hash"],
        rows["order_seconds"].fillna(0) + encoding.fillna(0),
        rows["status"] != "unsupported",
        (rows["status"] == "skipped") & (not skips_prove),
        rows["suite"],
        rows[size] if size else np.zeros(len(rows)),
        rows["confirms"],
    )
    return list(map(ScoredRun, *keys, scores, *(column.tolist() for column in further)))


def rank(
    rows: pd.DataFrame,
    size: str | None,
    labels: list[str],
    options: Options,
    at_size: float | None = None,
    keeps_leader: bool = False,
) -> Ranking:
    """`rows` are the compared runs of one configuration and group. `labels` breaks ties."""
    place = {label: at for at, label in enumerate(labels)}
    runs = scored_runs(rows, size=size, skips_prove=at_size is None)
    runs.sort(key=lambda run: place[run.encoding])
    comparison = compare(runs, Rules(options.score, options.tie_factor), keeps_leader)
    rows, labels = rows[rows["status"] != "unsupported"], list(comparison.samples)
    return Ranking(str(rows["configuration"].iloc[0]), rows, size, labels, comparison, at_size)


def rank_each_size(
    rows: pd.DataFrame, size: str, labels: list[str], options: Options, climbed: bool
) -> dict[float, Ranking]:
    """Smallest first. An encoding whose runs at a size were all skipped is not ranked there.

    A climb gives advice at its largest size. At the others, the leader is only the reference.
    """
    ran = ~rows["status"].isin(["skipped", "unsupported"])
    rows = rows[ran.groupby([rows["column"], rows["encoding"]]).transform("any")]
    sizes = sorted(rows["column"].unique().tolist())
    return {
        value: rank(own, size, labels, options, value, climbed and value != sizes[-1])
        for value in sizes
        for own in [rows[rows["column"] == value]]
    }


def at_largest_size(by_size: dict[float, Ranking]) -> Ranking:
    largest, *smaller = reversed(by_size.values())
    stopped: dict[str, Ranking] = {}
    for ranking in smaller:
        for label in ranking.standings:
            if label not in largest.standings:
                stopped.setdefault(label, ranking)
    return replace(largest, stopped=stopped)
