"""From one experiment's records to its tables/, figures/ and analysis.json."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ..formula.formats.saving import save_text
from .answers import answers, paper_sentences
from .caveats import failures_table, loading_warning, notes, time_warnings
from .figures.catalogue import draw_figures
from .options import TABLES
from .outputs import SUFFIXES, Outputs
from .scores.groups import Group, split
from .scores.records import Experiment, load
from .studies.catalogue import study_outputs
from .tables.benchmarks import by_group_table, cost_table
from .tables.comparisons import configurations_table, speedup_table
from .tables.files import write_sentences, write_table
from .tables.formulas import auxiliaries_table, clauses_table, encode_time_table
from .tables.grids import (
    median_table,
    par2_table,
    solved_table,
    spread_table,
    suites_table,
    time_table,
)
from .tables.ranking import by_size_table, ranking_table
from .tables.table import Table

# Each gives nothing where it does not apply.
_TABLES: dict[str, Callable[[Group], Table | None]] = {
    "median": median_table,
    "by-group": by_group_table,
    "ranking": ranking_table,
    "by-size": by_size_table,
    "speedup": speedup_table,
    "suites": suites_table,
    "time": time_table,
    "par2": par2_table,
    "solved": solved_table,
    "spread": spread_table,
    "clauses": clauses_table,
    "auxiliaries": auxiliaries_table,
    "encode-time": encode_time_table,
    "cost": cost_table,
}


def analyse(folder: Path) -> Outputs:
    return write_outputs(load(folder))


def write_outputs(experiment: Experiment) -> Outputs:
    """Write them into the experiment's folder, and remove those of earlier analyses."""
    folder = experiment.folder
    write = _run_outputs if experiment.description.kind == "runs" else study_outputs
    outputs = write(experiment)
    current = set(outputs.files(folder))
    for kind, suffixes in SUFFIXES.items():
        for path in (folder / kind).glob("*"):
            if path.suffix in suffixes and path not in current:
                path.unlink()
    save_text(folder / "analysis.json", outputs.model_dump_json())
    return outputs


def _run_outputs(experiment: Experiment) -> Outputs:
    folder, options, groups = experiment.folder, experiment.options, split(experiment)
    tables = [failures_table(experiment)]
    # A table travels into a paper alone, so it carries its warnings itself.
    warnings = [time_warnings(group.rows, options) for group in groups]
    for name in (names := _table_names(experiment, groups)):
        if name == "configurations":
            tables.append(
                _warned(configurations_table(groups), time_warnings(experiment.rows, options))
            )
            continue
        for group, own in zip(groups, warnings, strict=True):
            if name == "ranking":
                own = [*own, loading_warning(group)]
            timed = name not in ("clauses", "auxiliaries", "cost")
            tables.append(_warned(_TABLES[name](group), own * timed))
    return Outputs(
        tables=[write_table(table, folder / "tables", options) for table in tables if table],
        sentences=[
            write_sentences(group.name("answer"), paper_sentences(group), folder / "tables")
            for group in groups
            if {"ranking", "by-group"} & set(names)
        ],
        figures=draw_figures(groups),
        notes=notes(experiment, groups),
        answers=answers(groups),
    )


def _warned(table: Table | None, warnings: list[str]) -> Table | None:
    return table and replace(table, note=" ".join(filter(None, [*warnings, table.note])))


def _table_names(experiment: Experiment, groups: list[Group]) -> list[str]:
    if not groups:
        return []
    if experiment.options.tables is not None:
        return experiment.options.tables
    rows = experiment.rows
    wanted = {
        "by-group": any(group.rows["group"].nunique() > 1 for group in groups),
        "suites": (rows["suite"] != "").any() or not experiment.size,
        "configurations": rows["configuration"].nunique() > 1,
    }
    return [name for name in TABLES if wanted.get(name, True)]
