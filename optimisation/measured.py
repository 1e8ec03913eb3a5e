"""Optimising as one run of an experiment: in a single process, under limits, and measured."""

from dataclasses import replace

import numpy as np

from ..encoders.encoding import Encoding
from ..formula.errors import CardlabError, TooLargeError, UnsupportedError
from ..formula.problem import Problem
from ..solvers.limits.scratch import call_with_scratch
from ..solvers.solver import Limits, Outcome, Solver, stopped
from .incumbent import Incumbent
from .search import Event, FailureEvent, SearchReporter, SearchSettings, WrongAnswerError
from .solving import search_settings
from .stream import event_reader, event_writer
from .strengthening import strengthening


def optimise_limited(
    problem: Problem, solver: Solver, encoding: Encoding, limits: Limits
) -> Outcome:
    """Tighten the bound until the optimum is proven, which gives the status `sat`.

    All solver calls and all encoding count towards the limits. Checking the models does not.
    The outcome has the best model and its cost even if a limit was reached.
    Raises UnsupportedError or TooLargeError if the solver or the encoding cannot take the problem.
    """
    if limits.conflicts is not None:
        raise UnsupportedError("a run that optimises takes no conflict budget")
    settings, incumbent = search_settings(problem, solver, encoding), Incumbent(problem)
    solver.prepare_process()

    def receive(event: Event) -> None:
        if incumbent.error is None:
            incumbent.receive(event)

    run = call_with_scratch(lambda: _search(problem, settings), limits, event_reader(receive))
    answer, error = incumbent.answer, incumbent.error
    model = None if answer.model is None else np.array([0, *answer.model]) > 0
    detail = str(error or run.error)
    outcome = Outcome("error", run.usage, model, detail=detail, log=run.log, cost=answer.cost)
    if isinstance(error, UnsupportedError | TooLargeError):
        raise error
    if isinstance(error, WrongAnswerError):
        return replace(outcome, status="wrong")
    if run.usage.reached:
        return replace(stopped(outcome, run.usage.reached), model=model)
    return outcome if detail else replace(outcome, status="unsat" if model is None else "sat")


def _search(problem: Problem, settings: SearchSettings) -> None:
    send = event_writer(printed=2)
    reporter = SearchReporter(problem, send)
    try:
        strengthening(problem, settings, reporter)
    except CardlabError as error:
        return send(FailureEvent(error))
    reporter.finish()
