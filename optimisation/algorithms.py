"""The algorithms of `cardlab solve` by name, each as one or two complete searches."""

import mmap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from ..encoders.catalogue import resolve
from ..encoders.encoding import Encoding
from ..encoders.native import Native
from ..encoders.parts.counting import Counting
from ..formula.cnf import Model
from ..formula.errors import UnsupportedError
from ..formula.problem import Problem
from ..solvers.catalogue import make_solver
from ..solvers.pysat_solver import PysatSolver
from ..solvers.solver import Solver
from .costs import has_weights
from .msu4 import msu4
from .narrowing import narrowed_search
from .race import Report, Search
from .rc2 import rc2
from .session import IncrementalSession, is_incremental, open_session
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
    tell: Callable[[str], object] | None = None  # is given what `auto` chose, in words


class _Choices:
    """Tells what `auto` chose once: for the first search, unless the second finishes sooner."""

    def __init__(self, tell: Callable[[str], object] | None) -> None:
        self._tell, self._told = tell, mmap.mmap(-1, 1)  # a flag that the processes share
        self._kept: Sequence[str] = ()

    def tell(self, choices: Sequence[str]) -> None:
        if self._tell and choices and not self._told[0]:
            self._tell("\n".join(choices))
            self._told[0] = 1

    def keep(self, choices: Sequence[str]) -> None:
        self._kept = choices or self._kept

    def second(self, models: Callable[[], Iterable[Model]]) -> Search:
        def search(report: Report) -> None:
            _reporting(models)(report)
            self.tell(self._kept)

        return search


def searches(algorithm: str, problem: Problem, means: Means) -> list[Search]:
    """Each of them alone finds the answer. Raises UnsupportedError if the solver does not fit."""
    solver = means.solver or make_solver(SOLVER)
    encoding = means.encoding or _default_encoding(solver, problem)
    counter = encoding if means.encoding or isinstance(encoding, Native) else resolve(_COUNTER)

    choices = _Choices(means.tell)

    def strengthened(given: Problem, first: bool = False) -> Iterator[Model]:
        session = open_session(solver, encoding)
        session.tell = choices.tell if first else choices.keep
        return strengthen(given, session, counter if isinstance(counter, Counting) else None)

    def incremental(chosen: PysatSolver) -> IncrementalSession:
        session = IncrementalSession(chosen, encoding)
        session.tell = choices.tell
        return session

    found: list[Search] = []
    if problem.objective and algorithm == "msu4":
        if not is_incremental(solver):
            raise _no_cores(algorithm, "Kissat and Lingeling")
        return [_reporting(lambda: msu4(problem, incremental(solver)))]
    if problem.objective and algorithm in ("rc2", "portfolio"):
        oracle = means.solver or make_solver(RC2_SOLVER)
        if is_incremental(oracle) and oracle.takes_budget:
            found.append(lambda report: rc2(problem, incremental(oracle), report))
        elif algorithm == "rc2":
            raise _no_cores(algorithm, "Kissat, Lingeling and CryptoMiniSat")
    with_rc2 = bool(found)
    if not with_rc2:
        found.append(_reporting(lambda: strengthened(problem, first=True)))
    if algorithm == "portfolio" and not isinstance(encoding, Native) and has_weights(problem):
        found.append(choices.second(lambda: narrowed_search(problem, strengthened)))
    elif algorithm == "portfolio" and with_rc2:
        found.append(choices.second(lambda: strengthened(problem)))
    return found


def _default_encoding(solver: Solver, problem: Problem) -> Encoding:
    if solver.takes_constraints:
        with suppress(UnsupportedError):
            solver.taken(problem)
            if solver.takes_weights or not has_weights(problem):  # in the objective
                return Native()
    return resolve("auto")


def _no_cores(algorithm: str, exceptions: str) -> UnsupportedError:
    return UnsupportedError(
        f"{algorithm} needs assumptions and cores, which only the PySAT solvers other than "
        f"{exceptions} give; use one of those, or --algorithm strengthening"
    )


def _reporting(models: Callable[[], Iterable[Model]]) -> Search:
    def search(report: Report) -> None:
        for model in models():
            report(model)

    return search
