"""Tables with a row for each encoding and a column for each size or suite."""

import math
import re
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from functools import partial

from ..scores.cells import Summary, by_key, summarise
from ..scores.groups import Group
from ..text import capitalised, count, listed, seconds
from .ranking import penalty_text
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
NOT_RUN = Cell("·", competes=False)
_MEANINGS = {
    "WRONG": "a wrong answer",
    "ERROR": "a crash, here or on a smaller instance",
    "TO": "timeout",
    "MO": "out of memory",
    "TL": "too large to build",
    "skip": "not run, as smaller instances failed",
    "n/a": "unsupported",
    "part": "supports only some of these instances",
    "·": "not run, or not run in full, by the race",
}

_UNEVEN = (
    "A race gives the encodings different numbers of runs. Each cell rests on all of its own runs, "
    "and can be bold only if no cell beside it has more."
)

Sections = Mapping[str, Mapping[str, list[Cell]]]  # heading, then encoding, to a row of cells


def time_table(group: Group) -> Table | None:
    note = "A mean is given only where every run was solved."
    if (group.cells["runs"] == 1).all():
        note = "One run in each cell."
    title = f"Mean {group.options.time_name} in seconds"
    return _grid(group, "time", title, _sections(group, _time), note)


def par2_cell(runs: Summary) -> Cell:
    if runs.crashed:
        return _crashed(runs)
    if not runs.solved:
        return Cell(CODES[runs.failure])
    return Cell(seconds(runs.par2) + "†" * bool(runs.failure), runs.par2)


def par2_table(group: Group) -> Table | None:
    note = (
        f"The mean time, with each unsolved run counted as {penalty_text(group)}. "
        "† marks a cell with such runs. A cell with no solved run gives the cause instead."
    )
    return _grid(group, "par2", "PAR-2 in seconds", _sections(group, par2_cell), note)


def solved_table(group: Group) -> Table | None:
    def cell(runs: Summary) -> Cell:
        text = f"{runs.solved}/{runs.runs - runs.crashed}"
        if runs.crashed == runs.runs:
            return _crashed(runs)
        return Cell(text + " ERROR" * bool(runs.crashed), runs.solved, competes=not runs.crashed)

    return _grid(group, "solved", "Runs solved", _sections(group, cell), highest=True)


def spread_table(group: Group) -> Table | None:
    if group.rows["repetition"].nunique() < 2:
        return None
    each = summarise(group.rows, ["configuration", "encoding", "column", "repetition"])
    # An unsolved repetition sorts after every time, so a median may stand despite it.
    times = each["mean"].fillna(math.inf).groupby(level=[0, 1, 2]).agg(["median", "min", "max"])
    spreads = dict(zip(times.index, times.to_numpy().tolist(), strict=True))

    def cell(key: Hashable, runs: Summary) -> Cell:
        if runs.crashed:
            return _crashed(runs)
        middle, least, most = (
            Cell(seconds(time), time) if math.isfinite(time) else Cell(CODES[runs.failure])
            for time in spreads[key]
        )
        if least.value is None:
            return least
        text = f"{middle.text} ({least.text}–{most.text})"
        return Cell(text, middle.value, parts=(middle, least, most))

    title = f"Median (least–most) {group.options.time_name} over repetitions, in seconds"
    note = "A repetition's time is its mean over the instances; unsolved if any of them is."
    table = _grid(group, "spread", title, _keyed_sections(group, cell), note)
    return replace(table, parts=("median", "least", "most"))


def suites_table(group: Group) -> Table | None:
    """Suites go down the page, since there may be hundreds."""
    runs = group.compared
    if runs.empty:
        return None
    keys = ["configuration", "unit", "encoding"]
    cells, met = summarise(runs, keys), runs.groupby(keys)["instance"].nunique()
    found = by_key(cells.assign(mean=cells["once"]))
    rows: list[Row] = []
    for name in group.configurations:
        own = runs[runs["configuration"] == name] if group.raced else runs
        for suite, number in own.groupby("unit", sort=False)["instance"].nunique().items():
            # A sum over a part of a suite would pass for a short time.
            sums = (
                found.get(key) if not group.raced or met.get(key) == number else None
                for key in ((name, suite, label) for label in group.encodings)
            )
            line = (_cell(group, each, _time) for each in sums)
            rows.append([name, str(suite), Cell(count(number), number), *mark_best(line)])
    note = "A sum is given only where the whole suite was solved."
    note += " Sums are averaged over the repetitions." * (runs["repetition"].nunique() > 1)
    return Table(
        group.name("suites"),
        group.title(f"{capitalised(group.options.time_name)} summed by suite, in seconds"),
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


def _crashed(runs: Summary) -> Cell:
    return Cell(CODES["wrong" if runs.failure == "wrong" else "error"], competes=False)


def _time(runs: Summary) -> Cell:
    if runs.crashed:
        return _crashed(runs)
    if not runs.failure:
        return Cell(seconds(runs.mean), runs.mean)
    share = f" {runs.runs - runs.solved}/{runs.runs}" if runs.solved else ""
    return Cell(CODES[runs.failure] + share)


def _cell(group: Group, runs: Summary | None, cell: Callable[[Summary], Cell]) -> Cell:
    if runs is None and group.raced:
        return NOT_RUN
    if runs is None or not runs.supported:
        return NOT_SUPPORTED
    if runs.supported == runs.runs:
        return cell(runs)
    return _crashed(runs) if runs.crashed or runs.failure == "wrong" else PARTLY_SUPPORTED


def _sections(group: Group, cell: Callable[[Summary], Cell]) -> Sections:
    return _keyed_sections(group, lambda _, runs: cell(runs))


def _keyed_sections(group: Group, cell: Callable[[Hashable, Summary], Cell]) -> Sections:
    found, most = by_key(group.cells), group.cells["runs"].groupby(level=[0, 2]).max()
    pairings = {key[:2] for key in group.cells.index}

    def placed(name: str, label: str, column: float | str) -> Cell:
        runs = found.get(key := (name, label, column))
        made = _cell(group, runs, partial(cell, key))
        fewer = group.raced and runs and runs.runs < most[name, column]
        return made._replace(competes=False) if fewer else made

    return {
        name: {
            label: [placed(name, label, column) for column in group.columns]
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
    note = f"{note.strip()} {_UNEVEN}" if group.raced and heading == "solver" else note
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
