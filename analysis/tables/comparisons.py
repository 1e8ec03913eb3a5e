"""The papers' tables that compare encodings with a baseline, and solvers with each other."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from ..scores.cells import Summary, by_key, side_by_side, summarise
from ..scores.groups import Group, configurations
from ..scores.records import RUN
from ..text import plural, seconds
from .grids import limit_text
from .run_cells import NOT_RUN, NOT_SUPPORTED, legend
from .table import Cell, Row, Table, number

SPEEDUPS = ("faster TO", "faster 4", "faster 2", "faster 1.5")
SLOWDOWNS = ("slower 1.5", "slower 2", "slower 4", "slower TO")
LEFT_OUT = ("similar", "trivial", "both TO", "n/a")
# Asín et al. leave out what takes "a few seconds" under a limit of 600: read as 3.
_TRIVIAL_SHARE = 3 / 600


def speedup_table(group: Group) -> Table | None:
    """Tables 2 and 3 of Asín et al. 2011."""
    baseline, trivial = group.baseline, trivial_seconds(group)
    units = group.compared["unit"].unique()
    rows: list[Row] = []
    for name in group.configurations:
        own = group.compared[group.compared["configuration"] == name]
        if baseline not in own["encoding"].unique():
            continue
        ours, theirs = (times.reindex(units) for times in side_by_side(own, baseline, "unit"))
        for label in group.encodings:
            if label != baseline and label in theirs:
                classes = speedup_classes(ours[label], theirs[label], trivial)
                faster, slower = [classes[c] for c in SPEEDUPS], [classes[c] for c in SLOWDOWNS]
                numbers = [*faster, sum(faster), *slower, sum(slower)]
                rows.append([name, label, *map(number, numbers + [classes[c] for c in LEFT_OUT])])
    if not rows:
        return None
    unit = "suite" if (group.rows["suite"] != "").any() else "instance"
    absent = "unsupported" + " or crashed" * bool(group.compared["crashed"].any())
    absent += " or not asked for by the race" * group.raced
    note = (
        f"Of {plural(len(units), unit)}, the number on which {baseline} was faster or "
        "slower than each other encoding by a factor of at least 4, 2 or 1.5, or on which just one "
        f"of the two was solved (TO). One unsolved run makes the whole {unit} unsolved. Left out "
        f"of the totals: a factor below 1.5 (similar), both under {trivial:g} s (trivial), both "
        f"unsolved, and either {absent} (n/a)."
    )
    header = ["solver", "encoding", *SPEEDUPS, "faster total", *SLOWDOWNS, "slower total"]
    title = group.title(f"Speed-up and slow-down of {baseline}")
    together = [len(SPEEDUPS) + 1, len(SLOWDOWNS) + 1, 2, 2]
    name, header = group.name("speedup"), [*header, *LEFT_OUT]
    return Table(name, title, header, rows, note, 2, sections=True, column_groups=together)


def trivial_seconds(group: Group) -> float:
    chosen = group.options.trivial_seconds
    scaled = _TRIVIAL_SHARE * group.limit
    return max(scaled, 3 * group.options.noise_seconds) if chosen is None else chosen


def speedup_classes(baseline: pd.Series, other: pd.Series, trivial: float) -> dict[str, int]:
    """How many suites fall in each class. A time is infinite if unsolved, NaN if unknown."""
    ours, theirs = baseline.to_numpy(float), other.to_numpy(float)
    tests = {
        "n/a": np.isnan(ours) | np.isnan(theirs),
        "both TO": np.isinf(ours) & np.isinf(theirs),
        "faster TO": np.isinf(theirs),
        "slower TO": np.isinf(ours),
        "trivial": np.maximum(ours, theirs) < trivial,
    }
    for factor in 4, 2, 1.5:
        tests[f"faster {factor}"] = (theirs >= factor * ours) & (theirs > ours)
        tests[f"slower {factor}"] = (ours >= factor * theirs) & (ours > theirs)
    classes = np.select(list(tests.values()), list(tests), "similar")
    return {name: int((classes == name).sum()) for name in (*SPEEDUPS, *SLOWDOWNS, *LEFT_OUT)}


def configurations_table(groups: list[Group]) -> Table:
    """Figures 2 and 3 of Biere et al. 2014: one table for all groups, each in rows of its own."""
    description = groups[0].experiment.description
    names = configurations(description, pd.concat([group.rows for group in groups]))
    labelled = bool(groups[0].label)
    rows: list[Row] = []
    for group in groups:
        runs = len(group.compared.drop_duplicates(RUN))
        columns = [_solved_column(group, name, runs) for name in names]
        for label, *line in zip(group.encodings, *columns, strict=True):
            rows.append([group.label] * labelled + [label, number(runs), *line])
    keys = 2 + labelled
    note = "Bold: the best encoding for each solver, by runs solved and then by time."
    if any(group.raced for group in groups):
        note = "A race gives each encoding its own runs, so bold marks the leader of the ranking."
    note += " Times include detection." * bool(description.detection)
    return Table(
        "configurations",
        f"Runs solved (total {description.analysis.time_name} of those solved)"
        + limit_text(groups[0].experiment.rows),
        ["parameters"] * labelled + ["encoding", "runs", *names],
        rows,
        f"{note} {legend(rows, keys)}".strip(),
        keys,
        sections=labelled and len(rows) > len(groups),
        parts=("solved", "supported", "seconds"),
    )


def _solved_column(group: Group, configuration: str, runs: int) -> list[Cell]:
    rows = group.compared[group.compared["configuration"] == configuration]
    found = by_key(summarise(rows, ["encoding"]))
    ranking = group.rankings.get(configuration)
    best = [ranking.leader] if group.raced and ranking else _most_solved(found)

    def cell(label: str) -> Cell:
        if not (own := found.get(label)):
            return NOT_RUN if group.raced else NOT_SUPPORTED
        known = own.supported - own.crashed
        text = f"{own.solved}" if known == runs else f"{own.solved} of {known}"
        text += f" ({seconds(own.total)} s)" if own.solved else ""
        text += " WRONG" if own.failure == "wrong" else " ERROR" * bool(own.crashed)
        parts = number(own.solved), number(known), Cell("", own.total)
        return Cell(text, best=label in best and len(found) > 1, parts=parts)

    return list(map(cell, group.encodings))


def _most_solved(found: dict[Hashable, Summary]) -> list[Hashable]:
    """Among the encodings that support the most runs, and that neither crashed nor were wrong."""
    most = max((own.supported for own in found.values()), default=0)
    merits = {
        label: (own.solved, -own.total)
        for label, own in found.items()
        if own.supported == most and own.solved and not own.crashed and own.failure != "wrong"
    }
    return [label for label, merit in merits.items() if merit == max(merits.values())]
