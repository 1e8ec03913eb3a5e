"""Scored time of PySAT's solvers beside their programs, on formulas that are all loading."""

import shutil
import subprocess
from collections.abc import Iterator

import numpy as np
from measuring import print_table

from cardlab import Formula, at_most
from cardlab.formula.problem import Problem
from cardlab.solvers.catalogue import make_solver
from cardlab.solvers.solver import Limits

AMPLE = Limits(cpu_seconds=120, wall_seconds=600, memory_mb=4096)
REPEATS = 3

Row = tuple[object, ...]


def all_loading(n: int, k: int, encoding: str) -> Formula:
    """At most k of n, with k inputs true, so that propagation alone finds the model."""
    formula = Formula(n)
    at_most(formula, range(1, n + 1), k, encoding=encoding)
    formula.add_each(np.linspace(1, n, k + 2, dtype=np.int32)[1:-1])
    return formula


def pairs() -> Iterator[tuple[str, str]]:
    """A PySAT solver, and the command of the same solver. Neither prints a model."""
    if shutil.which("minisat"):
        yield "minisat22", "minisat -no-pre {cnf}"  # PySAT's MiniSat has no preprocessor
    if shutil.which("cadical"):
        version = subprocess.check_output(["cadical", "--version"], text=True).strip()
        nearest = {"1.9": "cadical195", "2.": "cadical195", "3.": "cadical300"}
        name = next((n for start, n in nearest.items() if version.startswith(start)), "cadical153")
        yield name, "cadical -q -n {cnf}"
    if shutil.which("kissat"):
        yield "kissat404", "kissat -q -n {cnf}"


def scored(spec: str | dict[str, str], formula: Formula) -> tuple[float, float]:
    outcomes = [make_solver(spec).run(Problem(formula), AMPLE) for _ in range(REPEATS)]
    if any(outcome.status != "sat" for outcome in outcomes):
        raise SystemExit(f"{spec} failed: {outcomes[0].detail}")
    return min((each.usage.cpu_seconds, each.usage.peak_memory_mb) for each in outcomes)


def score_rows(formulas: dict[str, Formula]) -> Iterator[Row]:
    for title, formula in formulas.items():
        for name, command in pairs():
            ours, theirs = scored(name, formula), scored({"command": command}, formula)
            shown = (f"{seconds:.3f} s, {mb:.0f} MB" for seconds, mb in (ours, theirs))
            ratio = ours[0] / theirs[0]
            yield title, name, *shown, f"{ratio:.2f}"


def main() -> None:
    cases = (("sequential", 300_000, 1), ("binomial", 1500, 1), ("k-totalizer", 20_000, 20))
    built = {f"{name}, {k} of {n:,}": all_loading(n, k, name) for name, n, k in cases}
    formulas = {f"{title}: {each.num_clauses:,} clauses": each for title, each in built.items()}
    print_table(
        f"Scored CPU time and memory (best of {REPEATS})",
        ("Formula", "Solver", "In process", "Its program", "Ratio"),
        score_rows(formulas),
    )


if __name__ == "__main__":
    main()
