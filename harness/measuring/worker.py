"""One Snakemake job: its series, run after run. Imports neither pandas nor matplotlib."""

import json
import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..storage import ROWS, read_json, read_order, write_whole
from .building import Recipe
from .job import JobContext, Row
from .runs import ConfiguredSolver, run_row
from .studies import study_row

FAILURES = ("timeout", "memout", "error")
PROGRESS_SECONDS = 30


def measure(name: str) -> None:
    order = read_order(name)
    job = JobContext(order)
    # A job with an earlier part holds one series, and takes over its count of failures.
    failures = read_json(ROWS / f"{order['after']}.json")[-1]["failures"] if order["after"] else 0
    total = sum(len(series[0]) for series in order["series"])
    rows, reported = [], time.monotonic()
    for row in _rows(job, failures):
        rows.append(row)
        if time.monotonic() - reported > PROGRESS_SECONDS and len(rows) < total:
            done = f"{len(rows)} of {total} runs of a job"
            print(f"{order['experiment']}: {done}", file=sys.stderr)
            reported = time.monotonic()
    write_whole(ROWS / f"{name}.json", json.dumps(rows))
    print(f"{order['experiment']}: {total} runs, {job.measured} of them new", file=sys.stderr)


def _rows(job: JobContext, earlier_failures: int) -> Iterator[Row]:
    """Each row, with the failures in a row that its series has had by then."""
    order = job.order
    solvers = {label: ConfiguredSolver(planned) for label, planned in order["solvers"].items()}
    for cases, variant, encoding, detection, solver, repetition in order["series"]:
        failures = earlier_failures
        for index in cases:
            case: dict[str, Any] = order["cases"][str(index)]
            spec = order["encodings"][encoding]
            recipe = Recipe(order["family"], case, spec, detection, order["max_k"], repetition)
            skip = failures >= order["give_up_after"]
            if solver is None:
                row = study_row(job, recipe, skip)
            else:
                row = run_row(job, recipe, solvers[solver], skip)
            if row["status"] in FAILURES:
                failures += 1
            elif row["status"] in ("sat", "unsat"):
                failures = 0
            identity = {
                "position": [index, variant],
                "instance": case["name"],
                "suite": case["suite"],
                "parameters": case["parameters"],
                "encoding": encoding,
                "detection": detection,
                "solver": solver,
                "repetition": repetition,
            }
            yield identity | row | {"failures": failures}


@contextmanager
def ending_with_snakemake() -> Iterator[None]:
    """An orphaned job would compete for the cores with the run that resumes it."""
    parent = os.getppid()

    def check(*_: object) -> None:
        if os.getppid() != parent:
            signal.setitimer(signal.ITIMER_REAL, 0)
            os.kill(os.getpid(), signal.SIGTERM)

    signal.signal(signal.SIGALRM, check)
    signal.setitimer(signal.ITIMER_REAL, 1, 1)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)  # Python drops the handler as it shuts down
