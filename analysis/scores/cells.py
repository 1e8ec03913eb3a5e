"""Sums over runs, for the cells of tables and the points of figures."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

from .par2 import UNSOLVED
from .records import RUN


class Summary(NamedTuple):
    """The runs of one cell."""

    runs: int
    supported: int
    crashed: int
    solved: int
    total: float  # the time of the solved runs
    once: float  # the time of all runs, or a bound below it, averaged over the repetitions
    mean: float  # NaN unless every run was solved
    mean_above: float  # what the mean is known to exceed, if a run was unsolved
    median: float  # NaN unless over half of the runs were solved; crashed runs are left out
    median_above: float  # where timeouts hide the median, what it is known to exceed; else NaN
    par2: float  # NaN if any run crashed or is unsupported
    failure: str  # the gravest status of an unsolved run, or ""


def summarise(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """A line for each cell, with the fields of `Summary` as its columns."""
    time = rows["seconds"].where(rows["solved"])
    # The limits on conflicts and on wall time stop a run before its CPU limit.
    causes = [cause for cause in rows["detail"].unique() if "conflict" in cause or "wall" in cause]
    early = rows["cpu_seconds"].where(rows["detail"].isin(causes))
    at_least = time.fillna(early.clip(upper=rows["cpu_limit"])).fillna(rows["cpu_limit"])
    repetitions = rows.groupby(["configuration", "encoding", "instance"])["par2"].transform("size")
    cells = rows.assign(
        runs=1,
        supported=rows["status"] != "unsupported",
        total=time,
        once=at_least / repetitions,
        at_most=time.fillna(np.inf).where(rows["par2"].notna()),
        at_least=at_least,
        gravity=rows["status"].map({s: at for at, s in enumerate(UNSOLVED)}).astype(float),
    ).groupby(keys, sort=False)
    sums = cells[["runs", "supported", "crashed", "solved", "total", "once"]].sum()
    supported, most_solved = sums["supported"] == sums["runs"], 2 * sums["solved"] > sums["runs"]
    complete = supported & (sums["crashed"] == 0)
    failure = cells["gravity"].min().map(dict(enumerate(UNSOLVED))).fillna("")
    bounded = complete & ~most_solved & (failure == "timeout")
    return sums.assign(
        mean=(sums["total"] / sums["runs"]).where(sums["solved"] == sums["runs"]),
        mean_above=cells["at_least"].mean(),
        median=cells["at_most"].median().where(supported & most_solved),
        median_above=cells["at_least"].median().where(bounded),
        par2=cells["par2"].mean().where(complete),
        failure=failure,
    )


def by_key(cells: pd.DataFrame) -> dict[Hashable, Summary]:
    lines = cells[list(Summary._fields)].itertuples(index=False, name=None)
    return dict(zip(cells.index, map(Summary._make, lines), strict=True))


def side_by_side(rows: pd.DataFrame, baseline: str, by: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The baseline's time and each encoding's, summed by `by` over the runs that both were given.

    Repetitions are averaged. A time is infinite if a run was unsolved, and NaN if one is no
    evidence or there is none. `rows` are of one configuration.
    """
    outcome = rows["seconds"].where(rows["solved"], np.inf).where(rows["par2"].notna())
    wide = rows.assign(outcome=outcome, given=1.0).pivot(
        index=RUN, columns="encoding", values=["outcome", "given"]
    )
    given = pd.DataFrame(wide["given"]).notna()
    both = given.mul(given[baseline], axis=0)
    shares = (both / both.groupby(level="instance").transform("sum")).to_numpy(float)
    places = rows[by].groupby(rows["instance"]).first()[wide.index.get_level_values("instance")]
    codes, names = pd.factorize(places)
    met = both.groupby(codes).any().to_numpy()

    def summed(times: np.ndarray) -> pd.DataFrame:
        sums = np.zeros(met.shape)
        np.add.at(sums, codes, np.where(both, times * np.where(both, shares, 1), 0))
        return pd.DataFrame(np.where(met, sums, np.nan), names, both.columns)

    outcomes = pd.DataFrame(wide["outcome"])
    return summed(outcomes[[baseline]].to_numpy(float)), summed(outcomes.to_numpy(float))
