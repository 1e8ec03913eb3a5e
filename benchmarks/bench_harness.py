"""What the harness costs: time per run, and planning a large sweep."""

import csv
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measuring import print_table

RUNS = 2000
BASE_RUNS = 200  # these take as many jobs, so the difference leaves out start-up
TRIVIAL = """
solvers: [minisat22]
experiments:
  trivial:
    family: pigeonhole
    parameters: {holes: 2}
    repetitions: %d
    encodings: sequential
"""
LARGE = """
solvers: [minisat22, cadical195]
limits: {cpu_seconds: 600}
experiments:
  large:
    family: tomography
    parameters: {size: {from: 11, to: 30}, seed: {from: 1, to: %d}}
    encodings: [sequential, totalizer, card6, bdd, adder]
"""


def run(folder: Path, configuration: str, *options: str) -> tuple[float, float, int]:
    """Seconds, peak megabytes and exit code of `cardlab run`."""
    (folder / "config.yaml").write_text(configuration)
    command = [sys.executable, "-P", "-m", "cardlab.harness.cli", "run", "--cores", "1", *options]
    start = time.perf_counter()
    with (folder / "output").open("w") as output:
        process = subprocess.Popen(command, cwd=folder, stdout=output, stderr=output)
    _, status, usage = os.wait4(process.pid, 0)
    return time.perf_counter() - start, usage.ru_maxrss / 1024, os.waitstatus_to_exitcode(status)


def harness_seconds(folder: Path, runs: int) -> float:
    """The time to runs.csv, one job at a time, less the runs' own encoding and solving."""
    folder.mkdir()
    target = "results/trivial/runs.csv"
    seconds, _, code = run(folder, TRIVIAL % runs, target)
    if code:
        raise SystemExit((folder / "output").read_text())
    with (folder / target).open() as file:
        rows = [row for row in csv.DictReader(file) if row["status"] == "unsat"]
    if len(rows) != runs:
        raise SystemExit("the trivial runs did not all succeed")
    return seconds - sum(float(row["encode_seconds"]) + float(row["cpu_seconds"]) for row in rows)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        base = harness_seconds(folder / "base", BASE_RUNS)
        each = 1000 * (harness_seconds(folder / "more", BASE_RUNS + RUNS) - base) / RUNS
        seconds, megabytes, code = run(folder, LARGE % 500, "--dry-run")
        refusal, _, _ = run(folder, LARGE % 5001, "--dry-run")
        if code or "above max_runs" not in (folder / "output").read_text():
            raise SystemExit("the large sweep was not planned, or the larger one not refused")
    print_table(
        "The harness",
        ("Work", "Measured"),
        [
            (f"Added to each of {RUNS:,} trivial runs, beside its own work", f"{each:.1f} ms"),
            ("Planning 100,000 runs (a dry run)", f"{seconds:.1f} s, {megabytes:.0f} MB"),
            ("Refusing 1,000,200 runs", f"{refusal:.1f} s"),
        ],
    )


if __name__ == "__main__":
    main()
