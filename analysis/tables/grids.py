"""Tables with a row for each encoding and a column for each size or suite."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from ..scores.cells import Summary, by_key, summarise
from ..scores.groups import Group
from ..text import above, capitalised, count, listed, plural, seconds, written
from .table import Cell, Row, Table, mark_best

CODES = {
    "wrong": "WRONG",
    "error": "ERROR",
    "timeout": "TO",
    "encode-timeout": "ETO",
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
    "ETO": "the formula was not built in time",
    "MO": "out of memory",
    "TL": "too large to build",
    "skip": "not run, as smaller instances failed",
    "n/a": "unsupported",
    "part": "supports only some of these instances",
    "·": "not run, or not run in full, by the race",
}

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
    return _timed(group, "time", f"Mean {group.options.time_name} in seconds", _time, note)


def par2_cell(runs: Summary) -> Cell:
    if runs.crashed:
        return _crashed(runs)
    if not runs.solved:
        return Cell(CODES[runs.failure])
    return Cell(seconds(runs.par2) + "†" * bool(runs.failure), runs.par2)


def par2_table(group: Group) -> Table:
    note = (
        "The mean time, with each unsolved run counted as twice its limit. "
        "† marks a cell with such runs. A cell with no solved run gives the cause instead."
    )
    return _timed(
        group, "par2", f"PAR-2 of the {group.options.time_name} in seconds", par2_cell, note
    )


def solved_table(group: Group) -> Table:
    def cell(runs: Summary) -> Cell:
        text = f"{runs.solved}/{runs.runs - runs.crashed}"
        if runs.crashed == runs.runs:
            return _crashed(runs)
        competes = not (runs.crashed or group.raced)
        return Cell(text + " ERROR" * bool(runs.crashed), runs.solved, competes=competes)

    sections = _sections(group, lambda _, runs: cell(runs), highest=True)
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
        for suite, number in own.groupby("unit", sort=False)["instance"].nunique().items():
            # A sum over a part of a suite would pass for a short time.
            sums = (
                found.get(key) if not group.raced or met.get(key) == number else None
                for key in ((name, suite, label) for label in group.encodings)
            )
            line = (_cell(group, each, _time) for each in sums)
            rows.append([name, str(suite), Cell(count(number), number), *mark_best(line)])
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
    return "; ".join(meanings) + "." * bool(meanings)


def limit_text(rows: pd.DataFrame) -> str:
    """For the end of a title."""
    return f", with a limit of {_range(rows['cpu_limit'])} s"


def _range(values: pd.Series) -> str:
    return "–".join(dict.fromkeys(written(float(end)) for end in (values.min(), values.max())))


def _crashed(runs: Summary) -> Cell:
    return Cell(CODES["wrong" if runs.failure == "wrong" else "error"], competes=False)


def median_cell(runs: Summary) -> Cell:
    if not math.isnan(runs.median):
        return _with_failures(Cell(seconds(runs.median), runs.median), runs)
    if runs.crashed:
        return _crashed(runs)
    if math.isnan(runs.median_above):
        return Cell(CODES[runs.failure] + _fraction(runs))
    return Cell(above(runs.median_above) + _fraction(runs))


def _time(runs: Summary) -> Cell:
    if runs.crashed:
        return _crashed(runs)
    if not runs.solved:
        return Cell(CODES[runs.failure])
    known = Cell(above(runs.mean_above)) if runs.failure else Cell(seconds(runs.mean), runs.mean)
    return _with_failures(known, runs)


def _with_failures(cell: Cell, runs: Summary) -> Cell:
    """A time, followed by how many runs were solved and by any cause other than a timeout."""
    cause = _crashed(runs).text if runs.crashed else CODES.get(runs.failure, "TO")
    text = cell.text + _fraction(runs) + f" {cause}" * (cause != "TO")
    return Cell(text, cell.value, competes=cause not in ("WRONG", "ERROR"))


def _fraction(runs: Summary) -> str:
    counted = runs.runs - runs.crashed
    return f" ({runs.solved}/{counted})" if 0 < runs.solved < counted else ""


def _cell(group: Group, runs: Summary | None, cell: Callable[[Summary], Cell]) -> Cell:
    if runs is None and group.raced:
        return NOT_RUN
    if runs is None or not runs.supported:
        return NOT_SUPPORTED
    if runs.supported == runs.runs:
        return cell(runs)
    return _crashed(runs) if runs.crashed or runs.failure == "wrong" else PARTLY_SUPPORTED


def _timed(
    group: Group, kind: str, title: str, cell: Callable[[Summary], Cell], note: str
) -> Table:
    return _with_limits(group, kind, title, _sections(group, lambda _, runs: cell(runs)), note)


def _sections(
    group: Group, cell: Callable[[Hashable, Summary], Cell], highest: bool = False
) -> Sections:
    found, pairings = by_key(group.cells), {key[:2] for key in group.cells.index}

    def column(keys: list[Hashable]) -> list[Cell]:
        cells = mark_best((_cell(group, found.get(k), partial(cell, k)) for k in keys), highest)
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
