"""The runs of a results folder as one DataFrame, for figures and tables of one's own."""

import os
from pathlib import Path

import pandas as pd

from ..formula.errors import InputError
from .scores.records import Experiment, load, typed_parameter

_WORKING_COLUMNS = ["crashed", "seconds", "compared", "configuration"]
_COUNTS = """variables auxiliaries clauses constraints conflicts decisions propagations restarts
    round"""


def load_runs(folder: str | os.PathLike[str] = "results") -> pd.DataFrame:
    """Every experiment's runs.csv under `folder`, which may also be one experiment's folder.

    Counts and costs are integers, `measured_at` is a time in UTC, and names are as they were
    configured. Two columns are added: `solved`, and the score `par2`, which is NaN for a run that
    crashed or is unsupported.
    """
    if not isinstance(folder, str | os.PathLike):
        raise InputError(f"load_runs takes the path of a results folder, not {folder!r}")
    path = Path(folder).expanduser()
    if path.name == "runs.csv" and path.is_file():
        path = path.parent
    if not path.is_dir():
        raise InputError(f"there is no folder {path}")
    files = list(path.glob("runs.csv")) or sorted(path.glob("*/runs.csv"))
    if not files:
        raise InputError(f"neither {path} nor a folder in it holds a runs.csv")
    experiments = [load(file.parent) for file in files]
    runs = pd.concat(map(_published, experiments), ignore_index=True)
    for name in _COUNTS.split():
        if not (runs[name].abs() >= 2**53).any():  # the clauses of a formula too large to build
            runs[name] = runs[name].astype("Int64")
    runs["measured_at"] = pd.to_datetime(runs["measured_at"], utc=True, errors="coerce")
    return runs


def _published(experiment: Experiment) -> pd.DataFrame:
    """The rows for users. Parameters get nullable types, since other families lack them."""
    rows = experiment.rows.drop(columns=_WORKING_COLUMNS)
    for name in set(experiment.description.parameters) - {"paths", "puzzles"}:
        column = rows[name]
        if pd.api.types.is_string_dtype(column):  # which it also is if some instances lack it
            column = typed_parameter(column[column != ""])
            if pd.api.types.is_numeric_dtype(column) and len(column):
                rows[name] = column.convert_dtypes()
        elif not pd.api.types.is_float_dtype(column):
            rows[name] = column.convert_dtypes()
    if "cost" not in experiment.description.parameters:
        costs = [int(cost) if cost else None for cost in rows["cost"]]
        fits = all(abs(cost or 0) < 2**63 for cost in costs)
        rows["cost"] = pd.array(costs, "Int64" if fits else object)
    return rows
