"""The msu4 algorithm for partial MaxSAT, as Asín et al. (2011) use it, extended to weights.

Soft clauses count as hard until one takes part in a core; it is then relaxed. After each model, a
new constraint lets the false relaxed clauses weigh less than in the best model so far.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ..formula.cnf import Model
from ..formula.errors import CardlabError
from ..formula.objective import linearised, violations
from ..formula.problem import Objective, Problem
from .costs import weights_of
from .search import SearchReporter, SearchSettings
from .session import IncrementalSession


@dataclass(frozen=True, eq=False)
class Call:
    """One call of the solver, and its answer."""

    # Positions among the objective's literals, in the order of their relaxation.
    released: np.ndarray
    bounds: tuple[tuple[int, int], ...]  # (n, k): the true ones of the first n released weigh <= k
    model: Model | None
    lower_bound: int  # on the optimum, from the cores before this call


def msu4_calls(
    problem: Problem, session: IncrementalSession, tell: Callable[[str], object] | None = None
) -> Iterator[Call]:
    """Every call until the cheapest model so far is known to be optimal, or that there is none."""
    linear = linearised(problem)
    objective = linear.objective or Objective()
    costs, weights = objective.literals, np.array(weights_of(objective), object)
    session.add(linear, tell)
    released, held = np.empty(0, np.intp), np.ones(len(costs), bool)
    bounds: tuple[tuple[int, int], ...] = ()
    # Cores are disjoint, and a model that beats the best pays for each of them.
    least, best = 0, weights.sum() + 1
    while least < best:
        model = session.solve((-costs[held]).tolist())
        yield Call(released, bounds, model, least)
        if model is not None:
            best = min(best, violations(problem, model))
            if (len(released), best - 1) in bounds:
                raise CardlabError("the solver's model breaks the bound on the objective")
            bounds += ((len(released), best - 1),)
            weighed = objective.weights and tuple(weights[released])
            session.add_at_most(costs[released], best - 1, weighed)
        elif len(core := np.flatnonzero(held & np.isin(-costs, session.core()))):
            released, held[core] = np.append(released, core), False
            least += weights[core].min()
        elif session.solve() is None:  # an empty core ends the search, so it is confirmed
            return
        else:
            raise CardlabError("the solver gave no usable core; use strengthening")


def msu4(problem: Problem, settings: SearchSettings, reporter: SearchReporter) -> None:
    session = IncrementalSession(settings.solver, settings.encoding)
    for call in msu4_calls(problem, session, reporter.message):
        reporter.bound(call.lower_bound)
        if call.model is not None:
            reporter.model(call.model)
