"""How true the measurements are: CPU time beside /usr/bin/time, stopping, and watching."""

import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from measuring import print_table

from cardlab.encoders.apply import encode_problem
from cardlab.encoders.catalogue import resolve
from cardlab.formula.problem import Problem
from cardlab.instances import pigeonhole as family
from cardlab.solvers.catalogue import make_solver
from cardlab.solvers.solver import Limits, Outcome

TIME = "/usr/bin/time"
AMPLE = Limits(cpu_seconds=120, wall_seconds=600, memory_mb=4096)
LIMIT_SECONDS = 1.0
REPEATS = 3
WATCHED_SECONDS = 10

Row = tuple[object, ...]


def pigeonhole(holes: int) -> Problem:
    return encode_problem(family.pigeonhole(holes, 1, False).problem, resolve("binomial"))


def cpu_row(program: str) -> Row:
    """Both measure one and the same run, because two runs differ by more than the clocks."""
    if not (shutil.which(program) and shutil.which(TIME)):
        return program, "-", "-", f"not run: apt-get install {program} time"
    with tempfile.NamedTemporaryFile("r") as report:
        timed = [TIME, "--quiet", "--format=%U %S", f"--output={report.name}", program, "{cnf}"]
        solver = make_solver({"command": timed})
        for holes in range(8, 13):
            outcome = solver.run(pigeonhole(holes), AMPLE)
            if outcome.status != "unsat":
                raise SystemExit(f"{program} failed: {outcome.status}, {outcome.detail}")
            if (theirs := sum(map(float, Path(report.name).read_text().split()))) >= 2:
                break
        else:
            raise SystemExit(f"{program} never ran for 2 s")
    ours = outcome.usage.cpu_seconds
    gap = abs(ours - theirs) / theirs
    name = f"{program}, {holes} holes"
    return name, f"{ours:.3f} s", f"{theirs:.2f} s", f"{gap:.2%}"


def stopping_rows() -> Iterator[Row]:
    def python(source: str) -> dict[str, list[str]]:
        return {"command": [sys.executable, "-SI", "-c", source, "{cnf}"]}

    stubborn = "import os, signal; signal.signal(15, signal.SIG_IGN); os.fork()\nwhile True: pass"
    cases = {
        "MiniSat 2.2 in PySAT": ("minisat22", "cpu_seconds"),
        "CaDiCaL 1.9.5 in PySAT": ("cadical195", "cpu_seconds"),
        "Two processes that ignore SIGTERM": (python(stubborn), "cpu_seconds"),
        "A program that sleeps": (python("import time; time.sleep(600)"), "wall_seconds"),
    }
    if shutil.which("cadical"):
        cases["cadical"] = ("cadical", "cpu_seconds")
    problem = pigeonhole(14)
    for name, (spec, limit) in cases.items():
        limits = replace(AMPLE, **{limit: LIMIT_SECONDS})
        late = max(
            lateness(partial(make_solver(spec).run, problem), limits) for _ in range(REPEATS)
        )
        yield name, f"`{limit}`", f"{late:.3f} s"


def lateness(run: Callable[[Limits], Outcome], limits: Limits) -> float:
    """By the kernel's count of the ended children and by this clock, not by cardlab's figures."""
    cpu, wall = sum(os.times()[2:4]), time.monotonic()
    reached = run(limits).usage.reached
    used = {"cpu_seconds": sum(os.times()[2:4]) - cpu, "wall_seconds": time.monotonic() - wall}
    if reached not in used or getattr(limits, reached) != LIMIT_SECONDS:
        raise SystemExit(f"a run ended at the wrong limit: {reached}")
    return used[reached] - LIMIT_SECONDS


def watching_rows() -> Iterator[Row]:
    for name, script in (("sleeps", "sleep 600"), ("spins", "while :; do :; done")):
        solver, started = (
            make_solver({"command": ["sh", "-c", script, "{cnf}"]}),
            time.process_time(),
        )
        solver.run(Problem(), replace(AMPLE, wall_seconds=WATCHED_SECONDS))
        yield f"A program that {name}", f"{time.process_time() - started:.2f} s"


def main() -> None:
    print_table(
        "CPU time of one run",
        ("Solver", "cardlab", TIME, "Difference"),
        map(cpu_row, ("minisat", "cadical")),
    )
    print_table(
        f"Stopping at a limit of {LIMIT_SECONDS:g} s (worst of {REPEATS}, with start and clean-up)",
        ("Run", "Limit", "Beyond it"),
        stopping_rows(),
    )
    print_table(f"Watching a run for {WATCHED_SECONDS} s", ("Run", "CPU time"), watching_rows())


if __name__ == "__main__":
    main()
