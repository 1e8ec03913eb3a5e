"""One Snakemake job that measures. It imports neither pandas nor matplotlib, to fork cheaply."""

from ..instances.catalogue import FAMILIES
from .measuring.grid import run_grid
from .measuring.job import Job
from .measuring.rows import JobOutput
from .orders import Grid, Harvests, Order, read_order
from .progress import Reporter, State
from .racing.lanes import run_races
from .storage import CACHE, ROWS, write_whole


def measure(name: str, lanes: int = 1) -> None:
    order = read_order(Order, name)
    reporter, work = Reporter(State.writer(name)), order.work
    if isinstance(work, Harvests):
        for done, pending in enumerate(work.pending, 1):
            FAMILIES[order.setting.family or ""].cases(pending.values, CACHE)
            reporter.report(done)
        output = JobOutput()
    elif isinstance(work, Grid):
        earlier = [status for job in order.needs.after for status in JobOutput.read(job).failures]
        output = run_grid(Job(order.setting), work, earlier, reporter)
    else:
        output = run_races(Job(order.setting), work, lanes, reporter).output
    for row in output.rows:
        if row.outcome.status == "memory-short":
            row.outcome.status = "too-large"
            write_whole(ROWS / f"{name}.provisional", "")  # the next plan tries again
    output.write(name)
    reporter.finish()
