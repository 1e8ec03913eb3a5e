"""An experiment's records, typed and scored."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from ...formula.errors import InputError
from ..description import Description
from ..options import Options
from .par2 import SOLVED, UNSOLVED, crashed, par2, scored_seconds, scored_status

RUN = ["instance", "repetition"]  # what two encodings must share to be compared

_RUN_TEXTS = """instance suite group encoding solver detail cost proof formula_hash problem_hash
    solver_version cardlab_version cpu_model measured_at log confirms"""
_RUN_NUMBERS = """variables auxiliaries clauses constraints detect_seconds encode_seconds
    load_seconds solve_seconds propagate_seconds cpu_seconds wall_seconds peak_memory_mb conflicts
    decisions propagations restarts cpu_limit order_seconds round"""
# What a column of runs holds where a file lacks it.
_ABSENT = (
    dict.fromkeys(_RUN_TEXTS.split(), "")
    | dict.fromkeys(_RUN_NUMBERS.split(), np.nan)
    | {"detection": "none", "repetition": 0}
)
RUN_COLUMNS = (*_ABSENT, "experiment", "family", "status", "timing", "skipped_after")
NUMBERS = frozenset({*_RUN_NUMBERS.split(), "repetition", "gates", "planted", "recovered", "found"})
_FLAGS = frozenset({"arc_consistent", "correct", "conflict", "ac_plus", "checked"})


@dataclass(frozen=True, eq=False)
class Experiment:
    """In `rows`, unknown text is "", and unknown numbers are NaN.

    `cost` is text, since a float would round it. Runs have further columns:

    solved
    crashed        an error, or a skip that an error caused: no evidence for or against anyone
    seconds        the time that is scored
    par2           NaN where unsupported or crashed
    compared       false in round 0, in which earlier releases searched for a size
    configuration  the solver, together with the detection before it
    """

    folder: Path
    description: Description
    rows: pd.DataFrame

    @property
    def options(self) -> Options:
        return self.description.analysis

    @property
    def size(self) -> str | None:
        """The column that holds the instance size, if the family has one."""
        return self.description.size


def load(folder: Path) -> Experiment:
    """Read an experiment of any kind."""
    description = Description.read(folder / "experiment.json")
    try:
        path = folder / description.records
        text = pd.read_csv(path, dtype=str, na_filter=False, encoding="utf-8-sig")
        return experiment_of(unescaped(text), description, folder)
    except KeyError as error:
        raise InputError(f"{folder}: the records lack {error}; run the workflow again") from error
    except (OSError, ValueError) as error:
        raise InputError(f"{folder}: cannot read the records: {error}") from error


def unescaped(text: pd.DataFrame) -> pd.DataFrame:
    """Without the apostrophes that keep spreadsheets from reading a name as a formula."""
    names = [str(name) for name in text if name not in NUMBERS]
    escaped = [name for name in names if any(cell[:1] == "'" for cell in text[name].unique())]
    return text.assign(**{name: text[name].str.removeprefix("'") for name in escaped})


def experiment_of(records: pd.DataFrame, description: Description, folder: Path) -> Experiment:
    """From records under the column names of runs.csv, as text or as numbers.

    Runs need `instance`, `encoding`, `status`, `cpu_seconds`, `cpu_limit`, and the description's
    parameters.
    """
    rows = pd.DataFrame({name: _typed(records[name], description) for name in records})
    if description.kind == "runs":
        rows = _scored(_completed(rows, description), description.analysis)
    return Experiment(folder, description, rows)


def configuration_name(detection: str, solver: str) -> str:
    return solver if detection in ("none", "") else f"{detection} + {solver}"


def _typed(column: pd.Series, description: Description) -> pd.Series:
    name = str(column.name)
    if name in NUMBERS:
        return column.replace("", "nan").astype(float)
    column = column.astype("str").fillna("")
    if name in _FLAGS:
        return column.str.lower().map({"true": True, "false": False}).astype("boolean")
    if name in {*description.parameters, "n", "k"} - {"paths", "puzzles"}:
        return typed_parameter(column)
    return column


def typed_parameter(column: pd.Series) -> pd.Series:
    """Booleans or numbers if all values are, and otherwise text.

    Only Python's own spelling of a number counts, so "01" and "1.10" stay text. So does a column
    in which two values would become one, such as "1" and "1.0".
    """
    texts = column.unique().tolist()
    if set(texts) <= {"true", "false"}:
        return column == "true"
    if None in (values := list(map(_number, texts))):
        return column
    numbers = column.map(dict(zip(texts, values, strict=True)))
    return numbers if numbers.nunique() == len(texts) else column


def _number(text: str) -> float | None:
    for kind in int, float:
        with suppress(ValueError):
            if str(value := kind(text)) == text and abs(value) < 2**63:
                return value
    return None


def _completed(rows: pd.DataFrame, description: Description) -> pd.DataFrame:
    """With the columns and statuses that earlier versions and other programs do not write."""
    rows = rows.assign(**{name: value for name, value in _ABSENT.items() if name not in rows})
    if "timing" not in rows:
        timings = {
            label: "python" if solver.in_process else "solver"
            for label, solver in description.solvers.items()
        }
        rows["timing"] = rows["solver"].map(lambda label: timings.get(str(label), ""))
        rows["timing"] = rows["timing"].astype(str).where(rows["cpu_seconds"].notna(), "")
    if "skipped_after" not in rows:
        rows["skipped_after"] = _causes_of_skips(rows, description)
    unbuilt = rows["detail"].str.startswith("while building the formula")
    rows.loc[unbuilt & (rows["status"] == "timeout"), "status"] = "encode-timeout"
    # What a build took until it was stopped is not the time to build.
    rows.loc[rows["status"] == "encode-timeout", "encode_seconds"] = np.nan
    return rows


def _causes_of_skips(rows: pd.DataFrame, description: Description) -> pd.Series:
    """An error anywhere among the failures in a row that ended a series; else the last of them."""
    causes = pd.Series("", index=rows.index)
    if description.size not in rows or not (rows["status"] == "skipped").any():
        return causes
    fixed = [name for name in description.parameters if name != description.size]
    series = rows[["encoding", "detection", "solver", "repetition", *fixed]].to_numpy().tolist()
    order = np.argsort(pd.to_numeric(rows[description.size], errors="coerce"), kind="stable")
    statuses, failures = rows["status"].tolist(), {}
    for at in order:
        key, status = tuple(series[at]), statuses[at]
        if status in SOLVED:
            failures.pop(key, None)
        elif status == "skipped":
            causes.iloc[at] = failures.get(key, "")
        elif status in ("timeout", "memout", "error") and failures.get(key) != "error":
            failures[key] = status
    return causes


def _scored(rows: pd.DataFrame, options: Options) -> pd.DataFrame:
    status = rows["status"].replace("solved", SOLVED[0])  # scored like either answer
    if strange := set(status.unique()) - {*SOLVED, *UNSOLVED, "unsupported"}:
        raise InputError(f"runs.csv has the unknown status '{min(strange)}'")
    causes, limits = rows["skipped_after"].tolist(), rows["cpu_limit"].tolist()
    solving = [None if np.isnan(time) else time for time in rows["solve_seconds"].tolist()]
    preparation = rows["order_seconds"].fillna(0) + rows["detect_seconds"].fillna(0)
    times = rows["cpu_seconds"].tolist(), solving, preparation.tolist()
    encoding = rows["encode_seconds"].fillna(0).tolist()
    seconds = list(map(partial(scored_seconds, options.time), *times, encoding))
    statuses = list(map(partial(scored_status, options.time), status.tolist(), seconds, limits))
    scores = list(map(par2, statuses, causes, seconds, limits))
    if any(score is not None and np.isnan(score) for score in scores):
        raise InputError("runs.csv has a run without its cpu_seconds or cpu_limit")
    names = map(configuration_name, rows["detection"].tolist(), rows["solver"].tolist())
    return rows.assign(
        status=rows["status"].where(status == statuses, statuses),
        solved=np.isin(statuses, SOLVED),
        crashed=np.array(list(map(crashed, statuses, causes)), bool),
        seconds=np.array(seconds, float),
        par2=np.array(scores, float),
        compared=rows["round"] != 0,
        repetition=rows["repetition"].astype(int),
        configuration=list(names),
    )
