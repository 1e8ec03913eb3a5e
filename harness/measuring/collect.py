"""From the rows of an experiment's jobs to its runs.csv or records.csv."""

import csv
import io
from collections import defaultdict
from dataclasses import dataclass

from ...analysis.description import Description
from ...analysis.scores.par2 import SOLVED
from ..storage import RESULTS, write_whole
from .rows import JobOutput, Row, RunResult

# "*" stands for the parameters of the family.
COLUMNS = {
    "runs": """experiment family instance suite * encoding detection solver repetition status
        detail variables auxiliaries clauses constraints detect_seconds encode_seconds
        load_seconds solve_seconds propagate_seconds cpu_seconds wall_seconds peak_memory_mb
        conflicts decisions propagations restarts proof cpu_limit formula_hash solver_version
        cardlab_version cpu_model measured_at log order_seconds round skipped_after timing
        confirms group cost problem_hash""",
    "sizes": "experiment * encoding status clauses auxiliaries arc_consistent chosen detail",
    "properties": """experiment encoding * sizes status correct conflict arc_consistent ac_plus
        claimed counterexample detail""",
    "circuits": "experiment * circuit status gates checked detail",
    "recovery": """experiment family instance * encoding detection status planted recovered found
        detect_seconds detail""",
}


@dataclass(frozen=True)
class AnalysisSpec:
    """What the steps that collect and analyse one experiment need to know."""

    folder: str
    jobs: list[str]
    description: Description
    code: str  # of the analysis


def collect(spec: AnalysisSpec) -> None:
    """Write the records, and experiment.json with what the jobs found out."""
    description, text = collected([JobOutput.read(job) for job in spec.jobs], spec.description)
    write_whole(RESULTS / spec.folder / "experiment.json", description.as_json())
    write_whole(RESULTS / spec.folder / description.records, text)


def collected(outputs: list[JobOutput], planned: Description) -> tuple[Description, str]:
    """The completed description, and the records as CSV."""
    rows = sorted((row for output in outputs for row in output.rows), key=lambda row: row.position)
    # Two harvests of one sweep may find the same instance.
    rows = list({(r.task.case.name, r.position[1]): r for r in rows}.values())
    _share_problem_hashes(rows)
    mark_disagreements(rows)
    races = [race for output in outputs for race in output.races]
    parameters = list(dict.fromkeys(key for row in rows for key in row.task.case.parameters))
    found = {
        "parameters": parameters,
        "size": planned.size if planned.size in parameters else None,
        "races": races,
        "spent_seconds": sum(race.spent_seconds for race in races) if races else None,
    }
    description = planned.model_copy(update=found)
    return description, _as_csv(rows, description)


def _as_csv(rows: list[Row], description: Description) -> str:
    common = {"experiment": description.name, "family": description.family}
    before, after = (part.split() for part in COLUMNS[description.kind].split("*"))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*before, *description.parameters, *after])
    for row in rows:
        case = row.task.case
        cells = common | row.task._asdict() | vars(row.result) | {"round": row.round}
        cells["confirms"] = row.confirms
        cells["group"] = case.group
        cells |= {"instance": case.name, "suite": case.suite, "circuit": row.task.encoding}
        values = [*map(cells.get, before), *map(case.parameters.get, description.parameters)]
        writer.writerow(map(_cell, [*values, *map(cells.get, after)]))
    return text.getvalue()


def _share_problem_hashes(rows: list[Row]) -> None:
    """A run that was stopped while building has no hash of its own."""
    runs = [(row.task.case.name, row.result) for row in rows if isinstance(row.result, RunResult)]
    known = {name: result.problem_hash for name, result in runs if result.problem_hash}
    for name, result in runs:
        result.problem_hash = result.problem_hash or known.get(name)


def mark_disagreements(rows: list[Row]) -> None:
    """Where an instance got both answers, a checked model decides; without one, all are wrong."""
    answered: defaultdict[str, list[tuple[Row, RunResult]]] = defaultdict(list)
    for row in rows:
        result = row.result
        if isinstance(result, RunResult) and (result.status in SOLVED or result.model_checked):
            answered[row.task.case.name].append((row, result))
    for group in answered.values():
        sat, unsat = ([pair for pair in group if pair[1].answer == each] for each in SOLVED)
        if not (sat and unsat):
            continue
        if witness := next((row for row, result in sat if result.model_checked), None):
            _refute(unsat, witness, "found a model that checks")
        else:
            _refute(unsat, sat[0][0], "answered sat")
            _refute(sat, unsat[0][0], "answered unsat")


def _refute(runs: list[tuple[Row, RunResult]], other: Row, evidence: str) -> None:
    for _, result in runs:
        cause = f"{other.task.solver} with {other.task.encoding} {evidence}"
        result.status, result.detail = "wrong", f"answered {result.answer}, but {cause}"


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    # A spreadsheet would run such text as a formula.
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "'")):
        return f"'{value}"
    return value
