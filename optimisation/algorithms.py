"""The algorithms of `cardlab solve` by name, each as one or two complete searches."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from ..encoders.catalogue import resolve
from ..encoders.encoding import Encoding
from ..encoders.native import Native
from ..encoders.parts.counting import Counting
from ..formula.cnf import Model
from ..formula.errors import UnsupportedError
from ..formula.problem import Problem
from ..solvers.catalogue import make_solver
from ..solvers.solver import Solver
from .costs import has_weights
from .msu4 import msu4
from .narrowing import narrowed_search
from .race import Report, Search
from .rc2 import rc2
from .session import IncrementalSession, Session, is_incremental, open_session
from .strengthening import strengthen

ALGORITHMS = ("portfolio", "rc2", "strengthening", "msu4")
SOLVER = "cadical195"
RC2_SOLVER = "glucose4"  # RC2 makes many short calls, which Glucose starts faster
_COUNTER = "card3"


@dataclass(frozen=True)
class Means:
    """What the user chose. None leaves the choice to the algorithm."""

    solver: Solver | None
    encoding: Encoding | None
    tell: Callable[[str], object]  # is given what `auto` chose, in words


def searches(algorithm: str, problem: Problem, means: Means) -> list[Search]:
    """Each of them alone finds the answer. Raises UnsupportedError if the solver does not fit."""
    solver = means.solver or make_solver(SOLVER)
    encoding = means.encoding or _default_encoding(solver, problem)
    chosen_counter = means.encoding or isinstance(encoding, Native)
    counter = encoding if chosen_counter else resolve(_COUNTER)

    def strengthened(given: Problem, tells: bool = False) -> Iterator[Model]:
        session: Session = open_session(solver, encoding)
        session.tell = means.tell if tells else None
        return strengthen(given, session, counter if isinstance(counter, Counting) else None)

    def incremental(engine: Solver) -> IncrementalSession:
        assert is_incremental(engine)
        session = IncrementalSession(engine, encoding)
        session.tell = means.tell
        return session

    core_solver = means.solver or make_solver(RC2_SOLVER)
    takes_rc2 = is_incremental(core_solver) and core_solver.takes_budget
    main: Search = partial(_report_each, lambda: strengthened(problem, tells=True))
    if problem.objective is not None:
        if algorithm == "msu4":
            _require(is_incremental(solver), algorithm, "Kissat and Lingeling")
            return [partial(_report_each, lambda: msu4(problem, incremental(solver)))]
        if algorithm == "rc2":
            _require(takes_rc2, algorithm, "Kissat, Lingeling and CryptoMiniSat")
    if algorithm not in ("portfolio", "rc2"):
        return [main]
    found: list[Search] = [main]
    if problem.objective is not None and takes_rc2:
        found = [lambda report: rc2(problem, incremental(core_solver), report)]
    if algorithm == "portfolio":
        if not isinstance(encoding, Native) and has_weights(problem):
            found.append(partial(_report_each, lambda: narrowed_search(problem, strengthened)))
        elif main not in found:
            found.append(partial(_report_each, lambda: strengthened(problem)))
    return found


def _default_encoding(solver: Solver, problem: Problem) -> Encoding:
    if solver.takes_constraints:
        with suppress(UnsupportedError):
            solver.taken(problem)
            if solver.takes_weights or not has_weights(problem):  # in the objective
                return Native()
    return resolve("auto")


def _require(able: bool, algorithm: str, exceptions: str) -> None:
    if not able:
        raise UnsupportedError(
            f"{algorithm} needs assumptions and cores, which only the PySAT solvers other than "
            f"{exceptions} give; use one of those, or --algorithm strengthening"
        )


def _report_each(models: Callable[[], Iterable[Model]], report: Report) -> None:
    for model in models():
        report(model)
