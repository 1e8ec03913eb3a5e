"""Tables with a row for each encoding and a column for each size or suite."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from ..scores.cells import Summary, by_key, summarise
from ..scores.groups import Group
from ..text import capitalised, plural, seconds, written
from .run_cells import (
    CODES,
    NOT_SUPPORTED,
    crashed_cell,
    legend,
    mean_cell,
    median_cell,
    par2_cell,
    supported_cell,
)
from .table import Cell, Row, Table, mark_best, number

_UNEVEN = (
    "A race gives the encodings different numbers of runs, and each cell rests on all of its own. "
    "The best value of a column is bold only if no other cell there has more runs."
)
_FRACTION = "A fraction counts the solved runs, where some were not solved."

Sections = Mapping[str, Mapping[str, Sequence[Cell]]]  # heading, then encoding, to a row of cells


def median_table(group: Group) -> Table:
    note = (
        "An unsolved run counts as longer than its limit. So the median is known if more than half "
        f"of the runs were solved, and is otherwise given as a bound. {_FRACTION}"
    )
    shown = group.with_folders
    sections = dict(_sections(shown, lambda _, runs: median_cell(runs)))
    # A race has dozens of encodings, most of which stop early, so its best come first.
    for name, ranking in group.rankings.items() if group.raced else ():
        lines = sections[name]
        sections[name] = {label: lines[label] for label, _ in ranking.advice} | dict(lines)
    title = f"Median {group.options.time_name} in seconds"
    return _with_limits(shown, "median", title, sections, note)


def time_table(group: Group) -> Table:
    note = f"If a run was unsolved, the mean is a bound that counts it at its limit. {_FRACTION}"
    return _timed(group, "time", f"Mean {group.options.time_name} in seconds", mean_cell, note)


def par2_table(group: Group) -> Table:
    note = (
        "The mean time, with each unsolved run counted as twice its limit. "
        "† marks a cell with such runs. A cell with no solved run gives the cause instead."
    )
    return _timed(
        group, "par2", f"PAR-2 of the {group.options.time_name} in seconds", par2_cell, note
    )


def solved_table(group: Group) -> Table:
    def cell(_: Hashable, runs: Summary) -> Cell:
        text = f"{runs.solved}/{runs.runs - runs.crashed}"
        if runs.crashed == runs.runs:
            return crashed_cell(runs)
        competes = not (runs.crashed or group.raced)
        return Cell(text + " ERROR" * bool(runs.crashed), runs.solved, competes=competes)

    sections = _sections(group, cell, highest=True)
    return _with_limits(group, "solved", "Runs solved", sections, "")


def spread_table(group: Group) -> Table | None:
    if group.rows["repetition"].nunique() < 2:
        return None
    each = summarise(group.rows, ["configuration", "encoding", "column", "repetition"])
    # An unsolved repetition sorts after every time, so a median may stand despite it.
    times = each["mean"].fillna(math.inf).groupby(level=[0, 1, 2]).agg(["median", "min", "max"])
    spreads = dict(zip(times.index, times.to_numpy().tolist(), strict=True))

    def cell(key: Hashable, runs: Summary) -> Cell:
        if runs.crashed:
            return crashed_cell(runs)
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
    table = _with_limits(group, "spread", title, _sections(group, cell), note)
    parts = ("median", "least", "most")
    return replace(table, csv=replace(table.csv or table, parts=parts))


def suites_table(group: Group) -> Table | None:
    """Suites go down the page, since there may be hundreds."""
    runs = group.compared
    if runs.empty:
        return None
    keys = ["configuration", "unit", "encoding"]
    cells, met = summarise(runs, keys), runs.groupby(keys)["instance"].nunique()
    found = by_key(cells.assign(mean=cells["once"], mean_above=cells["once"]))
    rows: list[Row] = []
    for name in group.configurations:
        own = runs[runs["configuration"] == name] if group.raced else runs
        for suite, instances in own.groupby("unit", sort=False)["instance"].nunique().items():
            # A sum over a part of a suite would pass for a short time.
            sums = (
                found.get(key) if not group.raced or met.get(key) == instances else None
                for key in ((name, suite, label) for label in group.encodings)
            )
            line = (supported_cell(group, each, mean_cell) for each in sums)
            rows.append([name, str(suite), number(instances), *mark_best(line)])
    note = f"If a run was unsolved, the sum is a bound that counts it at its limit. {_FRACTION}"
    note += " Sums are averaged over the repetitions." * (runs["repetition"].nunique() > 1)
    return Table(
        group.name("suites"),
        group.title(
            f"{capitalised(group.options.time_name)} summed by suite, in seconds{limit_text(runs)}"
        ),
        ["solver", "suite", "instances", *group.encodings],
        rows,
        f"{note} {legend(rows, 3)}".strip(),
        keys=3,
        sections=True,
    )


def limit_text(rows: pd.DataFrame) -> str:
    """For the end of a title."""
    return f", with a limit of {_range(rows['cpu_limit'])} s"


def _range(values: pd.Series) -> str:
    return "–".join(dict.fromkeys(written(float(end)) for end in (values.min(), values.max())))


def _timed(
    group: Group, kind: str, title: str, cell: Callable[[Summary], Cell], note: str
) -> Table:
    return _with_limits(group, kind, title, _sections(group, lambda _, runs: cell(runs)), note)


def _sections(
    group: Group, cell: Callable[[Hashable, Summary], Cell], highest: bool = False
) -> Sections:
    found, pairings = by_key(group.cells), {key[:2] for key in group.cells.index}

    def column(keys: list[Hashable]) -> list[Cell]:
        cells = mark_best(
            (supported_cell(group, found.get(k), partial(cell, k)) for k in keys), highest
        )
        runs = [found[key].runs if key in found else 0 for key in keys]
        # A few lucky runs must not look like the winner.
        return [
            c._replace(best=c.best and n == max(runs)) for c, n in zip(cells, runs, strict=True)
        ]

    sections = {}
    for name in group.configurations:
        labels = [label for label in group.encodings if (name, label) in pairings]
        columns = (column([(name, label, at) for label in labels]) for at in group.columns)
        sections[name] = dict(zip(labels, zip(*columns, strict=True), strict=True))
    return sections


def _with_limits(group: Group, kind: str, title: str, sections: Sections, note: str) -> Table:
    """A table of runs. One limit stands in the title, and several in a line of their own."""
    about = {}
    if group.rows["cpu_limit"].nunique() == 1:
        title += limit_text(group.rows)
    else:
        about["limit (s)"] = group.rows.set_index(["configuration", "column"])["cpu_limit"]
    if (runs := group.cells["runs"]).nunique() == 1:
        note = f"{plural(int(runs.iloc[0]), 'run')} in each cell. {note}"
    elif kind != "solved":
        about["runs in a cell"] = runs.droplevel("encoding")
        note = f"{note} {_UNEVEN}" if group.raced else note
    lines: dict[str, dict[str, list[Cell]]] = {name: {} for name in sections}
    for label, values in about.items():
        ranges = values.groupby(level=[0, 1]).agg(_range)
        for name in sections:
            lines[name][label] = [Cell(ranges.get((name, at), "")) for at in group.columns]
    return grid(group, kind, title, sections, note, about=lines if about else None)


def grid(
    group: Group,
    kind: str,
    title: str,
    sections: Sections,
    note: str,
    heading: str = "solver",
    about: Sections | None = None,
) -> Table:
    """`about` gives each section first lines that describe its columns. CSV goes without them."""
    headed = heading == "solver" or list(sections) != [""]

    def laid_out(body: Sections) -> Table:
        header = ["encoding", *group.columns.values()]
        rows = [[name, label, *line] for name in body for label, line in body[name].items()]
        if group.options.transpose:
            present = dict.fromkeys(label for lines in body.values() for label in lines)
            labels = [label for label in present if label not in group.encodings]
            labels += [label for label in group.encodings if label in present]
            rows = [
                [name, column.removeprefix(f"{group.size} ")]
                + [lines[label][at] if label in lines else NOT_SUPPORTED for label in labels]
                for name, lines in body.items()
                for at, column in enumerate(header[1:])
            ]
            header = [group.size or "instances", *labels]
        lines: list[Row] = [row[not headed :] for row in rows]
        remarks = f"{note.strip()} {legend(lines, 1 + headed)}".strip()
        name, header = group.name(kind), [heading] * headed + header
        return Table(name, group.title(title), header, lines, remarks, 1 + headed, sections=headed)

    if not about:
        return laid_out(sections)
    described = {name: {**about[name], **lines} for name, lines in sections.items()}
    return replace(laid_out(described), csv=laid_out(sections))
