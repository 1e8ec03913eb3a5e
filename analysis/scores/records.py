"""An experiment's records, typed and scored, and the groups that must not be pooled."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...formula.errors import InputError
from ..options import Options

SOLVED = ("sat", "unsat")
# Gravest first: a cell or a note that mixes several is named after the first.
UNSOLVED = ("wrong", "error", "timeout", "memout", "too-large", "skipped")

_NUMBERS = frozenset(
    {"repetition", "variables", "auxiliaries", "clauses", "constraints", "peak_memory_mb"}
    | {"conflicts", "decisions", "propagations", "restarts", "cpu_limit"}
    | {"gates", "planted", "recovered", "found"}
)
_FLAGS = frozenset({"arc_consistent", "correct", "conflict", "ac_plus", "checked"})


@dataclass(frozen=True, eq=False)
class Experiment:
    """`meta` is experiment.json. In `rows`, unknown text is "", and unknown numbers are NaN.

    Runs have three more columns: `solved`, `par2` (NaN where unsupported), and
    `configuration`, which names the solver together with the detection before it.
    """

    folder: Path
    meta: dict[str, Any]
    rows: pd.DataFrame

    @cached_property
    def options(self) -> Options:
        return Options(**(self.meta.get("analysis") or {}))

    @property
    def size(self) -> str | None:
        """The column that holds the instance size, if the family has one."""
        return self.meta.get("size")


def load(folder: Path) -> Experiment:
    """Read an experiment of any kind."""
    try:
        meta = json.loads((folder / "experiment.json").read_text(encoding="utf-8"))
        path = folder / ("runs.csv" if meta["kind"] == "runs" else "records.csv")
        rows = pd.read_csv(path, dtype=str, na_filter=False, encoding="utf-8-sig")
        rows = _typed(rows, meta)
        return Experiment(folder, meta, _scored(rows) if meta["kind"] == "runs" else rows)
    except KeyError as error:
        raise InputError(f"{folder}: the records lack {error}; run the workflow again") from error
    except (OSError, ValueError) as error:
        raise InputError(f"{folder}: cannot read the records: {error}") from error


def _typed(text: pd.DataFrame, meta: dict[str, Any]) -> pd.DataFrame:
    parameters = set(meta.get("parameters") or ()) | {"n", "k"}
    columns = {}
    for name in map(str, text.columns):
        column = text[name]
        if name in _NUMBERS or name.endswith("_seconds"):
            columns[name] = column.replace("", "nan").astype(float)
        elif name in _FLAGS:
            columns[name] = column.str.lower().map({"true": True, "false": False}).astype("boolean")
        else:
            # The apostrophe only keeps spreadsheets from reading a name as a formula.
            column = column.map({value: value.removeprefix("'") for value in column.unique()})
            columns[name] = _parameter(column) if name in parameters else column
    return pd.DataFrame(columns)


def _parameter(column: pd.Series) -> pd.Series:
    """Booleans or numbers if all values are, and otherwise text."""
    if set(column.unique()) <= {"true", "false"}:
        return column == "true"
    numbers = pd.to_numeric(column, errors="coerce")
    return numbers if np.isfinite(numbers).all() else column


def _scored(rows: pd.DataFrame) -> pd.DataFrame:
    strange = set(rows["status"].unique()) - {*SOLVED, *UNSOLVED, "unsupported"}
    if strange:
        raise InputError(f"runs.csv has the unknown status '{min(strange)}'")
    solved = rows["status"].isin(SOLVED)
    supported = rows["status"] != "unsupported"
    par2 = rows["cpu_seconds"].where(solved, 2 * rows["cpu_limit"]).where(supported)
    if par2[supported].isna().any():
        raise InputError("runs.csv has a run without its cpu_seconds or cpu_limit")
    detected = rows["detection"].astype(str) + " + " + rows["solver"].astype(str)
    return rows.assign(
        solved=solved,
        par2=par2,
        repetition=rows["repetition"].astype(int),
        configuration=rows["solver"].where(rows["detection"].isin(["none", ""]), detected),
    )
