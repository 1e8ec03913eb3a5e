"""`cardlab solve` on public weighted files, beside `pysat.pb` with RC2 or CaDiCaL.

Arguments: names of files to keep to, and `--alone` to leave the peer out.
"""

import csv
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from measuring import print_table
from pysat.examples.rc2 import RC2Stratified
from pysat.formula import WCNF
from pysat.pb import PBEnc
from pysat.solvers import Solver

from cardlab.formula.formats.files import read_problem
from cardlab.formula.normal import without_guard
from cardlab.formula.objective import linearised
from cardlab.formula.plain import plain
from cardlab.solvers.limits.limited import call_limited
from cardlab.solvers.limits.program import Program, run_limited
from cardlab.solvers.limits.scratch import scratch_folder
from cardlab.solvers.solver import Limits

CORPUS = Path(__file__).resolve().parents[2] / "shared" / "corpus"
SECONDS = 10


def ours(path: Path) -> tuple[str | None, float, float]:
    """The answer, the wall time, and the CPU time of all processes. Start-up counts."""
    command = [sys.executable, "-P", "-m", "cardlab.harness.cli", "solve", str(path)]
    lines: list[bytes] = []
    started = time.monotonic()
    limits = Limits(SECONDS, 6 * SECONDS, 4096)
    with scratch_folder() as folder:
        environment = {**os.environ, "TMPDIR": str(folder)}
        run = run_limited(Program(command, Path.cwd(), environment), limits, lines.append)
    costs = [line[2:] for line in b"".join(lines).decode().splitlines() if line.startswith("o ")]
    if run.value == 1:
        raise SystemExit(f"cardlab failed on {path.name}: {run.log}")
    answer = {10: "SAT", 20: "UNSAT", 30: f"optimum {costs[-1:] and costs[-1]}"}.get(run.value)
    return answer, time.monotonic() - started, run.usage.cpu_seconds


def with_pysat(path: Path) -> str:
    problem = plain(linearised(read_problem(path)))
    formula, top = WCNF(), problem.cnf.num_variables
    formula.hard = list(problem.cnf)
    for each in map(without_guard, problem.constraints):
        weights = each.weights and list(each.weights)
        encoded = PBEnc.leq(each.literals.tolist(), weights, each.upper, top_id=top)
        formula.hard += encoded.clauses
        top = max(top, encoded.nv)
    if (objective := problem.objective) is None:
        return "SAT" if Solver("cadical195", formula.hard).solve() else "UNSAT"
    weights = objective.weights or [1] * len(objective.literals)
    for literal, weight in zip(objective.literals.tolist(), weights, strict=True):
        formula.append([-literal], weight=weight)
    formula.nv = top
    search = RC2Stratified(formula, adapt=True, exhaust=True, minz=True)  # as in the competitions
    if search.compute() is None:
        return "UNSAT"
    return f"optimum {objective.value(objective.offset + objective.weight * search.cost)}"


def rows(listed: dict[Path, str], peer: bool) -> Iterator[tuple[object, ...]]:
    finished = [0, 0]
    for path, expected in listed.items():
        answer, wall, cpu = ours(path)
        if answer not in (None, expected):
            raise SystemExit(f"WRONG: {path.name} gave {answer}, not {expected}")
        finished[0] += answer is not None
        theirs = "not run"
        if peer:
            run = call_limited(lambda path=path: with_pysat(path), Limits(SECONDS, 60, 4096))
            finished[1] += run.value == expected
            other = run.error or (f"gave {run.value}" if run.value else "-")
            theirs = f"{run.usage.cpu_seconds:.1f} s" if run.value == expected else other
        times = (f"{cpu:.1f} s", f"{wall:.1f} s") if answer else ("-", "-")
        yield path.name, expected, *times, theirs
    yield "finished", f"of {len(listed)}", finished[0], "", finished[1] if peer else "not run"


def main() -> None:
    if not CORPUS.is_dir():
        raise SystemExit(f"not run: the public files are not in {CORPUS}")
    names = tuple(f"weighted/{word}" for word in sys.argv[1:] if word != "--alone") or "weighted/"
    with (CORPUS / "SOURCES.tsv").open() as file:
        sources = list(csv.DictReader(file, delimiter="\t"))
    listed = {CORPUS / r["file"]: r["expected"] for r in sources if r["file"].startswith(names)}
    print_table(
        f"Finished within {SECONDS} s of CPU time, all processes together",
        ("File", "Answer", "`cardlab solve`, CPU", "Wall", "`pysat.pb` with RC2 or CaDiCaL, CPU"),
        rows(listed, "--alone" not in sys.argv),
    )


if __name__ == "__main__":
    main()
