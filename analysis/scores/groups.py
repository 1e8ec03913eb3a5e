"""The parts of an experiment that are analysed apart."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from ..description import Description, RaceSummary
from ..options import Options
from ..text import file_stem, written
from .cells import summarise
from .ranking import Ranking, at_largest_size, rank, rank_each_size
from .records import RUN, Experiment, configuration_name, typed_parameter

_MOST_NAMED_COLUMNS = 12  # about as many columns of times as fit across a page
ALL, NO_FOLDER = "all instances", "(none)"


@dataclass(frozen=True, eq=False)
class Group:
    """Runs whose instances differ only in size, seed, file or place in a suite.

    An encoding or an instance that is unsupported throughout a configuration has no rows there.
    The rows have two more columns. `unit` is the suite, or the instance if there is no suite.
    `column` is the run's column in a table: its size, or else its unit if the units are few.
    """

    experiment: Experiment
    label: str  # such as "capacity=2, ordered=true"; "" if the experiment is one group
    stem: str
    rows: pd.DataFrame
    size: str | None  # the size column, if every instance here has a size

    @property
    def options(self) -> Options:
        return self.experiment.options

    @property
    def limit(self) -> float:
        return float(self.rows["cpu_limit"].max())

    def name(self, kind: str) -> str:
        return f"{kind}-{self.stem}" if self.stem else kind

    def title(self, text: str) -> str:
        return f"{text} ({self.label})" if self.label else text

    @cached_property
    def raced(self) -> bool:
        return bool(self.rows["round"].notna().any())

    @cached_property
    def compared(self) -> pd.DataFrame:
        """The rows that rankings and comparisons rest on."""
        return self.rows[self.rows["compared"]]

    @cached_property
    def encodings(self) -> list[str]:
        return in_order(self.rows["encoding"], self.experiment.description.encodings)

    @cached_property
    def configurations(self) -> list[str]:
        return configurations(self.experiment.description, self.rows)

    @cached_property
    def columns(self) -> dict[float | str, str]:
        """The heading of each column, in order."""
        columns = self.rows["column"].unique().tolist()
        if self.size:
            return {size: f"{self.size} {written(size)}" for size in sorted(columns)}
        return {name: name for name in columns}

    @cached_property
    def with_folders(self) -> "Group":
        """For tables only: beside a single column of all instances, one for each folder."""
        if list(self.columns) != [ALL] or self.rows["group"].nunique() < 2:
            return self
        apart = self.rows.assign(column=self.rows["group"].replace("", NO_FOLDER))
        return replace(
            self, rows=pd.concat([apart.sort_values("column"), self.rows], ignore_index=True)
        )

    @cached_property
    def cells(self) -> pd.DataFrame:
        return summarise(self.rows, ["configuration", "encoding", "column"])

    @property
    def climbed(self) -> bool:
        return self.experiment.description.climbed

    @cached_property
    def rankings(self) -> dict[str, Ranking]:
        """The advice for each configuration: over all sizes, or at the largest if it was `auto`."""
        if self.climbed:
            return {name: at_largest_size(sizes) for name, sizes in self.by_size.items() if sizes}
        return {
            name: rank(rows, self.size, self.encodings, self.options)
            for name, rows in self._by_configuration.items()
        }

    @cached_property
    def by_size(self) -> dict[str, dict[float, Ranking]]:
        """For each configuration, a ranking at each size. Empty if the instances have no size."""
        return {
            name: rank_each_size(rows, self.size, self.encodings, self.options, self.climbed)
            for name, rows in self._by_configuration.items()
            if self.size
        }

    @cached_property
    def _by_configuration(self) -> dict[str, pd.DataFrame]:
        rows = self.compared
        parts = {name: rows[rows["configuration"] == name] for name in self.configurations}
        return {name: own for name, own in parts.items() if (own["status"] != "unsupported").any()}

    def unsupported(self, configuration: str, encoding: str) -> int:
        """How many instances it does not support, including those that `split` left out."""
        rows = self.experiment.rows
        own = (rows["configuration"] == configuration) & (rows["encoding"] == encoding)
        for name in _dividing_parameters(self.experiment):
            own &= rows[name] == self.rows[name].iloc[0]
        return int(rows["instance"][own & (rows["status"] == "unsupported")].nunique())

    def race(self, configuration: str) -> RaceSummary | None:
        values = {name: written(value) for name, value in self.rows.iloc[0].items()}
        for race in self.experiment.description.races:
            fixed = race.parameters.keys() & _dividing_parameters(self.experiment)
            same = all(values[name] == written(race.parameters[name]) for name in fixed)
            if same and configuration_name(race.detection, race.solver) == configuration:
                return race
        return None

    @cached_property
    def baseline(self) -> str:
        """The user's choice, or a race's leader, or card3 (Asín et al.), or the most ranked."""
        rankings = self.rankings.values()
        leader = next((r.leader for r in rankings if r.leader and self.raced), None)
        for label in self.options.baseline, leader, "card3":
            for encoding in sorted(self.encodings, key=lambda encoding: encoding != label):
                if label and encoding.lower() == label.lower():
                    return encoding
        return max(self.encodings, key=lambda label: sum(label in r.places for r in rankings))

    @cached_property
    def formulas(self) -> dict[str, frozenset[str]]:
        """Equal for encodings that built the same formulas throughout, and for no others."""
        hashes = self.rows.groupby("encoding")["formula_hash"].unique()
        return {e: frozenset(hashes.get(e, ())) - {""} or frozenset([e]) for e in self.encodings}

    @cached_property
    def natives(self) -> list[str]:
        """The labels under which constraints go to the solver, so that clauses say nothing."""
        known = self.experiment.description.encodings
        return [e for e in self.encodings if (known[e].name if e in known else e) == "native"]

    def built_by_all(self, measure: str) -> dict[str, pd.DataFrame]:
        """For each detection method, the measure by column and instance, against the encodings.

        So that means are comparable, an instance is left out unless every encoding has a value
        for it. That does not hold for an encoding that has no value in the column or does not
        support all of it, which is NaN there; nor for a race, which draws seeds unevenly.
        """
        rows = self.rows
        if measure != "encode_seconds":
            rows = rows[~rows["encoding"].isin(self.natives)]
        rows = rows.assign(unsupported=rows["status"] == "unsupported")
        keys, frames = ["column", "instance", "encoding"], {}
        for method, part in rows.groupby("detection", sort=False):
            lacking = part.groupby(keys)["unsupported"].all().unstack(fill_value=False)
            values = part.groupby(keys)[measure].mean().unstack()
            values = values.mask(lacking.groupby(level="column").transform("any"))
            if not (self.raced and self.size):
                taking_part = values.notna().groupby(level="column").transform("any")
                values = values[(values.notna() == taking_part).all(axis=1)]
            frames[str(method)] = values.dropna(how="all")
        first = next(iter(frames.values()), None)
        if first is not None and all(frame.equals(first) for frame in frames.values()):
            return {"": first}
        return frames

    def formula_sizes(self, measure: str) -> dict[str, pd.DataFrame]:
        """The means of `built_by_all`, by encoding and column."""
        frames = self.built_by_all(measure)
        return {method: frame.groupby(level="column").mean().T for method, frame in frames.items()}


def split(experiment: Experiment) -> list[Group]:
    # Earlier releases could list a run twice: in the search for a size, and in the race.
    same_run = ["configuration", "encoding", *RUN]
    rows = experiment.rows.sort_values("compared", kind="stable")
    rows = rows.drop_duplicates(same_run, keep="last").sort_index()
    varying = _dividing_parameters(experiment)
    supported = rows["status"] != "unsupported"
    for other in "encoding", "instance":
        keys = [rows[name] for name in (*varying, "configuration", other)]
        rows = rows[supported.groupby(keys).transform("any")]
        supported = supported[rows.index]
    if not varying:
        return [_group(experiment, "", "", rows)] if len(rows) else []
    groups: dict[str, Group] = {}
    for values, part in rows.groupby(varying, sort=False):
        label = group_label(varying, values) or "others"
        stem = file_stem(label)
        while stem in groups:
            stem = f"{stem}-{len(groups) + 1}"
        groups[stem] = _group(experiment, label, stem, part)
    return list(groups.values())


def group_label(names: Iterable[str], values: Iterable[object]) -> str:
    pairs = zip(names, map(written, values), strict=True)
    return ", ".join(f"{name}={value}" for name, value in pairs if value)


def _group(experiment: Experiment, label: str, stem: str, rows: pd.DataFrame) -> Group:
    unit = rows["suite"].where(rows["suite"] != "", rows["instance"])
    size, column = None, unit if unit.nunique() <= _MOST_NAMED_COLUMNS else ALL
    if experiment.size in rows:
        sizes = typed_parameter(rows[experiment.size].astype(str))
        if pd.api.types.is_numeric_dtype(sizes):
            size, column = experiment.size, sizes
    return Group(experiment, label, stem, rows.assign(unit=unit, column=column), size)


def fixed_parameters(experiment: Experiment) -> list[str]:
    """The parameters that make another kind of problem, and not just another instance of it."""
    rows, parameters = experiment.rows, experiment.description.parameters
    pooled = {experiment.size, "seed", "paths", "puzzles", "call"}
    if "puzzles" in parameters:
        pooled.add("clues")  # counted in each puzzle, not chosen
    suites = rows[rows["suite"] != ""].groupby("suite")
    return [n for n in parameters if n not in pooled and (suites[n].nunique() == 1).all()]


def _dividing_parameters(experiment: Experiment) -> list[str]:
    return [name for name in fixed_parameters(experiment) if experiment.rows[name].nunique() > 1]


def configurations(description: Description, rows: pd.DataFrame) -> list[str]:
    """In the user's order of solvers, and for each solver, of detection methods."""
    pairs = rows.drop_duplicates("configuration")
    solvers = in_order(pairs["solver"], description.solvers)
    methods = in_order(pairs["detection"], description.detection)
    places = zip(
        map(solvers.index, pairs["solver"]), map(methods.index, pairs["detection"]), strict=True
    )
    return [name for _, name in sorted(zip(places, pairs["configuration"], strict=True))]


def in_order(column: pd.Series, order: Iterable[str]) -> list[str]:
    present = dict.fromkeys(column.unique())
    return [name for name in dict.fromkeys([*order, *present]) if name in present]
