"""`cardlab solve`"""

import math
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from ...detection.detect import detect as detect_constraints
from ...encoders.native import Native
from ...formula.cnf import Formula, Literals, Model
from ...formula.errors import CardlabError, InputError, unknown
from ...formula.formats.files import read_problem
from ...formula.problem import Problem
from ...optimisation.algorithms import ALGORITHMS, RC2_SOLVER, SOLVER, Means, searches
from ...optimisation.race import Report, Search, race
from ...optimisation.session import open_session
from ...solvers.catalogue import make_solver
from ...solvers.solver import Solver
from .constraint_options import ENCODING_HELP, encoding_of

_COUNTING_SOLVERS = ("exact", "sat4j")
_LITERALS_A_LINE = 10
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGALRM, signal.SIGXCPU)
_LONGEST_ALARM = 1e8


def solve(
    file: Annotated[
        Path, typer.Argument(help="A CNF, KNF, CNF+, OPB or WCNF file; - is standard input.")
    ],
    encoding: Annotated[
        str | None,
        typer.Option(
            metavar="E", help=f"{ENCODING_HELP} By default auto, or native if the solver counts."
        ),
    ] = None,
    solver: Annotated[
        str | None,
        typer.Option(
            metavar="S",
            help="A PySAT solver, a preset, or a command such as 'kissat -q {cnf}'. "
            f"By default {SOLVER}; under RC2, {RC2_SOLVER}; with --detect, exact or else sat4j.",
        ),
    ] = None,
    detect: Annotated[
        bool, typer.Option("--detect", help="First recover constraints from the clauses.")
    ] = False,
    algorithm: Annotated[
        str,
        typer.Option(
            metavar="A",
            help="rc2, strengthening, msu4, or portfolio, which runs the first two side by side.",
        ),
    ] = "portfolio",
    seconds: Annotated[
        float | None,
        typer.Option(metavar="T", help="Stop after T seconds, with the best model so far."),
    ] = None,
    maxsat: Annotated[
        bool, typer.Option("--maxsat", help="Satisfy as many clauses of a CNF file as possible.")
    ] = False,
) -> None:
    """Answer in competition format. Exits with 10 (SAT), 20 (UNSAT), 30 (optimum) or 0."""
    if algorithm.lower() not in ALGORITHMS:
        raise unknown("algorithm", algorithm, ALGORITHMS)
    if seconds is not None and not seconds > 0:
        raise InputError(f"--seconds must be a positive number, not {seconds:g}")
    best, proved = _Best(Problem()), False
    with _stoppable(seconds) as searching:
        with suppress(KeyboardInterrupt), searching:
            chosen = None if encoding is None else encoding_of(encoding)
            engine = _installed(solver) if solver else _counting_solver() if detect else None
            best = _Best(original := read_problem(file, maxsat=maxsat))
            problem, dropped = _detected(original) if detect else (original, np.empty(0, np.int32))
            found = searches(algorithm.lower(), problem, Means(engine, chosen, _tell))
            racing = [partial(_improving, each, original, dropped) for each in found]
            best.confirm(race(racing, partial(searching.undisturbed, best.offer)))
            proved = True
        raise typer.Exit(best.answer(proved))


class _Best:
    """The best model so far that is seen to be a solution of the file."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._model: Model | None = None
        self._shown: float = math.inf  # the cost in the last `o` line

    def offer(self, model: Model) -> None:
        if fault := self._problem.violation(model):
            raise CardlabError(f"the solver or the encoding is wrong: {fault}")
        objective = self._problem.objective
        if objective is None:
            self._model = model
        elif (cost := objective.cost(model)) < self._shown:
            self._model, self._shown = model, cost
            print(f"o {objective.value(cost)}", flush=True)

    def confirm(self, last: Model | None) -> None:
        """Raise if another search has beaten the last model of the one that finished."""
        objective = self._problem.objective
        if self._model is not None and (
            last is None or (objective and objective.cost(last) != self._shown)
        ):
            raise CardlabError("the solver or the encoding is wrong: a search missed a model")

    def answer(self, proved: bool) -> int:
        """Print it, and give the exit code."""
        if self._model is None:
            print("s UNSATISFIABLE" if proved else "s UNKNOWN", flush=True)
            return 20 if proved else 0
        optimal = proved and self._problem.objective is not None
        print("s OPTIMUM FOUND" if optimal else "s SATISFIABLE")
        _print_model(self._model, self._problem.names)
        return 30 if optimal else 10


class _Searching:
    """Inside, the first stop signal is a KeyboardInterrupt. Outside, none may cut the answer."""

    def __init__(self, seconds: float | None) -> None:
        self._seconds, self._armed = min(seconds or math.inf, _LONGEST_ALARM), False
        self._stop_asked = False

    def __enter__(self) -> None:
        self._armed = True
        signal.setitimer(signal.ITIMER_REAL, self._seconds)

    def __exit__(self, *_: object) -> None:
        self._armed = False
        signal.setitimer(signal.ITIMER_REAL, 0)

    def undisturbed(self, report: Report, model: Model) -> None:
        """A stop waits for the report, so that a model and its `o` line stay together."""
        armed, self._armed = self._armed, False
        report(model)
        self._armed = armed
        if self._stop_asked:
            self.stop()

    def stop(self, *_: object) -> None:
        self._stop_asked = True
        if self._armed:
            self._armed = False
            raise KeyboardInterrupt


@contextmanager
def _stoppable(seconds: float | None) -> Iterator[_Searching]:
    searching = _Searching(seconds)
    before = [signal.signal(number, searching.stop) for number in _STOP_SIGNALS]
    try:
        yield searching
    finally:
        for number, handler in zip(_STOP_SIGNALS, before, strict=True):
            signal.signal(number, handler)


def _tell(text: str) -> None:
    print(text, file=sys.stderr)


def _installed(text: str) -> Solver:
    solver = make_solver({"command": text} if "{" in text else text)
    solver.version()
    return solver


def _counting_solver() -> Solver:
    for name in _COUNTING_SOLVERS:
        with suppress(InputError):
            return _installed(name)
    raise InputError(
        "--detect needs a cutting-planes solver: pip install exact, or apt-get install sat4j; "
        "or name another solver with --solver"
    )


def _detected(problem: Problem) -> tuple[Problem, Literals]:
    # Named variables may be dropped too, since they get their values back.
    found = detect_constraints(replace(problem, notes=(), names=None), drop_encodings=True)
    _tell(found.summary())
    return found.problem, found.dropped


def _improving(search: Search, problem: Problem, dropped: Literals, report: Report) -> None:
    """Report only the models that are better than the last, over the file's variables."""
    least = math.inf

    def consider(model: Model) -> None:
        nonlocal least
        model = model[: problem.cnf.num_variables + 1]
        if (cost := problem.objective.cost(model) if problem.objective else 0) < least:
            least = cost
            report(_with_auxiliaries(problem.cnf, model, dropped) if len(dropped) else model)

    search(consider)


def _with_auxiliaries(cnf: Formula, model: Model, dropped: Literals) -> Model:
    """Find values for the auxiliaries of the encodings that detection took out."""
    kept = np.setdiff1d(np.arange(1, len(model)), dropped)
    fixed = cnf.copy()
    fixed.add_each(np.where(model[kept], kept, -kept))
    session = open_session(make_solver(SOLVER), Native())
    session.add(Problem(fixed))
    extended = session.solve()
    return model if extended is None else extended


def _print_model(model: Model, names: list[str] | None) -> None:
    for start in range(1, len(model), _LITERALS_A_LINE):
        values = enumerate(model[start : start + _LITERALS_A_LINE].tolist(), start)
        words = (f"{'' if true else '-'}{names[v - 1] if names else v}" for v, true in values)
        print("v", " ".join(words))
    if names is None:
        print("v 0")
    sys.stdout.flush()
