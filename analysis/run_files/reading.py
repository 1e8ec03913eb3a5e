"""Reads and checks a file of runs, whether cardlab wrote it or a person did."""

from collections.abc import Callable
from pathlib import Path
from typing import cast

import numpy as np
import pandas as pd

from ...formula.errors import InputError
from ...formula.formats.causes import broken
from ...formula.formats.spreadsheet import read_sheet
from ...formula.formats.text import display_name
from ..scores.par2 import SOLVED, UNSOLVED
from ..scores.records import NUMBERS, RUN, RUN_COLUMNS, unescaped

_REQUIRED = ("instance", "encoding", "status", "cpu_seconds", "cpu_limit")
ANSWERED = ("solved", *SOLVED)
_STATUSES = (*ANSWERED, *UNSOLVED, "unsupported")
_NO_NUMBER = ["", "-", "–", "?", "na", "n/a", "#n/a", "nan", "none", "null", "inf", "<na>"]
# A number for each decimal mark. D is that mark, and T the other, which may separate thousands.
_NUMBER = r"\+?(?:(?:[1-9]\d{0,2}(?:T\d{3})+|\d+)(?:D\d*)?|D\d+)(?:e[+-]?\d+)?"
_NOTATIONS = {
    mark: _NUMBER.replace("D", f"[{mark}]").replace("T", f"[{other}]")
    for mark, other in (".,", ",.")
}


def read_runs(path: Path) -> pd.DataFrame:
    """The runs, by their lines in the file. The known columns of numbers are floats."""
    sheet = read_sheet(path, _REQUIRED, [*RUN_COLUMNS, "size"])
    name = display_name(path)
    if not sheet.rows:
        raise InputError(f"{name} has a header, but no runs")
    text = pd.DataFrame(list(sheet.rows.values()), list(sheet.rows), sheet.header, dtype=str)
    text = unescaped(text.loc[:, ~text.columns.duplicated() & (text.columns != "")])
    for column in text.columns.intersection(["instance", "encoding", "solver", "group"]):
        text[column] = text[column].str.normalize("NFC")  # macOS writes é as two characters

    def refuse(faulty: pd.Series, cause: Callable[[pd.Series], object]) -> None:
        if faulty.any():
            line, run = next(text[faulty].iterrows())
            raise broken(name, cast(int, line), str(cause(run)))

    for column in "instance", "encoding", "status":
        refuse(text[column] == "", lambda _, column=column: f"this run has no {column}")
    status = text["status"].str.lower()
    refuse(~status.isin(_STATUSES), _unknown_status)
    numeric = [str(column) for column in text if column in NUMBERS]
    runs = text.assign(status=status, **_numbers(text[numeric], sheet.delimiter, name))
    untimed = status.isin(ANSWERED) & runs["cpu_seconds"].isna()
    refuse(untimed, lambda _: "this run was solved, but has no cpu_seconds")
    refuse(~(runs["cpu_limit"] > 0), lambda _: "this run needs a cpu_limit above 0")
    runs["repetition"] = runs["repetition"].fillna(0) if "repetition" in runs else 0
    refuse(runs["repetition"] % 1 != 0, lambda _: "a repetition is a whole number")
    # In the files of earlier releases, a column of this name is a parameter.
    if "cost" in runs and ("problem_hash" in runs or "formula_hash" not in runs):
        runs["cost"] = runs["cost"].mask(runs["cost"].str.lower().isin(_NO_NUMBER), "")
        refuse(
            ~runs["cost"].str.fullmatch(r"(-?\d+(\.\d+)?)?"), lambda _: "a cost is a plain number"
        )
    if "experiment" in runs:
        first = runs["experiment"].iloc[0]
        cause = "belongs to another experiment than the first; give each experiment its own file"
        refuse(runs["experiment"] != first, lambda _: f"this run {cause}")
    runs["instance"] = _distinct_instances(runs)
    _refuse_repeats(runs, name)
    return runs


def _unknown_status(run: pd.Series) -> str:
    return f"unknown status '{run['status']}'; choose from: {', '.join(_STATUSES)}"


def _numbers(text: pd.DataFrame, delimiter: str, name: str) -> dict[str, pd.Series]:
    """One decimal mark holds for the whole file, so its other numbers tell what 1,800 is."""
    cells = pd.Series(pd.unique(text.to_numpy().ravel()), dtype=str)
    # Spaces and apostrophes separate thousands, and some people write the unit.
    bare = cells.str.lower().str.replace(r"(?<=\d)[\s'’](?=\d{3})|(?<=\d)\s*s$", "", regex=True)
    bare = bare.mask(bare.isin(_NO_NUMBER))
    misfits = {
        mark: cells[bare.notna() & ~bare.str.fullmatch(pattern, na=False)]
        for mark, pattern in _NOTATIONS.items()
    }
    mark = min(misfits, key=lambda mark: len(misfits[mark]))

    def refusal(wrong: pd.Series, cause: str) -> InputError:
        row, column = np.argwhere(text.isin(wrong.tolist()).to_numpy())[0]
        value = f"{text.columns[column]} is '{text.iat[row, column]}'"
        return broken(name, text.index.tolist()[row], f"{value}, {cause}")

    if len(misfits[mark]):
        raise refusal(misfits[mark], f"but must be a number from 0, such as 1{mark}5")
    if not any(map(len, misfits.values())):
        doubtful = cells[cells.str.contains(",")]
        if len(doubtful) and delimiter != ";":
            raise refusal(doubtful, "where the comma may mark decimals or thousands; use a point")
        mark = "," if len(doubtful) else "."
    plain = bare.str.replace({".": ",", ",": "."}[mark], "").str.replace(",", ".")
    values = pd.Series(plain.astype(float).to_numpy(), cells)
    if np.isinf(values).any():
        raise refusal(cells[(values == np.inf).to_numpy()], "which is too large")
    return {str(column): text[column].map(values) for column in text}


def _distinct_instances(runs: pd.DataFrame) -> pd.Series:
    """A name that occurs in several groups or at several sizes stands for several instances."""
    names = runs["instance"]
    for column in (column for column in ("group", "size") if column in runs):
        shared = runs[column].groupby(names).transform("nunique") > 1
        names = names.mask(shared, runs[column] + "/" + names)
    return names


def _refuse_repeats(runs: pd.DataFrame, name: str) -> None:
    keys = runs.filter([*RUN, "encoding", "solver", "detection"])
    if "round" in runs:  # earlier releases could list a run in the search for a size, and again
        keys = keys.assign(search=runs["round"] == 0)
    if (repeated := keys.duplicated()).any():
        line = cast(int, repeated.idxmax())
        run, first = keys.loc[line], (keys == keys.loc[line]).all(axis=1).idxmax()
        cause = (
            f"the run of {run['encoding']} on {run['instance']} repeats line {first}; remove one, "
            "or tell them apart in a column `repetition` or `solver`"
        )
        raise broken(name, line, cause)
