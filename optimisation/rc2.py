"""PySAT's core-guided RC2 (Ignatiev, Morgado and Marques-Silva 2019), on a session's solver."""

import time
from collections.abc import Callable
from typing import Any, cast

from pysat.examples.rc2 import RC2, RC2Stratified
from pysat.formula import WCNF

from ..formula.objective import linearised, violations
from ..formula.problem import Objective, Problem
from ..solvers.pysat_solver import PYSAT_SOLVERS
from .search import SearchReporter, SearchSettings, WrongAnswerError
from .session import IncrementalSession

_LARGEST_FLOAT = 1e300  # RC2 clusters weights in floating point
_SEARCH_PER_REPORT = 10  # not tuned: reporting models may take a tenth of the search's time


def rc2(problem: Problem, settings: SearchSettings, reporter: SearchReporter) -> None:
    linear = linearised(problem)
    session = IncrementalSession(settings.rc2_solver, settings.encoding)
    session.add(linear, reporter.message)
    if (first := session.solve()) is None:
        return
    reporter.model(first)
    if not violations(problem, first):
        return
    objective, soft = linear.objective or Objective(), WCNF()
    for literal, weight in zip(objective.literals.tolist(), objective.all_weights, strict=True):
        soft.append([-literal], weight=weight)
    soft.nv = session.variables
    adapt = PYSAT_SOLVERS[session.solver.name].propagates
    if objective.weights:
        levels = "cluster" if max(objective.weights) < _LARGEST_FLOAT else "div"
        search = RC2Stratified(soft, adapt=adapt, exhaust=True, minz=True, blo=levels)
    else:
        search = RC2(soft, adapt=adapt, exhaust=True, minz=True)
    search.oracle = cast(Any, _ReportingSolver(session, reporter, lambda: search.cost))
    if search.compute() is None or violations(problem, last := session.model()) != search.cost:
        raise WrongAnswerError("RC2's last model does not have the cost that it proved")
    reporter.model(last)


class _ReportingSolver:
    """The session's solver, as RC2 sees it. It reports RC2's intermediate models and bounds."""

    def __init__(
        self, session: IncrementalSession, reporter: SearchReporter, bound: Callable[[], int]
    ) -> None:
        self._session, self._reporter, self._bound = session, reporter, bound
        self._next_report = 0.0

    def __getattr__(self, name: str) -> Any:
        return getattr(self._session.engine, name)

    def solve_limited(self, *arguments: Any, **keys: Any) -> bool | None:
        self._reporter.bound(self._bound())
        answer = self._session.engine.solve_limited(*arguments, **keys)
        if answer and (now := time.process_time()) >= self._next_report:
            self._reporter.model(self._session.model())
            self._next_report = now + _SEARCH_PER_REPORT * (time.process_time() - now)
        return answer
