"""PySAT's core-guided RC2 (Ignatiev, Morgado and Marques-Silva 2019), on a session's solver."""

import time
from collections.abc import Callable
from typing import Any

from pysat.examples.rc2 import RC2, RC2Stratified
from pysat.formula import WCNF
from pysat.solvers import Solver

from ..formula.cnf import Model
from ..formula.errors import CardlabError
from ..formula.objective import linearised, violations
from ..formula.problem import Objective, Problem
from ..formula.pysat_internals import engine_of
from ..solvers.pysat_solver import PYSAT_SOLVERS
from .costs import weights_of
from .session import IncrementalSession

_LARGEST_FLOAT = 1e300  # RC2 clusters weights in floating point
_SEARCH_PER_REPORT = 10  # seconds of search for each that goes into reporting models


def rc2(problem: Problem, session: IncrementalSession, report: Callable[[Model], None]) -> None:
    """Report models that turn up on the way, and at last an optimal one, if there is any."""
    linear = linearised(problem)
    session.add(linear)
    if (first := session.solve()) is None:
        return
    report(first)
    if not violations(problem, first):
        return
    objective, soft = linear.objective or Objective(), WCNF()
    for literal, weight in zip(objective.literals.tolist(), weights_of(objective), strict=True):
        soft.append([-literal], weight=weight)
    soft.nv = session.variables
    adapt = PYSAT_SOLVERS[session.solver.name].propagates
    if objective.weights:
        levels = "cluster" if max(objective.weights) < _LARGEST_FLOAT else "div"
        search = RC2Stratified(soft, adapt=adapt, exhaust=True, minz=True, blo=levels)
    else:
        search = RC2(soft, adapt=adapt, exhaust=True, minz=True)
    search.oracle = _Oracle(session, report)
    if search.compute() is None or violations(problem, last := session.model()) != search.cost:
        raise CardlabError("RC2's last model does not have the cost that it proved")
    report(last)


class _Oracle(Solver):
    """PySAT's front for the session's engine. RC2 itself shows no model before the last."""

    def __init__(self, session: IncrementalSession, report: Callable[[Model], None]) -> None:
        self.solver, self._session, self._report = engine_of(session.engine), session, report
        self._next_report = 0.0

    def solve_limited(self, *arguments: Any, **keys: Any) -> bool | None:
        answer = super().solve_limited(*arguments, **keys)
        if answer and (now := time.process_time()) >= self._next_report:
            self._report(self._session.model())
            self._next_report = now + _SEARCH_PER_REPORT * (time.process_time() - now)
        return answer
