"""The parts of an experiment that are analysed apart, and their runs summed up into cells."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..options import Options
from ..text import file_stem
from .ranking import Ranking, rank
from .records import UNSOLVED, Experiment

_MOST_NAMED_COLUMNS = 12
ALL = "all instances"


@dataclass(frozen=True, eq=False)
class Group:
    """The runs that differ in no parameter but size, seed, file and place in a suite.

    An encoding or an instance that is unsupported throughout a configuration has no rows there.
    """

    experiment: Experiment
    label: str  # such as "capacity=2, ordered=true"; "" if the experiment is one group
    stem: str
    rows: pd.DataFrame

    @property
    def options(self) -> Options:
        return self.experiment.options

    def name(self, kind: str) -> str:
        return f"{kind}-{self.stem}" if self.stem else kind

    def title(self, text: str) -> str:
        return f"{text} ({self.label})" if self.label else text

    @cached_property
    def encodings(self) -> list[str]:
        return in_order(self.rows["encoding"], self.experiment.meta["encodings"])

    @cached_property
    def configurations(self) -> list[str]:
        return configurations(self.experiment, self.rows)

    @cached_property
    def size(self) -> str | None:
        """The size column, if every instance here has a size."""
        size = self.experiment.size
        known = size in self.rows and pd.to_numeric(self.rows[size], errors="coerce").notna().all()
        return size if known else None

    @cached_property
    def column(self) -> pd.Series:
        """Where each run goes in a table: by size, else by suite or instance if they are few."""
        if self.size:
            return pd.to_numeric(self.rows[self.size]).rename("column")
        if self.suites.nunique() <= _MOST_NAMED_COLUMNS:
            return self.suites.rename("column")
        return pd.Series(ALL, index=self.rows.index, name="column")

    @cached_property
    def columns(self) -> dict[Any, str]:
        """The heading of each column, in order."""
        if self.size:
            return {size: f"{self.size} {_written(size)}" for size in sorted(self.column.unique())}
        return {name: name for name in self.column.unique()}

    @cached_property
    def suites(self) -> pd.Series:
        """An instance outside any suite is a suite of its own."""
        return self.rows["suite"].where(self.rows["suite"] != "", self.rows["instance"])

    @cached_property
    def cells(self) -> pd.DataFrame:
        return summarise(self.rows, ["configuration", "encoding", self.column])

    @cached_property
    def rankings(self) -> dict[str, Ranking]:
        parts = dict(list(self.rows.groupby("configuration")))
        return {name: rank(parts[name], self.size, self.encodings) for name in self.configurations}

    @cached_property
    def baseline(self) -> str:
        """As chosen; else card3, as in Asín et al.; else the first that is ranked most often."""
        for label in self.options.baseline, "card3":
            for encoding in sorted(self.encodings, key=lambda encoding: encoding != label):
                if label and encoding.lower() == label.lower():
                    return encoding
        rankings = self.rankings.values()
        return max(self.encodings, key=lambda label: sum(label in r.ranked for r in rankings))

    @cached_property
    def formulas(self) -> dict[str, frozenset[str]]:
        """Equal for encodings that built the same formulas throughout, and for no others."""
        hashes = self.rows.groupby("encoding")["formula_hash"].unique()
        return {str(e): frozenset(own) - {""} or frozenset([str(e)]) for e, own in hashes.items()}

    @cached_property
    def natives(self) -> list[str]:
        """The labels under which constraints go to the solver, so that clauses say nothing."""
        known = self.experiment.meta["encodings"]
        return [e for e in self.encodings if known.get(e, {}).get("name", e) == "native"]

    def formula_sizes(self, measure: str) -> dict[str, pd.DataFrame]:
        """Means by encoding and column; NaN unless known for every instance of the cell.

        There is a frame for each detection method, or one under "" where they do not differ.
        """
        rows = self.rows.assign(column=self.column)
        rows = rows[~rows["encoding"].isin(self.natives) & (rows["status"] != "unsupported")]
        frames = {}
        for method, part in rows.groupby("detection", sort=False):
            each = part.groupby(["encoding", "column", "instance"])[measure].first()
            cells = each.groupby(level=["encoding", "column"])
            needed = part.groupby("column")["instance"].nunique()
            whole = cells.count().unstack().eq(needed)
            frames[str(method)] = cells.mean().unstack().where(whole)
        first = next(iter(frames.values()), None)
        if first is not None and all(frame.equals(first) for frame in frames.values()):
            return {"": first}
        return frames


def split(experiment: Experiment) -> list[Group]:
    rows = experiment.rows
    varying = _dividing_parameters(experiment)
    supported = rows["status"] != "unsupported"
    for other in "encoding", "instance":
        keys = [rows[name] for name in (*varying, "configuration", other)]
        rows = rows[supported.groupby(keys).transform("any")]
        supported = supported[rows.index]
    if not varying:
        return [Group(experiment, "", "", rows)] if len(rows) else []
    groups: dict[str, Group] = {}
    for values, part in rows.groupby(varying, sort=False):
        pairs = zip(varying, map(_written, values), strict=True)
        label = ", ".join(f"{name}={value}" for name, value in pairs if value) or "others"
        stem = file_stem(label)
        while stem in groups:
            stem = f"{stem}-{len(groups) + 1}"
        groups[stem] = Group(experiment, label, stem, part)
    return list(groups.values())


def _dividing_parameters(experiment: Experiment) -> list[str]:
    """Those that make another kind of problem, and not just another instance of it."""
    rows, parameters = experiment.rows, experiment.meta.get("parameters") or ()
    pooled = {experiment.size, "seed", "paths", "puzzles", "call"}
    if "puzzles" in parameters:
        pooled.add("clues")  # counted in each puzzle, not chosen
    suites = rows[rows["suite"] != ""].groupby("suite")
    return [
        name
        for name in parameters
        if name not in pooled and rows[name].nunique() > 1 and (suites[name].nunique() == 1).all()
    ]


def summarise(rows: pd.DataFrame, keys: list[Any]) -> pd.DataFrame:
    """A line for each cell.

    `mean` is NaN unless every run was solved, `par2` unless every run was supported. `total`
    sums the solved runs. `failure` is the gravest status of an unsolved run, or "".
    """
    gravity = rows["status"].map({status: at for at, status in enumerate(UNSOLVED)})
    cells = rows.assign(
        time=rows["cpu_seconds"].where(rows["solved"]), gravity=gravity.astype(float)
    ).groupby(keys, sort=False)
    runs, supported, solved = cells.size(), cells["par2"].count(), cells["solved"].sum()
    total = cells["time"].sum()
    return pd.DataFrame(
        {
            "runs": runs,
            "supported": supported,
            "solved": solved,
            "total": total,
            "mean": (total / runs).where(solved == runs),
            "par2": cells["par2"].mean().where(supported == runs),
            "failure": cells["gravity"].min().map(dict(enumerate(UNSOLVED))).fillna(""),
        }
    )


def configurations(experiment: Experiment, rows: pd.DataFrame) -> list[str]:
    """In the user's order of solvers, and for each solver, of detection methods."""
    pairs = rows.drop_duplicates("configuration")
    solvers = in_order(pairs["solver"], experiment.meta["solvers"])
    methods = in_order(pairs["detection"], experiment.meta.get("detection") or ())
    places = zip(
        map(solvers.index, pairs["solver"]), map(methods.index, pairs["detection"]), strict=True
    )
    return [name for _, name in sorted(zip(places, pairs["configuration"], strict=True))]


def in_order(column: pd.Series, order: Iterable[str]) -> list[str]:
    present = dict.fromkeys(column.unique())
    return [name for name in dict.fromkeys([*order, *present]) if name in present]


def _written(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    return value if isinstance(value, str) else f"{value:.15g}"
