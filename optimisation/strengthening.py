"""Optimisation by incremental strengthening (Asín et al. 2011)."""

from collections.abc import Callable, Iterator

from ..encoders.tightening import CountedBounds, TaredBounds
from ..formula.cnf import Formula, Model
from ..formula.objective import linearised, violations
from ..formula.problem import Objective, Problem
from .search import SearchReporter, SearchSettings, WrongAnswerError
from .session import open_session


def strengthening(problem: Problem, settings: SearchSettings, reporter: SearchReporter) -> None:
    for model in improving_models(problem, settings, reporter.message):
        reporter.model(model)


def improving_models(
    problem: Problem, settings: SearchSettings, tell: Callable[[str], object] | None
) -> Iterator[Model]:
    """Models of falling cost, of which the last is optimal. After each, the bound is tightened."""
    linear, session = linearised(problem), open_session(settings.solver, settings.encoding)
    session.add(linear, tell)
    objective = linear.objective or Objective()
    if settings.counter and not objective.weights:
        bounds = CountedBounds(objective.literals, settings.counter)
    else:
        bounds = TaredBounds(objective.literals, objective.weights, settings.encoding)
    best = sum(objective.all_weights) + 1
    while (model := session.solve()) is not None:
        if (cost := violations(problem, model)) >= best:
            raise WrongAnswerError("the solver's model breaks the bound on the objective")
        best = cost
        yield model
        if not best:
            return
        bounds.add(step := Problem(Formula(session.variables)), best - 1)
        session.add(step)
