"""Finding the records that bear on a claim, whatever their experiments and labels are called."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import PurePath
from typing import Any, Literal, TypeAlias, cast

import pandas as pd
from pydantic import BaseModel, ConfigDict, model_validator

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
    "minisat": r"minisat(2|22|-?gh|_core|_simp|_static)?",
    "modern": r"(cadical|kissat).*",
    "lingeling": r"lingeling",
    "sat4j": r"sat4j",
    "exact": r"exact",
}
_RELATIVE_TO_K = re.compile(r"k \+ (\d+)")


class Verdict(StrEnum):
    HOLDS = "holds"
    FAILS = "does not hold"
    INCONCLUSIVE = "inconclusive"
    NOT_RUN = "not run"


@dataclass(frozen=True)
class Finding:
    verdict: Verdict
    evidence: str
    basis: str = ""  # the sizes and limits that the verdict rests on
    experiments: tuple[str, ...] = ()


NOTHING = Finding(Verdict.NOT_RUN, "No record bears on this.")


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Variant(Strict):
    """A catalogue encoding with exactly these parameters set. A value may be `k + 2`."""

    name: str
    parameters: dict[str, Any] = {}

    @model_validator(mode="before")
    @classmethod
    def _as_in_a_configuration(cls, value: Any) -> Any:
        if isinstance(value, str):
            return {"name": value}
        return {"name": value["name"], "parameters": _without(value, "name")}

    def __str__(self) -> str:
        settings = ", ".join(f"{key} {value}" for key, value in self.parameters.items())
        return f"{self.name} ({settings})" if settings else self.name

    def among(self, rows: pd.DataFrame, labels: Mapping[str, Any]) -> pd.Series:
        """Which rows are of this variant, given what the experiment's labels stand for."""
        mask = pd.Series(False, index=rows.index)
        for label, used in labels.items():
            given = used.get("parameters", {})
            if catalogue_name(used) != self.name or given.keys() != self.parameters.keys():
                continue
            matches = rows["encoding"] == label
            for key, value in self.parameters.items():
                if relative := _RELATIVE_TO_K.fullmatch(str(value)):
                    matches &= rows["k"] + int(relative[1]) == given[key]
                else:
                    matches &= given[key] == value
            mask |= matches
        return mask


class Selection(Strict):
    """The part of every judge that says which records it reads."""

    kind: Literal["runs", "sizes", "properties", "circuits", "recovery"] = "runs"
    families: list[str] = []
    where: str | None = None  # a pandas expression over the columns of the records

    def select(
        self, experiments: Iterable[Experiment], variants: Sequence[Variant] = ()
    ) -> pd.DataFrame:
        """The rows that apply, with `variant`, `origin` (experiment), `axes` and `role`."""
        parts = []
        for experiment in experiments:
            meta, rows = experiment.meta, experiment.rows
            if meta["kind"] != self.kind or rows.empty:
                continue
            if self.families and meta["family"] not in self.families:
                continue
            if self.where:
                rows = rows.loc[satisfying(rows, self.where)]
            rows = rows.assign(origin=meta["name"], axes=" ".join(_axes(meta)))
            if self.kind == "runs":
                roles = {label: role_of(used["spec"]) for label, used in meta["solvers"].items()}
                rows = rows.assign(role=rows["solver"].map(roles))
            if self.kind == "circuits":
                rows = rows.assign(encoding=rows["circuit"])
                labels = {name: {"name": name} for name in rows["circuit"].unique()}
            else:
                labels = meta["encodings"]
            rows = rows.loc[rows["status"] != "unsupported"]
            if variants:
                parts += [rows.loc[v.among(rows, labels)].assign(variant=str(v)) for v in variants]
            else:
                encoded = [e for e in labels if catalogue_name(labels[e]) not in ("", "native")]
                rows = rows.loc[rows["encoding"].isin(encoded)]
                parts.append(rows.assign(variant=rows["encoding"]))
        parts = [part for part in parts if not part.empty]
        return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()


def catalogue_name(used: Mapping[str, Any]) -> str:
    """Empty for a user's own encoding, of which the papers say nothing, whatever it is called."""
    return "" if str(used.get("source")).endswith(".py") else used["name"]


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


def role_of(spec: Mapping[str, Any] | str) -> Role | None:
    """What a solver stands for, by the program that it runs and not by its label."""
    if not isinstance(spec, str):
        spec = spec.get("pysat") or spec.get("preset") or spec.get("command") or ""
    words = [*map(str, spec)] if isinstance(spec, list) else str(spec).split()
    program = PurePath(words[0].strip("'\"")).name.lower() if words else ""
    return next((role for role, name in _PROGRAMS.items() if re.fullmatch(name, program)), None)


def absent(variants: Sequence[Variant], rows: pd.DataFrame) -> str:
    """The variants that have no row, as a list for a sentence."""
    present = set(rows["variant"])
    return ", ".join(str(variant) for variant in variants if str(variant) not in present)


def finding(verdict: Verdict, evidence: str, rows: pd.DataFrame) -> Finding:
    """A finding, with the sizes and limits of the rows that it was drawn from."""
    axes = dict.fromkeys(axis for axes in rows["axes"].unique() for axis in axes.split())
    facts = [_span(axis, rows[axis]) for axis in axes if rows[axis].notna().any()]
    if "cpu_limit" in rows:
        facts += [
            plural(rows["instance"].nunique(), "instance"),
            plural(rows["repetition"].nunique(), "repetition"),
            _span("CPU limit", rows["cpu_limit"]) + " s",
        ]
    return Finding(verdict, evidence, "; ".join(facts), tuple(rows["origin"].unique()))


def written(value: Any) -> str:
    """A value of a record, as a sentence shows it."""
    if pd.api.types.is_bool(value):
        return "true" if value else "false"
    if isinstance(value, str):
        return value
    return f"{value:,.0f}" if float(value).is_integer() and value < 1e15 else f"{value:,.4g}"


def _span(name: str, column: pd.Series) -> str:
    if name == "sizes":  # each cell lists the n that were tried
        name, column = "n", column.dropna().astype(str).str.split().explode().astype(int)
    values = sorted(column.dropna().unique())
    if len(values) > 3 and pd.api.types.is_number(values[0]):
        return f"{name} {written(values[0])} to {written(values[-1])}"
    return f"{name} {', '.join(map(written, values))}"


def _axes(meta: Mapping[str, Any]) -> list[str]:
    fixed = {"sizes": ["n", "k"], "properties": ["k", "sizes"], "circuits": ["n"]}
    if meta["kind"] in fixed:
        return fixed[meta["kind"]]
    if meta.get("size") is None:
        return []
    return [name for name in meta["parameters"] if name not in ("seed", "puzzles")]


def _without(mapping: Mapping[str, Any], key: str) -> dict[str, Any]:
    return {name: value for name, value in mapping.items() if name != key}
