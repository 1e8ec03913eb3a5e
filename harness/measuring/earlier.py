"""Finding the first measurement of a formula that was built again, as after an upgrade.

A formula's key covers cardlab's code, so new code builds everything again. If the formula comes
out the same, its first record is used, or the times of stored runs would move.
"""

from dataclasses import dataclass

from ...instances.family import Case
from ..specs import EncodingSpec, Task
from ..storage import digest
from .job import Job
from .records import FormulaRecord, RunRecord

# The source digests of 8e7e8cb and 0548da7, whose records have no `recipe` to know them by.
_CODE_8E7E8CB = "49e708a0787268b014e361e8b377e328"
_CODE_0548DA7 = "8d261acc2d6164555b25863b605ad822"


def earlier_records(job: Job, task: Task, formula: FormulaRecord) -> list[FormulaRecord]:
    """The records of this formula that were made for this task, and not for a twin encoding."""
    same = job.journal.find(FormulaRecord, formula.formula_hash or "")
    same = [record for record in same if record.problem_hash == formula.problem_hash]
    own = [record for record in same if record.recipe == formula.recipe]
    if own or not (old := [record for record in same if not record.recipe]):
        return own
    by_key = {record.key: record for record in old}
    own = [by_key[key] for key in _released_keys(job, task) if key in by_key]
    return own or _before_its_first_run(job, task, formula, old)


@dataclass
class Recipe:
    """8e7e8cb made its keys from the repr of this class."""

    family: str
    case: Case
    encoding: EncodingSpec
    detection: str
    max_k: int | None
    repetition: int


def _released_keys(job: Job, task: Task) -> list[str]:
    """The keys that those releases gave the formula, with or without the optional libraries."""
    experiment, libraries = job.experiment, list(job.context.libraries.items())
    how = experiment.encodings[task.encoding], task.detection, experiment.max_k
    instance = experiment.family, experiment.family_digest, task.case, task.repetition
    recipe = Recipe(experiment.family or "", task.case, *how, task.repetition)
    return [
        *(
            digest(_CODE_0548DA7, dict(libraries[:count]), repr((instance, how, (False,))))
            for count in (4, 3, 2)
        ),
        digest(_CODE_8E7E8CB, dict(libraries[:2]), repr((recipe, False))),
    ]


def _before_its_first_run(
    job: Job, task: Task, formula: FormulaRecord, old: list[FormulaRecord]
) -> list[FormulaRecord]:
    """If the libraries or the folder changed too: a formula is stored just before its run."""
    if job.experiment.encodings[task.encoding].file_digest:
        return []  # the user may have edited it since
    keys = (formula.run_key(solver.identity, task.repetition) for solver in job.solvers.values())
    runs = (run for key in keys for run in job.journal.find(RunRecord, key))
    first = min((run.time for run in runs if run.cell == job.cell(task)), default=0.0)
    alike = (each for each in old if bool(each.order_seconds) == bool(formula.order_seconds))
    return [record for record in alike if record.time <= first][-1:]
