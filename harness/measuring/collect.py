"""From the rows of an experiment's jobs to its runs.csv or records.csv."""

from collections.abc import Mapping
from dataclasses import dataclass

from ...analysis.description import Description
from ...analysis.text import csv_text, for_csv
from ...formula.formats.saving import save_text
from ...instances.family import Values
from ..storage import RESULTS
from .disagreements import mark_disagreements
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
_OBJECTIVE_DROPPED = (
    "The family's objective was ignored, so the runs only look for a model. Bound it in `build`, "
    "or write the problems to files and use `family: files` with `objective: optimise`."
)


@dataclass(frozen=True)
class AnalysisSpec:
    """What the steps that collect and analyse one experiment need to know."""

    folder: str
    jobs: list[str]
    description: Description
    code: str  # of the analysis
    peers: dict[str, list[str]]  # the jobs of the experiments that may have the same problems


def collect(spec: AnalysisSpec) -> None:
    """Write the records, and experiment.json with what the jobs found out."""
    others = {
        name: [row for job in jobs for row in JobOutput.read(job).rows]
        for name, jobs in spec.peers.items()
    }
    description, text = collected(list(map(JobOutput.read, spec.jobs)), spec.description, others)
    save_text(RESULTS / spec.folder / "experiment.json", description.as_json())
    save_text(RESULTS / spec.folder / description.records, text)


def collected(
    outputs: list[JobOutput], planned: Description, others: Mapping[str, list[Row]] | None = None
) -> tuple[Description, str]:
    """The completed description, and the records as CSV."""
    rows = sorted((row for output in outputs for row in output.rows), key=lambda row: row.position)
    # Two harvests of one sweep may find the same instance.
    rows = list({(r.task.case.name, r.position[1]): r for r in rows}.values())
    _share_problem_hashes(rows)
    mark_disagreements(rows, others)
    races = [race for output in outputs for race in output.races]
    parameters = list(dict.fromkeys(key for row in rows for key in row.task.case.parameters))
    dropped = any(isinstance(r.result, RunResult) and r.result.objective_dropped for r in rows)
    found = {
        "notes": planned.notes + [_OBJECTIVE_DROPPED] * dropped,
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
    header = [*before, *description.parameters, *after]
    records = (common | _cells(row) for row in rows)
    return csv_text([header, *([_cell(each.get(name)) for name in header] for each in records)])


def _cells(row: Row) -> Values:
    task, case = row.task, row.task.case
    return {
        **task._asdict(),
        **vars(row.result),
        "instance": case.name,
        "suite": case.suite,
        "group": case.group,
        "circuit": task.encoding,
        "round": row.round,
        "confirms": row.confirms,
        **case.parameters,
    }


def _share_problem_hashes(rows: list[Row]) -> None:
    """A run that was stopped while building has no hash of its own."""
    runs = [(row.task.case.name, row.result) for row in rows if isinstance(row.result, RunResult)]
    known = {name: result.problem_hash for name, result in runs if result.problem_hash}
    for name, result in runs:
        result.problem_hash = result.problem_hash or known.get(name)


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    return for_csv(value) if isinstance(value, str) else value
