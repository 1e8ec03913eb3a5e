"""`cardlab.solve`: choose the searches for a problem, run them, and return the best answer."""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..detection.completion import complete_model
from ..detection.detect import SECONDS as DETECTION_SECONDS
from ..detection.detect import detect as detect_constraints
from ..encoders.catalogue import resolve
from ..encoders.encoding import Encoding
from ..encoders.native import Native
from ..encoders.parts.counting import Counting
from ..formula.cnf import Formula, Literals, Model
from ..formula.errors import InputError, UnsupportedError, public, unknown
from ..formula.formats.files import read_problem
from ..formula.normal import has_weights
from ..formula.problem import Objective, Problem
from ..solvers.catalogue import make_solver
from ..solvers.solver import Solver
from .incumbent import Answer, Incumbent
from .msu4 import msu4
from .narrowing import narrowing
from .portfolio import run_portfolio
from .rc2 import rc2
from .search import Event, MessageEvent, Search, SearchReporter, SearchSettings
from .session import is_incremental
from .strengthening import strengthening

ALGORITHMS = ("portfolio", "rc2", "strengthening", "msu4")
SOLVER = "cadical195"
RC2_SOLVER = "glucose4"  # RC2 makes many short calls, which Glucose starts faster
_COUNTER = "card3"  # the cardinality network with which Asín et al. (2011) strengthen
_CUTTING_PLANES_SOLVERS = ("exact", "sat4j")


@public
def solve(
    problem: Problem | Formula | str | PathLike[str],
    *,
    seconds: float | None = None,
    encoding: str | Path | Mapping[str, Any] | None = None,
    solver: str | Mapping[str, Any] | None = None,
    algorithm: str = "portfolio",
    detect: bool = False,
    maxsat: bool = False,
    progress: Callable[[Answer], object] | None = None,
) -> Answer:
    """Solve a problem or a file, and optimise its objective if it has one.

    The options are those of `cardlab solve`. `progress` is called whenever the answer changes.
    After `seconds`, or on KeyboardInterrupt, the answer holds the best model and bound so far.
    If the search fails, its error is raised, unless a model was found first: then that model is
    returned, and `answer.failure` gives the cause.
    """
    deadline = time.monotonic() + checked_seconds(seconds)
    if str(algorithm).lower() not in ALGORITHMS:
        raise unknown("algorithm", algorithm, ALGORITHMS)
    chosen = None if encoding is None else resolve(encoding)
    own_solver = _installed(solver) if solver else _cutting_planes_solver() if detect else None
    messages: list[str] = []
    with collecting_warnings(messages):
        original = searched = problem_from(problem, maxsat)
        dropped: Literals = np.empty(0, np.int32)
        if detect:
            # Detection may drop even named variables, because `_completed` restores their values.
            unnamed = replace(original, notes=(), names=None)
            limit = min(max(deadline - time.monotonic(), 0) / 2, DETECTION_SECONDS)
            found = detect_constraints(unnamed, seconds=limit, drop_encodings=True)
            searched, dropped = found.problem, found.dropped
            messages.append(found.summary())
    settings = search_settings(searched, own_solver, chosen and chosen.checked_against(searched))
    searches = choose_searches(algorithm.lower(), searched, settings)
    incumbent = Incumbent(original)

    def start(search: Search, send: Callable[[Event], object]) -> None:
        reporter = SearchReporter(original, send, partial(_completed, original.cnf, dropped))
        search(searched, settings, reporter)
        reporter.finish()

    def receive(event: Event) -> bool:
        before, settled = incumbent.answer, incumbent.receive(event)
        if progress and incumbent.answer is not before:
            progress(incumbent.answer)
        return settled

    cut_short = True  # by the time limit or by an interrupt
    with suppress(KeyboardInterrupt):
        for text in messages:
            receive(MessageEvent(text))
        starts = [partial(start, search) for search in searches]
        cut_short = run_portfolio(starts, receive, deadline - time.monotonic())
    if incumbent.error and incumbent.answer.status == "unknown" and not cut_short:
        raise incumbent.error
    return incumbent.answer


def checked_seconds(seconds: float | None) -> float:
    if seconds is None:
        return math.inf
    if isinstance(seconds, bool) or not isinstance(seconds, Real) or not seconds > 0:
        raise InputError(f"the time limit must be a positive number of seconds, not {seconds!r}")
    return float(seconds)


def search_settings(
    problem: Problem, solver: Solver | None = None, encoding: Encoding | None = None
) -> SearchSettings:
    """The user's solver and encoding, with defaults for those that are None."""
    main_solver = solver or make_solver(SOLVER)
    if problem.objective:
        main_solver.require_repeated_calls()
    counter = encoding
    if encoding is None and _takes_unencoded(main_solver, problem):
        encoding = Native()
    elif encoding is None:
        encoding, counter = resolve("auto"), resolve(_COUNTER)
    return SearchSettings(
        main_solver,
        solver or make_solver(RC2_SOLVER),
        encoding,
        counter if isinstance(counter, Counting) else None,
    )


def choose_searches(algorithm: str, problem: Problem, settings: SearchSettings) -> list[Search]:
    """One or two searches, each of which finds the answer by itself."""
    rc2_applies = is_incremental(settings.rc2_solver) and settings.rc2_solver.takes_budget
    if algorithm == "portfolio":
        first = rc2 if problem.objective and rc2_applies else strengthening
        narrows = has_weights(problem) and not isinstance(settings.encoding, Native)
        return list(dict.fromkeys([first, narrowing if narrows else strengthening]))
    if algorithm == "strengthening" or problem.objective is None:
        return [strengthening]
    if algorithm == "rc2" and rc2_applies:
        return [rc2]
    if algorithm == "msu4" and is_incremental(settings.solver):
        return [msu4]
    unable = "Kissat, Lingeling and CryptoMiniSat" if algorithm == "rc2" else "Kissat and Lingeling"
    raise UnsupportedError(
        f"{algorithm} needs assumptions and cores. Use a PySAT solver other than {unable}, "
        "or the algorithm strengthening"
    )


def problem_from(source: object, maxsat: bool = False) -> Problem:
    if isinstance(source, str | PathLike):
        return read_problem(Path(source), maxsat=maxsat)
    problem = Problem(source) if isinstance(source, Formula) else source
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem or the path of a file, not {type(source).__name__}")
    if not maxsat or problem.objective:
        return problem.copy(share_pool=False)
    if problem.constraints:
        raise InputError("maxsat makes clauses soft, but this problem has constraints too")
    soft = problem.cnf.copy(share_pool=False)
    return Problem(Formula(soft.num_variables), objective=Objective(soft=soft))


@contextmanager
def collecting_warnings(messages: list[str]) -> Iterator[None]:
    """Put the warnings that cardlab logs in this thread into the list, so that none is printed."""
    logger, thread = logging.getLogger("cardlab"), threading.get_ident()

    def passes(record: logging.LogRecord) -> bool:
        if ours := record.thread == thread:
            messages.append(record.getMessage())
        return not ours

    logger.addFilter(passes)
    try:
        yield
    finally:
        logger.removeFilter(passes)


def _installed(spec: str | Mapping[str, Any]) -> Solver:
    solver = make_solver({"command": spec} if isinstance(spec, str) and "{" in spec else spec)
    solver.version()  # raises if it is missing
    return solver


def _cutting_planes_solver() -> Solver:
    for name in _CUTTING_PLANES_SOLVERS:
        with suppress(InputError):
            return _installed(name)
    raise InputError(
        "after detection, the default is a cutting-planes solver: pip install exact, or apt-get "
        "install sat4j; or else name another solver"
    )


def _takes_unencoded(solver: Solver, problem: Problem) -> bool:
    """Whether the solver takes the constraints, and bounds on the objective, as they are."""
    if solver.takes_constraints:
        with suppress(UnsupportedError):
            solver.accepted_form(problem)
            return solver.takes_weights or not has_weights(problem)
    return False


def _completed(cnf: Formula, dropped: Literals, model: Model) -> Model:
    """Find values for the auxiliaries of the encodings that detection took out."""
    completed = complete_model(cnf, model, dropped) if len(dropped) else None
    return model if completed is None else completed  # the parent checks it in either case
