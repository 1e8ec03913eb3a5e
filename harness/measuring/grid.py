"""The work of a job without a budget: every run of its series, smallest instance first."""

from ...analysis.scores.par2 import SOLVED
from ...instances.family import Case
from ..progress import Reporter
from ..specs import GridWork, PendingCase, Task
from ..storage import CACHE
from .building import family_of
from .job import Job
from .rows import JobOutput, Row
from .runs import run_result
from .studies import study_result

_FAILURES = ("timeout", "encode-timeout", "memout", "error")


def run_grid(
    job: Job, grid: GridWork, earlier_failures: list[str], reporter: Reporter
) -> JobOutput:
    """If an earlier job began the series, `earlier_failures` are the failures that it ended on."""
    output, done = JobOutput(), 0
    cases = {index: _resolved(job, case) for index, case in grid.cases.items()}
    for indices, variant, *how in grid.series:
        failures = output.failures = list(earlier_failures)
        for index in indices:
            reporter.report(done := done + 1)
            if (case := cases[index]) is None:
                continue
            task, skip = Task._make([case, *how]), len(failures) >= grid.give_up_after
            if task.solver is None:
                result = study_result(job, task, skip)
            else:
                result = run_result(job, task, skip=skip)
                if result.status == "skipped":
                    result.skipped_after = "error" if "error" in failures else failures[-1]
            if result.status in _FAILURES:
                failures.append(result.status)
            elif result.status in SOLVED:
                failures.clear()
            output.rows.append(Row(task, result, (index, variant)))
    return output


def _resolved(job: Job, case: Case | PendingCase) -> Case | None:
    if isinstance(case, Case):
        return case
    harvested = family_of(job.experiment).cases(case.values, CACHE)
    return harvested[case.place] if case.place < len(harvested) else None
