"""The msu4 algorithm for partial MaxSAT, as Asín et al. (2011) use it, extended to weights.

A soft clause counts as hard until it occurs in a core, and is then released. After each model, a
new constraint demands that the false released clauses weigh less than in the best model so far.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ..formula.cnf import Model
from ..formula.errors import CardlabError
from ..formula.objective import linearised, violations
from ..formula.problem import Objective, Problem
from .search import SearchReporter, SearchSettings, WrongAnswerError
from .session import IncrementalSession


@dataclass(frozen=True, eq=False)
class SolverCall:
    """One call of the solver, and its answer."""

    # The positions of the objective's literals that have been released, oldest first.
    released: np.ndarray
    bounds: tuple[tuple[int, int], ...]  # (n, k): the first n released literals cost at most k
    model: Model | None
    lower_bound: int  # on the optimum, from the cores before this call


def msu4_calls(
    problem: Problem, session: IncrementalSession, tell: Callable[[str], object] | None = None
) -> Iterator[SolverCall]:
    """The solver calls, until the best model is proved optimal or the problem unsatisfiable."""
    linear = linearised(problem)
    objective = linear.objective or Objective()
    costs, weights = objective.literals, np.array(objective.all_weights, object)
    session.add(linear, tell)
    released, held = np.empty(0, np.intp), np.ones(len(costs), bool)
    bounds: tuple[tuple[int, int], ...] = ()
    # The cores are disjoint, so a better model pays for at least one literal of each.
    least, best = 0, weights.sum() + 1
    while least < best:
        model = session.solve((-costs[held]).tolist())
        yield SolverCall(released, bounds, model, least)
        if model is not None:
            best = min(best, violations(problem, model))
            if (len(released), best - 1) in bounds:
                raise WrongAnswerError("the solver's model breaks the bound on the objective")
            bounds += ((len(released), best - 1),)
            weighed = objective.weights and tuple(weights[released])
            session.add_at_most(costs[released], best - 1, weighed)
        elif len(core := np.flatnonzero(held & np.isin(-costs, session.core()))):
            released, held[core] = np.append(released, core), False
            least += weights[core].min()
        elif session.solve() is None:  # confirm an empty core before it ends the search
            return
        else:
            raise CardlabError("the solver gave no usable core; use strengthening")


def msu4(problem: Problem, settings: SearchSettings, reporter: SearchReporter) -> None:
    session = IncrementalSession(settings.solver, settings.encoding)
    for call in msu4_calls(problem, session, reporter.message):
        reporter.bound(call.lower_bound)
        if call.model is not None:
            reporter.model(call.model)
