"""The problems on which `auto` is tuned and measured, by family, and how one run is timed."""

import os
import pickle
import random
import runpy
import signal
import sys
import time
from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple, TypeVar

import pysat.card  # noqa: F401, or each run would count its import
from public_files import files, listed
from pysat.solvers import Solver

from cardlab.encoders.apply import encode_problem
from cardlab.encoders.catalogue import resolve
from cardlab.formula.cnf import Formula
from cardlab.formula.errors import TooLargeError
from cardlab.formula.formats.files import read_problem, write_problem
from cardlab.formula.objective import linearised
from cardlab.formula.problem import Problem
from cardlab.instances.family import Instance
from cardlab.instances.knapsack import knapsack, multiple_choice_knapsack
from cardlab.instances.pigeonhole import pigeonhole
from cardlab.instances.sudoku import FAMILY as SUDOKU
from cardlab.instances.tomography import tomography
from cardlab.instances.vertex_cover import vertex_cover

Result = TypeVar("Result")
roster = runpy.run_path(str(Path(__file__).parents[1] / "examples" / "roster.py"))["roster"]


class Decision(NamedTuple):
    name: str
    problem: Problem
    answer: bool | None
    held_out: bool


def timed(work: Callable[[], Result], limit: float) -> tuple[Result, float] | None:
    """The result and the CPU time, in a process of its own. None if it takes too long."""
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            signal.setitimer(signal.ITIMER_PROF, limit)
            start = time.process_time()
            outcome = work(), time.process_time() - start
        except Exception as error:
            outcome = None if isinstance(error, TooLargeError) else error
        signal.setitimer(signal.ITIMER_PROF, 0)
        with open(writing, "wb") as pipe:
            pickle.dump(outcome, pipe)
        os._exit(0)
    os.close(writing)
    with open(reading, "rb") as pipe:
        outcome = pickle.loads(pipe.read() or pickle.dumps(None))
    os.waitpid(child, 0)
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def solving_seconds(case: Decision, cnf: Formula, limit: float) -> float:
    """The time of CaDiCaL 1.9.5 to load and solve, or twice the limit."""

    def solve() -> bool:
        cnf.add_to(solver := Solver("cadical195"))
        return solver.solve()

    answer, seconds = timed(solve, limit) or (case.answer, 2 * limit)
    if case.answer not in (None, answer):
        sys.exit(f"wrong answer on {case.name}")
    return seconds


def _public(prefix: str) -> Iterator[Decision]:
    """An objective is bounded at its optimum, and one step below."""
    for each in files(prefix):
        given = read_problem(each.path)
        if given.objective is None:
            answer = {"sat": True, "unsat": False}.get(each.answer)
            yield Decision(each.name, given, answer, each.held_out)
            continue
        for satisfiable in (True, False):
            problem = linearised(given)
            goal, problem.objective = problem.objective, None
            bound = (int(each.answer) - goal.offset) // goal.weight - (not satisfiable)
            problem.at_most(goal.literals, bound, weights=goal.weights)
            name = f"{each.name}-{'un' * (not satisfiable)}sat"
            yield Decision(name, problem, satisfiable, each.held_out)


def _generated(build: Callable[..., Instance], arguments: list[tuple]) -> Iterator[Decision]:
    """Every third one is held out."""
    for number, each in enumerate(arguments):
        instance = build(*each)
        name = " ".join(map(str, each))
        yield Decision(name, instance.problem, instance.satisfiable, number % 3 == 2)


def _sudoku(size: int, clues: int, seed: int) -> Instance:
    return SUDOKU.build(SUDOKU.cases({"size": size, "clues": clues, "seed": seed}, Path())[0])


def _shuffled_pigeonhole(holes: int) -> Instance:
    in_random_order = resolve("native", {"order": "shuffled"})
    return Instance(encode_problem(pigeonhole(holes, 1, False).problem, in_random_order), False)


def _market_split(rows: int, variables: int, seed: int) -> Instance:
    """Equalities that each take half of their weights (Cornuéjols and Dawande 1999)."""
    draw, problem = random.Random(seed), Problem()
    for _ in range(rows):
        weights = [draw.randrange(100) for _ in range(variables)]
        problem.exactly(range(1, variables + 1), sum(weights) // 2, weights=weights)
    return Instance(problem)


def network(widths: tuple[int, ...], seed: int) -> Problem:
    """Can a change of two pixels silence three quarters of a binarised network's outputs?"""
    draw, problem = random.Random(seed), Problem()
    layers = [problem.cnf.new_variables(width) for width in widths]
    for inputs, outputs in pairwise(layers):
        for fires in outputs:
            agreeing = [draw.choice((x, -x)) for x in inputs]
            threshold = len(inputs) // 2 + draw.randint(-2, 0)
            problem.at_least(agreeing, threshold, only_if=fires)
            problem.at_most(agreeing, threshold - 1, only_if=-fires)
    problem.at_most([draw.choice((x, -x)) for x in layers[0]], 2)
    problem.at_most(layers[-1], widths[-1] // 4)
    return problem


def through_opb(problem: Problem) -> Problem:
    with TemporaryDirectory() as folder:
        write_problem(problem, path := Path(folder) / "problem.opb")
        return read_problem(path)


WITH_GROUPS = [f"groups/{name}" for name in ("auction", "choices", "nurses", "project")]
PUBLIC = ["bounds", "hard", "weighted", *WITH_GROUPS]
PUBLIC += sorted({f"{Path(each.file).parent}/" for each in listed("families")})
GENERATED = {
    "rosters": (
        lambda *size: Instance(roster(*size)),
        [(n, s) for n in (20, 25, 30) for s in (1, 2, 3)],
    ),
    "small rosters": (
        lambda *size: Instance(roster(*size)),
        [(n, s) for n in (12, 15) for s in (1, 2, 3)],
    ),
    "networks": (
        lambda *size: Instance(through_opb(network(*size))),
        [(widths, s) for widths in ((48, 22, 12), (30, 20, 12), (64, 16, 8)) for s in range(3)],
    ),
    "market split": (
        _market_split,
        [(*size, s) for size in ((2, 20), (2, 40), (3, 20)) for s in range(3)],
    ),
    "pigeonhole": (pigeonhole, [(n, 1, False) for n in (8, 9, 10)]),
    "two a hole": (pigeonhole, [(n, 2, False) for n in (5, 6, 7)]),
    "shuffled pigeonhole": (_shuffled_pigeonhole, [(n,) for n in (9, 10, 11)]),
    "scrambled cover": (vertex_cover, [(n, 0, True, s) for n in (22, 33) for s in range(3)]),
    "tomography": (tomography, [(n, 0.5, s) for n in (18, 20, 22) for s in range(6)]),
    "sudoku": (
        _sudoku,
        [(*kind, s) for kind in ((16, 80), (25, 150), (25, 320)) for s in range(3)],
    ),
    "knapsack": (knapsack, [(n, 5, 100, "alternating", s) for n in (20, 25, 30) for s in range(4)]),
    "multiple-choice": (
        multiple_choice_knapsack,
        [(n, 5, 5, 100, "alternating", s) for n in (10, 14) for s in range(6)],
    ),
}


@cache
def cases(family: str) -> list[Decision]:
    return list(_generated(*GENERATED[family]) if family in GENERATED else _public(family))
