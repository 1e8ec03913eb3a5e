"""The problems on which `auto` is tuned and measured, by family, and how one run is timed."""

import os
import re
import runpy
import signal
import sys
import time
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from pysat.solvers import Solver

from cardlab.encoders.apply import encode_problem
from cardlab.encoders.encoding import Encoding
from cardlab.formula.cnf import Formula
from cardlab.formula.formats.files import read_problem
from cardlab.formula.objective import linearised
from cardlab.formula.problem import Objective, Problem
from cardlab.instances.family import Instance
from cardlab.instances.knapsack import knapsack, multiple_choice_knapsack
from cardlab.instances.pigeonhole import pigeonhole
from cardlab.instances.sudoku import FAMILY as SUDOKU
from cardlab.instances.tomography import tomography

CORPUS = Path(__file__).parents[2] / "shared" / "corpus"
CADICAL = "cadical195"


class Decision(NamedTuple):
    """A decision problem. Every third source of a family is held out from all tuning."""

    family: str
    name: str
    problem: Problem
    answer: bool | None
    held_out: bool


def run_seconds(case: Decision, encoding: Encoding, limit: float, solver: str = CADICAL) -> float:
    """The CPU time to load and solve in a process of its own, or twice the limit.

    The time to encode counts for `auto`, but not for its peers, which get twice the limit for it.
    """
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            counted = encoding.name == "auto"
            signal.setitimer(signal.ITIMER_PROF, limit if counted else 2 * limit)
            start = time.process_time()
            cnf = encode_problem(case.problem, encoding).cnf
            if not counted:
                signal.setitimer(signal.ITIMER_PROF, limit)
                start = time.process_time()
            sat = Solver(solver)
            cnf.add_to(sat)
            os.write(writing, f"{sat.solve()} {time.process_time() - start}".encode())
        except Exception as error:
            os.write(writing, f"{type(error).__name__} {error}".encode())
        finally:
            os._exit(0)
    os.close(writing)
    with open(reading) as pipe:
        found, _, taken = pipe.read().partition(" ")
    os.waitpid(child, 0)
    if not found or found in ("TooLargeError", "MemoryShortError"):
        return 2 * limit
    if found not in (("True", "False") if case.answer is None else (str(case.answer),)):
        sys.exit(f"{encoding} under {solver} gave {found} ({taken}) on {case.name}")
    return float(taken)


def _public(folder: str) -> Iterator[tuple[str, Problem, str]]:
    if not CORPUS.is_dir():
        sys.exit(f"this part needs the public benchmarks in {CORPUS}")
    rows = (line.split("\t") for line in (CORPUS / "SOURCES.tsv").read_text().splitlines())
    for file, answer, *_ in sorted(rows):
        if file.startswith(folder):
            yield Path(Path(file).stem).stem, read_problem(CORPUS / file), answer


def _decisions(folder: str, suffix: str) -> Iterator[tuple[str, str, Problem, bool]]:
    for name, problem, answer in _public(folder):
        yield re.sub(suffix, "", name), name, problem, answer == "SAT"


def _weighted() -> Iterator[tuple[str, str, Problem, bool]]:
    """An objective is bounded at its optimum, and one step below."""
    for name, given, answer in _public("weighted/"):
        source = name.partition(".")[0]
        if answer in ("SAT", "UNSAT"):
            yield source, name, given, answer == "SAT"
            continue
        for satisfiable in (True, False):
            problem = linearised(given).copy()
            goal, problem.objective = problem.objective or Objective(), None
            bound = (int(answer.split()[1]) - goal.offset) // goal.weight - (not satisfiable)
            problem.at_most(goal.literals, bound, weights=goal.weights)
            yield source, f"{name}-{'un' * (not satisfiable)}sat", problem, satisfiable


def _roster(nurses: int, seed: int) -> Instance:
    variables, clauses, constraints = runpy.run_path(str(CORPUS / "roster.py"))["roster"](
        nurses, seed
    )
    problem = Problem(Formula(variables))
    problem.cnf.add_clauses(clauses)
    for _, literals, weights, lower, upper in constraints:
        problem.between(literals, lower, upper, weights=weights)
    return Instance(problem)


def _sudoku(size: int, clues: int, seed: int) -> Instance:
    return SUDOKU.build(SUDOKU.cases({"size": size, "clues": clues, "seed": seed}, Path())[0])


def _generated(
    build: Callable[..., Instance], arguments: list[tuple]
) -> Iterator[tuple[str, str, Problem, bool | None]]:
    for number, each in enumerate(arguments):
        instance = build(*each)
        yield f"{number:03}", " ".join(map(str, each)), instance.problem, instance.satisfiable


_EITHER = "alternating"
FAMILIES = {
    "bounds": lambda: _decisions("bounds/", "-(un)?sat$"),
    "hard": lambda: _decisions("hard/", "$"),
    "weighted": _weighted,
    "auction": lambda: _decisions("groups/auction", r"-\d+$"),
    "choices": lambda: _decisions("groups/choices", r"-\d+$"),
    "nurses": lambda: _decisions("groups/nurses", r"-\d+$"),
    "project": lambda: _decisions("groups/project", r"-\d+$"),
    "rosters": lambda: _generated(_roster, [(n, s) for n in (20, 25, 30) for s in (1, 2, 3)]),
    "pigeonhole": lambda: _generated(pigeonhole, [(n, 1, False) for n in (8, 9, 10)]),
    "two a hole": lambda: _generated(pigeonhole, [(n, 2, False) for n in (5, 6, 7)]),
    "tomography": lambda: _generated(
        tomography, [(n, 0.5, s) for n in (18, 20, 22) for s in range(6)]
    ),
    "sudoku": lambda: _generated(
        _sudoku, [(*kind, s) for kind in ((16, 80), (25, 150), (25, 320)) for s in range(3)]
    ),
    "knapsack": lambda: _generated(
        knapsack, [(n, 5, 100, _EITHER, s) for n in (20, 25, 30) for s in range(4)]
    ),
    "multiple-choice": lambda: _generated(
        multiple_choice_knapsack, [(n, 5, 5, 100, _EITHER, s) for n in (10, 14) for s in range(6)]
    ),
}
_TUNED_ON = {"maxsquare-8-42-UNSAT"}  # it would be held out, but a rule was made for it
WITH_GROUPS = ("auction", "choices", "nurses", "project")


@cache
def cases(family: str) -> list[Decision]:
    found = list(FAMILIES[family]())
    held_out = set(sorted({source for source, *_ in found})[2::3]) - _TUNED_ON
    return [
        Decision(family, name, problem, answer, source in held_out)
        for source, name, problem, answer in found
    ]
