"""`cardlab solve` on public weighted files: beside `pysat.pb`, and with and without narrowing.

Arguments: any of the sections `peer` and `narrowing`.
"""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import highspy  # noqa: F401  (imported before any clock starts, like everything else)
from measuring import print_table
from public_files import PublicFile, files
from pysat.examples.rc2 import RC2Stratified
from pysat.formula import WCNF
from pysat.pb import PBEnc
from pysat.solvers import Solver

from cardlab import read_problem, solve
from cardlab.formula.normal import has_weights, without_guard
from cardlab.formula.objective import linearised
from cardlab.formula.plain import plain
from cardlab.optimisation import solving
from cardlab.optimisation.strengthening import strengthening
from cardlab.solvers.limits.limited import call_limited
from cardlab.solvers.solver import Limits

SECONDS = {"weighted": 10, "families": 4}  # of CPU time, for each set of files


def with_cardlab(path: Path) -> str:
    answer = solve(path)
    return str(answer.cost) if answer.status == "optimal" else answer.status


def without_narrowing(path: Path) -> str:
    solving.narrowing = strengthening  # in this run's own process
    return with_cardlab(path)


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
        return "sat" if Solver("cadical195", formula.hard).solve() else "unsat"
    weights = objective.weights or [1] * len(objective.literals)
    for literal, weight in zip(objective.literals.tolist(), weights, strict=True):
        formula.append([-literal], weight=weight)
    formula.nv = top
    search = RC2Stratified(formula, adapt=True, exhaust=True, minz=True)  # as in the competitions
    if search.compute() is None:
        return "unsat"
    return str(objective.value(objective.offset + objective.weight * search.cost))


def rows(
    listed: list[PublicFile], seconds: float, *programs: Callable[[Path], str]
) -> Iterator[list[object]]:
    """The CPU time of all processes of each program on each file, and then how many it solved."""
    solved = dict.fromkeys(programs, 0)
    for file in listed:
        row: list[object] = [file.name]
        for program in programs:
            run = call_limited(partial(program, file.path), Limits(seconds, 20 * seconds, 4096))
            if run.value and file.answer not in ("", run.value):
                sys.exit(f"WRONG: {program.__name__} gave {run.value} on {file.name}")
            solved[program] += run.value is not None
            row.append(f"{run.usage.cpu_seconds:.2f} s" if run.value else run.error or "-")
        yield row
    yield [f"Solved, of {len(listed)}", *solved.values()]


if __name__ == "__main__":
    sections = sys.argv[1:] or ["peer", "narrowing"]
    if "peer" in sections:
        print_table(
            f"The *weighted* files, within {SECONDS['weighted']} s of CPU time",
            ["File", "cardlab", "`pysat.pb` with RC2 or CaDiCaL"],
            rows(files("weighted"), SECONDS["weighted"], with_cardlab, with_pysat),
        )
    for name, seconds in SECONDS.items() if "narrowing" in sections else ():
        weighted = [file for file in files(name) if has_weights(read_problem(file.path))]
        print_table(
            f"The *{name}* files with weights, within {seconds} s of CPU time",
            ["File", "With narrowing", "Without"],
            rows(weighted, seconds, with_cardlab, without_narrowing),
        )
