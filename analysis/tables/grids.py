"""Tables with a row for each encoding and a column for each size or suite."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from ..scores.groups import Group, summarise
from ..text import count, listed, seconds
from .table import Cell, Row, Table, mark_best

CODES = {
    "wrong": "WRONG",
    "error": "ERROR",
    "timeout": "TO",
    "memout": "MO",
    "too-large": "TL",
    "skipped": "skip",
}
NOT_SUPPORTED, PARTLY_SUPPORTED = Cell("n/a"), Cell("part")
_MEANINGS = {
    "WRONG": "a wrong answer",
    "ERROR": "a crash",
    "TO": "timeout",
    "MO": "out of memory",
    "TL": "too large to build",
    "skip": "not run, as smaller instances failed",
    "n/a": "unsupported",
    "part": "supports only some of these instances",
}

Sections = Mapping[str, Mapping[str, list[Cell]]]  # heading, then encoding, to a row of cells


def time_table(group: Group) -> Table | None:
    note = "A mean is given only where every run was solved."
    if (group.cells["runs"] == 1).all():
        note = "One run in each cell."
    sections = _sections(group, group.cells, group.columns, _time)
    return _grid(group, "time", "Mean CPU time in seconds", sections, note)


def par2_cell(runs: Any) -> Cell:
    if not runs.solved:
        return Cell(CODES[runs.failure])
    return Cell(seconds(runs.par2) + "†" * bool(runs.failure), runs.par2)


def par2_table(group: Group) -> Table | None:
    penalty = seconds(2 * group.rows["cpu_limit"].max())
    note = (
        f"The mean with each unsolved run counted as twice the limit, {penalty} s. "
        "† marks a cell with such runs; a cell with nothing else gives the cause instead."
    )
    sections = _sections(group, group.cells, group.columns, par2_cell)
    return _grid(group, "par2", "PAR-2 in seconds", sections, note)


def solved_table(group: Group) -> Table | None:
    def cell(runs: Any) -> Cell:
        return Cell(f"{runs.solved}/{runs.runs}", runs.solved)

    sections = _sections(group, group.cells, group.columns, cell)
    return _grid(group, "solved", "Runs solved", sections, highest=True)


def spread_table(group: Group) -> Table | None:
    if group.rows["repetition"].nunique() < 2:
        return None
    each = summarise(group.rows, ["configuration", "encoding", group.column, "repetition"])
    # An unsolved repetition sorts after every time, so a median may stand despite it.
    times = each["mean"].fillna(math.inf).groupby(level=[0, 1, 2])
    cells = group.cells.assign(least=times.min(), middle=times.median(), most=times.max())

    def cell(runs: Any) -> Cell:
        def shown(time: float) -> str:
            return seconds(time) if math.isfinite(time) else CODES[runs.failure]

        if not math.isfinite(runs.least):
            return Cell(shown(runs.least))
        least, middle, most = (
            Cell(shown(time), time if math.isfinite(time) else None)
            for time in (runs.least, runs.middle, runs.most)
        )
        text = f"{middle.text} ({least.text}–{most.text})"
        return Cell(text, middle.value, parts=(middle, least, most))

    title = "Median (least–most) CPU time over repetitions, in seconds"
    note = "A repetition's time is its mean over the instances; unsolved if any of them is."
    table = _grid(group, "spread", title, _sections(group, cells, group.columns, cell), note)
    return replace(table, parts=("median", "least", "most"))


def suites_table(group: Group) -> Table | None:
    """Suites go down the page, since there may be hundreds."""
    repetitions = group.rows["repetition"].nunique()
    cells = summarise(group.rows, ["configuration", group.suites, "encoding"])
    cells["mean"] = (cells["total"] / repetitions).where(cells["mean"].notna())
    found = dict(zip(cells.index, cells.itertuples(), strict=True))
    instances = group.rows["instance"].groupby(group.suites, sort=False).nunique()
    rows: list[Row] = [
        [name, str(suite), Cell(count(number), number)]
        + mark_best(_supported(found.get((name, suite, e)), _time) for e in group.encodings)
        for name in group.configurations
        for suite, number in instances.items()
    ]
    note = "A sum is given only where the whole suite was solved."
    note += " Sums are averaged over the repetitions." * (repetitions > 1)
    return Table(
        group.name("suites"),
        group.title("CPU time summed by suite, in seconds"),
        ["solver", "suite", "instances", *group.encodings],
        rows,
        f"{note} {legend(rows, 3)}".strip(),
        keys=3,
        sections=True,
    )


def size_table(group: Group, measure: str) -> Table | None:
    def cell(value: float) -> Cell:
        return Cell("–") if math.isnan(value) else Cell(count(value), value)

    sections = {
        method: {
            label: list(map(cell, values))
            for label, values in zip(labels, frame.to_numpy(), strict=True)
        }
        for method, whole in group.formula_sizes(measure).items()
        for labels in [[label for label in group.encodings if label in whole.index]]
        for frame in [whole.reindex(index=labels, columns=list(group.columns))]
    }
    if not sections:
        return None
    title = {"clauses": "Clauses of the whole formula", "auxiliaries": "Auxiliary variables"}
    note = "Means over the instances; a dash where an instance is unsupported or was not counted."
    return _grid(
        group, measure, title[measure], sections, f"{note} {uncounted(group)}", "detection"
    )


def uncounted(group: Group) -> str:
    """What a clause count leaves unsaid."""
    if group.natives:
        return f"Left out: {listed(group.natives)}, whose constraints do not become clauses."
    if (group.rows["constraints"] > 0).any():
        return "Detected constraints that go to the solver as they are do not count."
    return ""


def legend(rows: list[Row], keys: int) -> str:
    """The meaning of each code that occurs."""
    texts = {cell.text for row in rows for cell in row[keys:] if isinstance(cell, Cell)}
    words = {word.strip("()") for text in texts for word in text.replace("–", " ").split()}
    meanings = [f"{code}: {meaning}" for code, meaning in _MEANINGS.items() if code in words]
    if any(re.fullmatch(r"\w+ \d+/\d+", text) for text in texts):
        meanings.append("a fraction counts the unsolved runs")
    return "; ".join(meanings) + "." * bool(meanings)


def _time(runs: Any) -> Cell:
    if not runs.failure:
        return Cell(seconds(runs.mean), runs.mean)
    share = f" {runs.runs - runs.solved}/{runs.runs}" if runs.solved else ""
    return Cell(CODES[runs.failure] + share)


def _supported(runs: Any, cell: Callable[[Any], Cell]) -> Cell:
    if runs is None or not runs.supported:
        return NOT_SUPPORTED
    if runs.supported == runs.runs:
        return cell(runs)
    return Cell(CODES[runs.failure]) if runs.failure in ("wrong", "error") else PARTLY_SUPPORTED


def _sections(
    group: Group, cells: pd.DataFrame, columns: Mapping[Any, str], cell: Callable[[Any], Cell]
) -> Sections:
    found = dict(zip(cells.index, cells.itertuples(), strict=True))
    pairings = {key[:2] for key in found}
    return {
        name: {
            label: [_supported(found.get((name, label, column)), cell) for column in columns]
            for label in group.encodings
            if (name, label) in pairings
        }
        for name in group.configurations
    }


def _grid(
    group: Group,
    kind: str,
    title: str,
    sections: Sections,
    note: str = "",
    heading: str = "solver",
    highest: bool = False,
) -> Table:
    headed = list(sections) != [""]
    across = list(group.columns.values())
    header = ["encoding", *across]
    if group.options.transpose:
        labels = [e for e in group.encodings if any(e in lines for lines in sections.values())]
        header = [group.size or "instances", *labels]
        across = [column.removeprefix(f"{group.size} ") for column in across]
    rows: list[Row] = []
    for name, lines in sections.items():
        columns = [mark_best(column, highest) for column in zip(*lines.values(), strict=True)]
        if group.options.transpose:
            by_label = (dict(zip(lines, column, strict=True)) for column in columns)
            body = [
                [key, *(cells.get(label, NOT_SUPPORTED) for label in header[1:])]
                for key, cells in zip(across, by_label, strict=True)
            ]
        else:
            body = zip(lines, *columns, strict=True)
        rows += [[name] * headed + list(line) for line in body]
    return Table(
        group.name(kind),
        group.title(title),
        [heading] * headed + header,
        rows,
        f"{note.strip()} {legend(rows, 1 + headed)}".strip(),
        keys=1 + headed,
        sections=headed,
    )
