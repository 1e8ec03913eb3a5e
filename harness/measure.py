"""One measuring job. It imports neither pandas nor matplotlib, which would make forks slow."""

from ..formula.formats.saving import save_text
from .measuring.building import family_of
from .measuring.grid import run_grid
from .measuring.job import Job
from .measuring.rows import JobOutput
from .progress import Reporter, State
from .racing.workers import run_races
from .specs import GridWork, HarvestWork, JobSpec, read_spec
from .storage import CACHE, ROWS


def measure(name: str, workers: int = 1) -> None:
    spec = read_spec(JobSpec, name)
    reporter, work = Reporter(State.writer(name)), spec.work
    if isinstance(work, HarvestWork):
        for done, pending in enumerate(work.pending, 1):
            family_of(spec.experiment).cases(pending.values, CACHE)
            reporter.report(done)
        output = JobOutput()
    elif isinstance(work, GridWork):
        earlier = [status for job in spec.needs.after for status in JobOutput.read(job).failures]
        output = run_grid(Job(spec.experiment, spec.context), work, earlier, reporter)
    else:
        output = run_races(Job(spec.experiment, spec.context), work, workers, reporter)
    for row in output.rows:
        if row.result.status == "memory-short":
            row.result.status = "too-large"
            save_text(ROWS / f"{name}.provisional", "")  # makes the next plan repeat the job
    output.write(name)
    reporter.finish()
