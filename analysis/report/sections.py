"""What the report shows of each experiment, cut down so that the page stays small."""

import base64
import io
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from PIL import Image

from ..scores.records import Experiment

_MOST_ROWS = 400  # of one table
_MOST_CELLS = 20_000  # of one experiment; its further tables are links
_MOST_FAILURES = 200
_PICTURE_BYTES = 12_000_000  # of the whole page; further figures are links
_WHERE = ("instance", "n", "k", "encoding", "circuit", "detection", "solver", "repetition")


@dataclass(frozen=True)
class Section:
    folder: str
    meta: dict[str, Any]
    statuses: dict[str, int]
    analysis: dict[str, Any]
    tables: list[dict[str, Any]]

    @property
    def records(self) -> str:
        return "runs.csv" if self.meta["kind"] == "runs" else "records.csv"


class Failure(NamedTuple):
    experiment: str
    where: str
    detail: str
    log: str


class Failures(NamedTuple):
    status: str
    total: int
    shown: list[Failure]


class Picture(NamedTuple):
    source: str
    width: int
    height: int


def section(experiment: Experiment, analysis: dict[str, Any]) -> Section:
    tables, room = [], _MOST_CELLS
    for table in analysis["tables"]:
        rows = table["rows"][:_MOST_ROWS] if room > 0 else []
        room -= len(rows) * len(table["header"])
        best = {tuple(place) for place in table["best"]}
        tables.append(table | {"rows": rows, "total": len(table["rows"]), "best": best})
    statuses = {str(s): int(n) for s, n in experiment.rows["status"].value_counts().items()}
    return Section(experiment.folder.name, experiment.meta, statuses, analysis, tables)


def failures(experiments: Sequence[Experiment]) -> list[Failures]:
    """The wrong answers, among them incorrect encodings, and then the errors; each if any."""
    found = []
    for status in "wrong", "error":
        parts = [(each, each.rows.loc[_has(each.rows, status)]) for each in experiments]
        # In turns, so that one experiment's many failures do not hide another's few.
        turns = itertools.zip_longest(
            *(
                [_failure(each, row) for row in rows.head(_MOST_FAILURES).to_dict("records")]
                for each, rows in parts
            )
        )
        shown = list(filter(None, itertools.chain(*turns)))[:_MOST_FAILURES]
        if shown:
            found.append(Failures(status, sum(len(rows) for _, rows in parts), shown))
    return found


def _has(rows: pd.DataFrame, status: str) -> pd.Series:
    mask = rows["status"] == status
    if status == "wrong" and "correct" in rows:
        mask |= ~rows["correct"].fillna(True).astype(bool)
    return mask


def _failure(experiment: Experiment, row: dict[Any, Any]) -> Failure:
    keys = [key for key in _WHERE if row.get(key, "") not in ("", "none")]
    if "instance" in keys:  # its name holds the parameters
        keys = [key for key in keys if key not in ("n", "k")]
    where = ", ".join(f"{key} {row[key]}" for key in keys)
    detail = row.get("detail") or row.get("counterexample", "")
    return Failure(experiment.meta["name"], where, detail, row.get("log", ""))


def pictures(results: Path, sections: Sequence[Section]) -> dict[tuple[str, str], Picture]:
    """By folder and figure. Experiments take turns until the page has no more room."""
    turns = itertools.zip_longest(
        *([(s.folder, figure["name"]) for figure in s.analysis["figures"]] for s in sections)
    )
    found, room = {}, _PICTURE_BYTES
    for folder, name in filter(None, itertools.chain(*turns)):
        path = results / folder / "figures" / f"{name}.png"
        if room > 0 and path.is_file():
            found[folder, name] = picture = _picture(path)
            room -= len(picture.source)
    return found


def _picture(path: Path) -> Picture:
    """With a palette, a plot takes a quarter of the bytes."""
    with Image.open(path) as image:
        small = image.convert("RGB").quantize(128, Image.Quantize.FASTOCTREE)
    # The palette averages the background with the faint grid; make it white again.
    small.putpalette([255 if level > 248 else level for level in small.getpalette() or ()])
    data = io.BytesIO()
    small.save(data, "PNG")
    return Picture(
        f"data:image/png;base64,{base64.b64encode(data.getvalue()).decode()}", *small.size
    )
