"""The encodings of one configuration, as the comparison places them against the leader."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from ..options import Options
from .comparison import (
    Column,
    Interval,
    Run,
    Standing,
    Verdict,
    distinct_encodings,
    standing,
    standings_of,
    tabulated,
)
from .records import RUN
from .statistics import Means

VIRTUAL_BEST = "\0virtual best"  # no user's label
_UNKNOWN = Standing(Verdict.UNDECIDED, math.nan, 0.0, math.inf, 0)


class Score(NamedTuple):
    """An encoding's PAR-2 on its own runs, and the leader's on those of them that it has too."""

    par2: Interval
    leader: float
    whole: bool  # whether these are all of the leader's runs


@dataclass(frozen=True, eq=False)
class Ranking:
    """Whoever is not in `ranked` is in `partial` or `crashing`, and could win by what it missed."""

    configuration: str
    rows: pd.DataFrame  # the supported runs
    size: str | None
    table: pd.DataFrame  # PAR-2 by run and encoding; NaN where there is no evidence
    standings: dict[str, Standing]
    places: dict[str, int]  # the leader first
    partial: list[str]  # they do not support some of the leader's instances
    crashing: list[str]  # half of their runs or more are no evidence

    @property
    def ranked(self) -> list[str]:
        return list(self.places)

    @cached_property
    def leader(self) -> str | None:
        """None if no ranked encoding solved anything."""
        solving = self.rows["encoding"][self.rows["solved"]]
        return self.ranked[0] if solving.isin(self.ranked).any() else None

    def rivals(self, verdict: Verdict) -> list[str]:
        return [label for label in self.ranked if self.standings[label].verdict == verdict]

    @property
    def even(self) -> bool:
        """Whether the ranked encodings have evidence on the very same runs."""
        known = self.table[self.ranked].notna()
        return bool((known.all(axis=1) == known.any(axis=1)).all())

    def virtual_best(self, runs: pd.Index) -> pd.DataFrame:
        """The fastest row of each of these runs."""
        rows = self.rows_of(runs).dropna(subset=["par2"])
        fastest = rows.sort_values("par2", kind="stable").drop_duplicates(RUN)
        return fastest.assign(encoding=VIRTUAL_BEST)

    def rows_of(self, runs: pd.Index) -> pd.DataFrame:
        return self.rows[pd.MultiIndex.from_frame(self.rows[RUN]).isin(runs)]

    def shared_runs(self, labels: list[str]) -> pd.Index:
        """Those on which all of the labels have evidence."""
        return self.table[labels].dropna().index

    @cached_property
    def scored_rows(self) -> pd.DataFrame:
        """The evidence of the ranked, and the virtual best on the runs that all of them have."""
        own = self.rows[self.rows["encoding"].isin(self.ranked)].dropna(subset=["par2"])
        best = self.virtual_best(self.shared_runs(self.ranked))
        return pd.concat([own, best], ignore_index=True)

    @cached_property
    def scores(self) -> dict[str, Score]:
        """Of the ranked encodings, and of the virtual best if it has runs."""
        if not self.ranked:
            return {}
        rows = self.scored_rows
        table = rows.pivot(index=RUN, columns="encoding", values="par2")
        leader, alike = table[self.ranked[0]], dict[bytes, list[str]]()
        for label in table.columns:
            alike.setdefault(table[label].notna().to_numpy().tobytes(), []).append(label)
        scores = {}
        for labels in alike.values():
            means = Means(rows[rows["encoding"].isin(labels)], self.size)
            has = table[labels[0]].notna()
            beside = float(leader[has].mean()), has.equals(leader.notna())
            scores |= {label: Score(means.of(label), *beside) for label in labels}
        return {label: scores[label] for label in (*self.ranked, VIRTUAL_BEST) if label in scores}


def as_columns(rows: pd.DataFrame, label: str = "encoding") -> dict[str, Column]:
    """Supported rows, as the comparison takes them."""
    scores = [None if math.isnan(score) else score for score in rows["par2"].tolist()]
    keys = (rows[name].tolist() for name in (label, *RUN))
    more = rows["formula_hash"].tolist(), rows["order_seconds"].fillna(0).tolist()
    return tabulated(map(Run, *keys, scores, *more))


def rank(rows: pd.DataFrame, size: str | None, labels: list[str], options: Options) -> Ranking:
    """`rows` are the compared runs of one configuration and group; `labels` breaks ties."""
    unsupported, rows = (rows[(rows["status"] == "unsupported") == flag] for flag in (True, False))
    name, given = str(rows["configuration"].iloc[0]), rows["encoding"].value_counts()
    labels = [label for label in labels if label in given]
    table = rows.pivot(index=RUN, columns="encoding", values="par2")[labels]
    partial = _partial(labels, unsupported[unsupported["instance"].isin(rows["instance"])])
    columns = as_columns(rows)
    crashing = [e for e in labels if e not in partial and 2 * table[e].count() <= given[e]]
    judged = {e: column for e, column in columns.items() if e not in (*partial, *crashing)}
    if not (found := standings_of(judged, options.tie_factor)):
        unknown = dict.fromkeys(labels, _UNKNOWN)
        return Ranking(name, rows, size, table, unknown, {}, partial, crashing)

    leader, contenders = next(iter(found)), distinct_encodings(judged)
    for label in partial:
        found[label] = standing(columns[label], columns[leader], contenders, options.tie_factor)
    crashing += [label for label in judged if not found[label].pairs]
    found |= dict.fromkeys(crashing, _UNKNOWN)
    rivals = [label for label in labels if label in judged and label != leader]
    lags = {label: _lag(table[label], table[leader]) for label in rivals if label not in crashing}
    places = {leader: 1} | {
        label: 1 + (lags[label] != 1) + sum(lag < lags[label] for lag in lags.values())
        for label in sorted(lags, key=lambda label: lags[label])
    }
    return Ranking(name, rows, size, table, found, places, partial, crashing)


def _partial(labels: list[str], unsupported: pd.DataFrame) -> list[str]:
    """Those that lack an instance of the encoding that lacks the fewest."""
    instances = unsupported.groupby("encoding")["instance"].unique()
    lacking = {label: set(instances.get(label, ())) for label in labels}
    fewest = min(lacking.values(), key=len)
    return [label for label in labels if lacking[label] - fewest]


def _lag(rival: pd.Series, leader: pd.Series) -> float:
    """The ratio of their PAR-2 on the runs that both have."""
    both = rival.notna() & leader.notna()
    ours, theirs = (max(float(side[both].sum()), 1e-12) for side in (rival, leader))
    return ours / theirs
