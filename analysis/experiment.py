"""From one experiment's records to its tables/, figures/ and analysis.json.

analysis.json holds five lists. All text in it is plain, and not escaped for any format.

    tables    {name, title, note, header: [text], rows: [[text]], best: [[row, column]]}
              with the files tables/<name>.csv, .md and .tex. "failures" comes first, if any.
    figures   {name, title, note} with the files figures/<name>.pdf and .png
    notes     sentences to read before the numbers, gravest first
    answers   {solver, group, best, par2, low, high, runner_up, beyond_noise, text}, one for each
              solver and group of an experiment of kind `runs`. `group` is "" if there is one
              group. `best` is null if nothing was solved, `runner_up` if there is no rival;
              `low` and `high` (95%) are null if nothing was replicated, and so is
              `beyond_noise`, unless the lead is below the noise floor.
    findings  sentences, which take the place of answers for the other kinds
"""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from .caveats import failures_table, mixed_machines, notes
from .figures.comparisons import cactus_figure, scatter_figure, size_time_figure
from .figures.heatmap import heatmap_figure
from .figures.plot import Entries
from .figures.scaling import clauses_figure, propagation_figure, time_figure
from .options import FIGURES, TABLES
from .scores.groups import Group, split
from .scores.ranking import answer
from .scores.records import Experiment, load
from .studies.catalogue import study_outputs
from .tables.comparisons import configurations_table, ranking_table, speedup_table
from .tables.grids import (
    par2_table,
    size_table,
    solved_table,
    spread_table,
    suites_table,
    time_table,
)
from .tables.table import Table

# Each gives nothing where it does not apply.
_TABLES: dict[str, Callable[[Group], Table | None]] = {
    "ranking": ranking_table,
    "speedup": speedup_table,
    "suites": suites_table,
    "time": time_table,
    "par2": par2_table,
    "solved": solved_table,
    "spread": spread_table,
    "clauses": partial(size_table, measure="clauses"),
    "auxiliaries": partial(size_table, measure="auxiliaries"),
}
_FIGURES: dict[str, Callable[[Group, Path], Entries]] = {
    "time": time_figure,
    "propagation": propagation_figure,
    "cactus": cactus_figure,
    "clauses": clauses_figure,
    "scatter": scatter_figure,
    "heatmap": heatmap_figure,
    "size-time": size_time_figure,
}
_MAIN_FIGURES = ("time", "propagation", "cactus", "clauses")
_MOST_GROUPS_WITH_EVERY_FIGURE = 4
_SUFFIXES = {"tables": (".csv", ".md", ".tex"), "figures": (".pdf", ".png")}


def analyse(folder: Path) -> dict[str, Any]:
    """Write the outputs, remove those of earlier analyses, and return analysis.json's content."""
    experiment = load(folder)
    outputs = _run_outputs if experiment.meta["kind"] == "runs" else study_outputs
    index = outputs(experiment)
    for kind, suffixes in _SUFFIXES.items():
        current = {entry["name"] for entry in index[kind]}
        for path in (folder / kind).glob("*"):
            if path.suffix in suffixes and path.stem not in current:
                path.unlink()
    text = json.dumps(index, ensure_ascii=False, allow_nan=False)
    (folder / "analysis.json").write_text(text, encoding="utf-8")
    return index


def _run_outputs(experiment: Experiment) -> dict[str, Any]:
    folder, options, groups = experiment.folder, experiment.options, split(experiment)
    tables, mixed = [failures_table(experiment)], mixed_machines(experiment.rows)
    for name in _table_names(experiment, groups):
        if name == "configurations":
            made = [configurations_table(groups)]
        else:
            made = filter(None, map(_TABLES[name], groups))
        # A table travels into a paper alone, so it carries the warning itself.
        warning = "" if name in ("clauses", "auxiliaries") else mixed
        tables += [replace(table, note=f"{warning} {table.note}".strip()) for table in made]
    figures = [
        _FIGURES[name](group, folder / "figures")
        for group in groups
        for name in _figure_names(experiment, groups)
    ]
    return {
        "tables": [table.write(folder / "tables", options) for table in tables if table],
        "figures": [page for pages in figures for page in pages],
        "notes": notes(experiment, groups),
        "answers": [
            answer(ranking, group.label, options.noise_seconds)
            for group in groups
            for ranking in group.rankings.values()
        ],
        "findings": [],
    }


def _table_names(experiment: Experiment, groups: list[Group]) -> list[str]:
    if not groups:
        return []
    if experiment.options.tables is not None:
        return experiment.options.tables
    rows = experiment.rows
    wanted = {
        "suites": (rows["suite"] != "").any() or not experiment.size,
        "configurations": rows["configuration"].nunique() > 1,
    }
    return [name for name in TABLES if wanted.get(name, True)]


def _figure_names(experiment: Experiment, groups: list[Group]) -> list[str]:
    if experiment.options.figures is not None:
        return experiment.options.figures
    return list(FIGURES if len(groups) <= _MOST_GROUPS_WITH_EVERY_FIGURE else _MAIN_FIGURES)
