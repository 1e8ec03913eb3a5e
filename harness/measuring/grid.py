"""The work of a job without a budget: its series, run after run."""

from ...instances.catalogue import FAMILIES
from ...instances.family import Case
from ..orders import Grid, Slot, Task
from ..progress import Reporter
from ..storage import CACHE
from .job import Job
from .rows import SOLVED, JobOutput, Row
from .runs import run_result
from .studies import study_finding

_FAILURES = ("timeout", "memout", "error")


def run_grid(job: Job, grid: Grid, earlier_failures: list[str], reporter: Reporter) -> JobOutput:
    """A job that continues another holds one series, and takes over its failures in a row."""
    output, done = JobOutput(), 0
    cases = {index: _found(job, case) for index, case in grid.cases.items()}
    for indices, variant, *how in grid.series:
        failures = output.failures = list(earlier_failures)
        for index in indices:
            reporter.report(done := done + 1)
            if (case := cases[index]) is None:
                continue
            task, skip = Task._make([case, *how]), len(failures) >= grid.give_up_after
            if task.solver is None:
                outcome = study_finding(job, task, skip)
            else:
                outcome = run_result(job, task, skip)
                if outcome.status == "skipped":
                    outcome.skipped_after = "error" if "error" in failures else failures[-1]
            if outcome.status in _FAILURES:
                failures.append(outcome.status)
            elif outcome.status in SOLVED:
                failures.clear()
            output.rows.append(Row.of(task, (index, variant), outcome))
    return output


def _found(job: Job, case: Case | Slot) -> Case | None:
    if isinstance(case, Case):
        return case
    harvested = FAMILIES[job.setting.family or ""].cases(case.values, CACHE)
    return harvested[case.place] if case.place < len(harvested) else None
