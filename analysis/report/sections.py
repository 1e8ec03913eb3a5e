"""What the report shows of each experiment, cut down so that the page stays small."""

import itertools
from collections.abc import Hashable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

import pandas as pd

from ...formula.errors import InputError
from ..description import Description
from ..outputs import Outputs, read_outputs
from ..scores.records import Experiment
from .tables import ShownTable, shown_table

_MOST_ROWS = 400  # of one table
_MOST_CELLS = 20_000  # of one experiment; its further tables are only linked
_MOST_FAILURES = 200
_WHERE = ("instance", "n", "k", "encoding", "circuit", "detection", "solver", "repetition")
_Item = TypeVar("_Item")


class Section(NamedTuple):
    folder: str  # as seen from the page
    has_records: bool  # whether the folder holds the file of records
    description: Description
    statuses: dict[str, int]
    measured: list[str]  # the times of the first and the last measurement, with their zone
    outputs: Outputs
    median: ShownTable | None  # which stands above the figures
    tables: list[ShownTable]


class OtherExperiment(NamedTuple):
    """An experiment of another configuration, whose folder is still there."""

    folder: str
    name: str
    files: list[str]  # within the folder
    sentences: list[str]


class Failure(NamedTuple):
    experiment: str
    where: str
    detail: str
    log: str


class FailureList(NamedTuple):
    status: str
    total: int
    shown: list[Failure]


def section(experiment: Experiment, results: Path) -> Section:
    outputs, rows = read_outputs(experiment.folder), experiment.rows
    tables, room = [], _MOST_CELLS
    for table in outputs.tables:
        tables.append(shown_table(table, _MOST_ROWS if room > 0 else 0))
        room -= len(tables[-1].rows) * len(table.header)
    median = next((table for table in tables if table.entry.name.startswith("median")), None)
    tables = [table for table in tables if table is not median]
    statuses = {str(s): int(n) for s, n in rows["status"].value_counts().items()}
    moments = sorted(set(rows["measured_at"].unique()) - {""}) if "measured_at" in rows else []
    measured = list(dict.fromkeys(moments[:1] + moments[-1:]))
    folder, description = experiment.folder.relative_to(results).as_posix(), experiment.description
    has_records = (experiment.folder / description.records).is_file()
    return Section(folder, has_records, description, statuses, measured, outputs, median, tables)


def earlier_experiments(results: Path, current: Sequence[str]) -> list[OtherExperiment]:
    found = []
    for folder in sorted(path.parent for path in results.glob("*/experiment.json")):
        if folder.name in current:
            continue
        try:
            name, outputs = Description.read(folder / "experiment.json").name, read_outputs(folder)
        except InputError:  # a run that was stopped, or a folder that was tidied by hand
            name, outputs = folder.name, Outputs()
        files = [folder / "runs.csv", folder / "records.csv", *outputs.files(folder)]
        files = [path for path in files if path.suffix in (".csv", ".png") and path.is_file()]
        links = [path.relative_to(folder).as_posix() for path in files]
        sentences = [answer.sentence or answer.text for answer in outputs.answers]
        found.append(OtherExperiment(folder.name, name, links, sentences + outputs.findings))
    return found


def failures(experiments: Sequence[Experiment]) -> list[FailureList]:
    """The wrong answers, which include incorrect encodings, and then the errors."""
    found = []
    for status in "wrong", "error":
        parts = [(each, each.rows.loc[_has(each.rows, status)]) for each in experiments]
        shown = in_turns(
            [_failure(each, row) for row in rows.head(_MOST_FAILURES).to_dict("records")]
            for each, rows in parts
        )[:_MOST_FAILURES]
        if shown:
            found.append(FailureList(status, sum(len(rows) for _, rows in parts), shown))
    return found


def in_turns(lists: Iterable[list[_Item]]) -> list[_Item]:
    """One item from each experiment's list in turn, so that none takes all the room."""
    return [item for items in itertools.zip_longest(*lists) for item in items if item is not None]


def _has(rows: pd.DataFrame, status: str) -> pd.Series:
    mask = rows["status"] == status
    if status == "wrong" and "correct" in rows:
        mask |= ~rows["correct"].fillna(True).astype(bool)
    return mask


def _failure(experiment: Experiment, row: Mapping[Hashable, str]) -> Failure:
    keys = [key for key in _WHERE if row.get(key, "") not in ("", "none")]
    if "instance" in keys:  # its name holds the parameters
        keys = [key for key in keys if key not in ("n", "k")]
    where = ", ".join(f"{key} {row[key]}" for key in keys)
    detail = row.get("detail") or row.get("counterexample", "")
    return Failure(experiment.description.name, where, detail, row.get("log", ""))
