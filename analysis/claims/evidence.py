"""Selecting the records that a claim is about, whatever their experiments are called."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal, TypeAlias, cast

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, JsonValue, model_validator
from pysat.solvers import SolverNames

from ..description import Description, EncodingUsed, Kind, SolverUsed
from ..scores.groups import fixed_parameters, group_label
from ..scores.records import Experiment
from ..text import plural

Role: TypeAlias = Literal["minisat", "modern", "lingeling", "sat4j", "exact"]

ROLE_TITLES: dict[Role, str] = {
    "minisat": "MiniSat",
    "modern": "a modern solver",
    "lingeling": "Lingeling",
    "sat4j": "Sat4j",
    "exact": "Exact",
}
_PROGRAMS: dict[Role, str] = {
    "minisat": r"minisat(2|22|-?gh|-?ep|_core|_simp|_static)?",
    "modern": r"(cadical|kissat).*",
    "lingeling": r"lingeling",
    "sat4j": r"sat4j",
    "exact": r"exact",
}
_PYSAT_NAMES = {
    short: name
    for name, shorts in vars(SolverNames).items()
    if isinstance(shorts, tuple)
    for short in shorts
}
_RELATIVE_TO_K = re.compile(r"k \+ (\d+)")


class ClaimVerdict(StrEnum):
    HOLDS = "holds"
    FAILS = "does not hold"
    INCONCLUSIVE = "inconclusive"
    NOT_RUN = "not run"


@dataclass(frozen=True)
class Finding:
    verdict: ClaimVerdict
    evidence: str
    basis: str = ""  # the sizes and limits that the verdict rests on
    experiments: tuple[str, ...] = ()


NOTHING = Finding(ClaimVerdict.NOT_RUN, "No record is about this claim.")


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Variant(Strict):
    """A catalogue encoding with exactly these parameters set. A value may be `k + 2`."""

    name: str
    parameters: dict[str, JsonValue] = {}

    @model_validator(mode="before")
    @classmethod
    def _as_in_a_configuration(cls, value: str | dict[str, JsonValue]) -> dict[str, JsonValue]:
        if isinstance(value, str):
            return {"name": value}
        parameters = {key: setting for key, setting in value.items() if key != "name"}
        return {"name": value["name"], "parameters": parameters}

    def __str__(self) -> str:
        settings = ", ".join(f"{key} {value}" for key, value in self.parameters.items())
        return f"{self.name} ({settings})" if settings else self.name

    def among(self, rows: pd.DataFrame, labels: Mapping[str, EncodingUsed]) -> np.ndarray:
        """Which rows are of this variant, given what the experiment's labels stand for."""
        mask = np.zeros(len(rows), bool)
        for label, used in labels.items():
            given = used.parameters
            if used.catalogue_name != self.name or given.keys() != self.parameters.keys():
                continue
            matches = rows["encoding"] == label
            for key, value in self.parameters.items():
                if relative := _RELATIVE_TO_K.fullmatch(str(value)):
                    matches &= rows["k"] + int(relative[1]) == given[key]
                else:
                    matches &= given[key] == value
            mask |= matches.to_numpy()
        return mask


class Selection(Strict):
    """The part of every judge that says which records it reads."""

    kind: Kind = "runs"
    families: list[str] = []
    where: str | None = None  # a pandas expression over the columns of the records

    def select(
        self, experiments: Iterable[Experiment], variants: Sequence[Variant] = ()
    ) -> pd.DataFrame:
        """The rows that apply, with `variant`, `origin` (experiment) and `axes`.

        Runs also get `role`, `score`, `tie_factor`, `time`, `size_value`, `raced_size` (the size,
        if the race climbed) and `problem` (the family with the parameters that must not be pooled).
        """
        parts = [
            part
            for experiment in experiments
            if experiment.description.kind == self.kind
            and (not self.families or experiment.description.family in self.families)
            for part in self._parts(experiment, variants)
            if not part.empty
        ]
        return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()

    def _parts(self, experiment: Experiment, variants: Sequence[Variant]) -> list[pd.DataFrame]:
        description, rows = experiment.description, experiment.rows
        labels = description.encodings
        if self.kind == "circuits":
            rows = rows.assign(encoding=rows["circuit"])
            labels = {name: EncodingUsed(name=name) for name in rows["circuit"].unique()}
        if self.where:
            rows = rows.loc[satisfying(rows, self.where)]
        rows = rows.loc[rows["status"] != "unsupported"]
        if self.kind == "runs":
            rows = _with_settings(rows.loc[rows["compared"]], experiment)
        rows = rows.assign(origin=description.name, axes=" ".join(_axes(description)))
        if variants:
            return [rows.loc[v.among(rows, labels)].assign(variant=str(v)) for v in variants]
        encoded = [e for e, used in labels.items() if used.catalogue_name not in ("", "native")]
        rows = rows.loc[rows["encoding"].isin(encoded)]
        return [rows.assign(variant=rows["encoding"])]


def _with_settings(rows: pd.DataFrame, experiment: Experiment) -> pd.DataFrame:
    description, fixed = experiment.description, fixed_parameters(experiment)
    roles = {label: role_of(used) for label, used in description.solvers.items()}
    values = rows[fixed].astype(object).to_numpy().tolist()
    problems = [f"{description.family} {group_label(fixed, own)}".strip() for own in values]
    return rows.assign(
        role=rows["solver"].map(roles),
        problem=problems,
        score=description.analysis.score,
        tie_factor=description.analysis.tie_factor,
        size_value=rows[description.size] if description.size else 0,
        time=description.analysis.time,
        raced_size=rows[description.size] if description.climbed else np.nan,
    )


def columns_in(expression: str) -> list[str]:
    """The names in an expression that are neither functions, keywords nor quoted text."""
    names = re.findall(r"(?<![\w.])[a-z_]\w*\b(?!\()", re.sub(r"'[^']*'", "", expression))
    return [name for name in dict.fromkeys(names) if name not in ("and", "or", "not", "in")]


def satisfying(rows: pd.DataFrame, expression: str) -> pd.Series:
    """Where the expression is true. It is not where a column that it needs is absent or empty."""
    needed = columns_in(expression)
    if not set(needed) <= set(rows.columns):
        return pd.Series(False, index=rows.index)
    known = rows[needed].dropna().astype(object).infer_objects()
    if known.empty:
        return pd.Series(False, index=rows.index)
    result = cast(pd.Series, known.eval(expression, engine="python"))
    return result.astype(bool).reindex(rows.index, fill_value=False)


def role_of(solver: SolverUsed) -> Role | None:
    """What a solver stands for, by the program that it runs and not by its label."""
    program = solver.program
    if solver.in_process:
        program = _PYSAT_NAMES.get(program, program)
    return next((role for role, name in _PROGRAMS.items() if re.fullmatch(name, program)), None)


def absent(variants: Sequence[Variant], rows: pd.DataFrame) -> str:
    """The variants that have no row, as a list for a sentence."""
    present = set(rows["variant"])
    return ", ".join(str(variant) for variant in variants if str(variant) not in present)


def finding(verdict: ClaimVerdict, evidence: str, rows: pd.DataFrame) -> Finding:
    """A finding, with the sizes and limits of the rows that it was drawn from."""
    axes = dict.fromkeys(axis for axes in rows["axes"].unique() for axis in axes.split())
    facts = [_span(axis, rows[axis]) for axis in axes if (rows[axis].dropna() != "").any()]
    if "cpu_limit" in rows:
        facts += [
            plural(rows["instance"].nunique(), "instance"),
            plural(rows["repetition"].nunique(), "repetition"),
            _span("CPU limit", rows["cpu_limit"]) + " s",
        ]
        facts += ["loading not scored"] * bool((rows["time"] == "solve").any())
    return Finding(verdict, evidence, "; ".join(facts), tuple(rows["origin"].unique()))


def written(value: bool | float | str) -> str:
    """A value of a record, as a sentence shows it."""
    if pd.api.types.is_bool(value):
        return "true" if value else "false"
    if isinstance(value, str):
        return value
    return f"{value:,.0f}" if float(value).is_integer() and value < 1e15 else f"{value:,.4g}"


def _span(name: str, column: pd.Series) -> str:
    if name == "sizes":  # each cell lists the n that were tried
        name, column = "n", column.dropna().astype(str).str.split().explode().astype(int)
    values = sorted(set(column.dropna().unique()) - {""})
    if len(values) > 3 and not isinstance(values[0], str):
        return f"{name} {written(values[0])} to {written(values[-1])}"
    return f"{name} {', '.join(map(written, values))}"


def _axes(description: Description) -> list[str]:
    fixed = {"sizes": ["n", "k"], "properties": ["k", "sizes"], "circuits": ["n"]}
    if description.kind in fixed:
        return fixed[description.kind]
    return [
        name for name in description.parameters if name not in ("seed", "puzzles", "paths", "call")
    ]
