"""Tables for folders of benchmarks: a row for each folder, and the cost found for each file."""

from decimal import Decimal

import numpy as np
import pandas as pd

from ..scores.geomean import logarithms
from ..scores.groups import NO_FOLDER, Group
from ..scores.records import RUN
from ..text import seconds
from .grids import limit_text
from .run_cells import NOT_RUN, NOT_SUPPORTED, legend
from .table import TOTAL, Cell, Row, Table, mark_best, number


def by_group_table(group: Group) -> Table | None:
    """Each encoding's solved runs and score, for each value of the column `group` and in all."""
    runs, options = group.compared, group.options
    if runs.empty:
        return None
    repeated = bool(runs["repetition"].nunique() > 1)
    rows: list[Row] = []
    for name in group.configurations:
        own = runs[runs["configuration"] == name]
        folders = [(str(folder), part) for folder, part in own.groupby("group")]
        for folder, part in [*(folders if own["group"].any() else []), (TOTAL, own)]:
            sizes = [part["instance"].nunique(), *[len(part.drop_duplicates(RUN))] * repeated]
            rows.append([name, folder or NO_FOLDER, *map(number, sizes), *_scores(group, part)])
    score = "PAR-2" if options.score == "par2" else "geomean"
    keys = ["solver", "group", "instances", *["runs"] * repeated]
    note = (
        f"The score ({score}) counts an unsolved run as twice its limit. Bold marks the most "
        "solved runs and the lowest score of each row."
    )
    if any(isinstance(cell, Cell) and "‡" in cell.text for row in rows for cell in row):
        note += " ‡ marks a score on only some of the row's runs; the fraction is of those runs."
    title = f"Runs solved, and {options.score_name} of the {options.time_name} in seconds"
    return Table(
        group.name("by-group"),
        group.title(title + limit_text(runs)),
        [*keys, *(f"{label} {part}" for label in group.encodings for part in ("solved", score))],
        rows,
        f"{note} {legend(rows, len(keys))}".strip(),
        keys=len(keys),
        sections=True,
        column_groups=[2] * len(group.encodings),
    )


def _scores(group: Group, rows: pd.DataFrame) -> list[Cell]:
    """Two cells for each encoding. Only those with evidence on all of the runs can be bold."""
    runs = len(rows.drop_duplicates(RUN))
    own_rows = rows[["solved", "crashed", "status", "par2"]].groupby(rows["encoding"])
    counts, scores = [], []
    for label in group.encodings:
        if label not in own_rows.groups:
            counts.append(absent := NOT_RUN if group.raced else NOT_SUPPORTED)
            scores.append(absent)
            continue
        own = own_rows.get_group(label)
        times, solved = own["par2"].dropna().to_numpy(), int(own["solved"].sum())
        fault = (
            " WRONG" if (own["status"] == "wrong").any() else " ERROR" * bool(own["crashed"].any())
        )
        if not len(times):
            counts.append(absent := Cell(fault.strip()) if fault else NOT_SUPPORTED)
            scores.append(absent)
            continue
        whole = len(times) == runs
        competes = whole and not fault
        text = f"{solved:,}" if whole else f"{solved:,}/{len(times):,}"
        counts.append(Cell(text + fault, solved, competes=competes))
        by_par2 = group.options.score == "par2"
        score = float(times.mean() if by_par2 else np.exp(logarithms(times).mean()))
        scores.append(Cell(seconds(score) + "‡" * (not whole), score, competes=competes))
    pairs = zip(mark_best(counts, highest=True), mark_best(scores), strict=True)
    return [cell for pair in pairs for cell in pair]


def cost_table(group: Group) -> Table | None:
    """The best value of the objective that each encoding found for each instance."""
    runs = group.rows[(group.rows["cost"] != "") & (group.rows["status"] != "wrong")]
    if runs.empty or "cost" in group.experiment.description.parameters:
        return None
    found: dict[tuple[str, str], dict[str, list[tuple[Decimal, bool]]]] = {}
    for name, instance, label, cost, solved in runs[
        ["configuration", "instance", "encoding", "cost", "solved"]
    ].itertuples(index=False):
        found.setdefault((name, instance), {}).setdefault(label, []).append((Decimal(cost), solved))
    rows: list[Row] = [
        [*key, *(_cost(found[key].get(label, [])) for label in group.encodings)]
        for key in sorted(found, key=lambda key: group.configurations.index(key[0]))
    ]
    note = (
        "Bold: proven to be the optimum. A range covers the repetitions. A dash stands where no "
        "model was found or nothing was run."
    )
    title = group.title(f"Best value of the objective{limit_text(group.rows)}")
    header = ["solver", "instance", *group.encodings]
    return Table(group.name("cost"), title, header, rows, note, keys=2, sections=True)


def _cost(runs: list[tuple[Decimal, bool]]) -> Cell:
    if not runs:
        return Cell("–")
    (least, _), (most, _) = min(runs), max(runs)
    if least != most:
        return Cell(f"{least:,f} to {most:,f}")
    exact = int(least) if least == int(least) else float(least)
    return Cell(f"{exact:,}", exact, best=any(proven for _, proven in runs))
