"""Tables about the formulas: their sizes, and the time that it takes to build them."""

import math
from collections.abc import Callable
from functools import partial

from ..scores.groups import Group
from ..text import count, listed, plural, seconds
from .grids import grid
from .run_cells import CODES
from .table import Cell, Table, mark_best


def clauses_table(group: Group) -> Table | None:
    title = "Clauses of the whole formula"
    return _means(group, "clauses", "clauses", title, count, uncounted(group))


def auxiliaries_table(group: Group) -> Table | None:
    title = "Auxiliary variables"
    return _means(group, "auxiliaries", "auxiliaries", title, count, uncounted(group))


def encode_time_table(group: Group) -> Table | None:
    title = "Mean CPU time to build the formula, in seconds"
    return _means(group, "encode-time", "encode_seconds", title, seconds, "")


def uncounted(group: Group) -> str:
    """What a clause count leaves unsaid."""
    if group.natives:
        return f"Left out: {listed(group.natives)}, whose constraints do not become clauses."
    if (group.rows["constraints"] > 0).any():
        return "Detected constraints that go to the solver as they are do not count."
    return ""


def _means(
    group: Group, kind: str, measure: str, title: str, shown: Callable[[float], str], remark: str
) -> Table | None:
    group = group.with_folders
    late = group.rows[group.rows["status"] == "encode-timeout"]
    if group.rows[measure].isna().all() and late.empty:
        return None
    late_cells = set(zip(late["encoding"], late["column"], strict=True))

    def cell(column: float | str, label: str, mean: float) -> Cell:
        if not math.isnan(mean):
            return Cell(shown(mean), mean)
        return Cell(CODES["encode-timeout"] if (label, column) in late_cells else "–")

    frames, columns = group.built_by_all(measure), list(group.columns)
    totals = group.rows.groupby("column")["instance"].nunique()
    sections, counts = {}, {}
    for method, frame in frames.items():
        means = frame.groupby(level="column").mean().reindex(columns)
        labels = [label for label in group.encodings if label in means]
        marked = (
            mark_best(map(partial(cell, column), labels, line))
            for column, line in zip(columns, means[labels].to_numpy(), strict=True)
        )
        sections[method] = dict(zip(labels, zip(*marked, strict=True), strict=True))
        built = frame.groupby(level="column").size()
        shares = [Cell(f"{built.get(column, 0):,} of {totals[column]:,}") for column in columns]
        counts[method] = {"instances": shares}
    if not sections:
        return None
    fewest = min(frame.index.get_level_values("instance").nunique() for frame in frames.values())
    total = group.rows["instance"].nunique()
    uneven = group.raced and group.size
    note = (
        "Means over the instances that the race gave to each encoding."
        if uneven
        else f"Means over the instances that all encodings built: {fewest:,} of {total:,}."
    )
    if len(late):
        names = late.groupby("encoding", sort=False)["instance"].nunique().items()
        each = (f"{label} on {plural(number, 'instance')}" for label, number in names)
        note += f" Not built in time: {listed(each)}."
    if any(
        cell.text == "–" for lines in sections.values() for line in lines.values() for cell in line
    ):
        note += " A dash stands where an instance is unsupported, or none was built."
    about = None if uneven or fewest == total else counts
    return grid(group, kind, title, sections, f"{note} {remark}", "detection", about=about)
