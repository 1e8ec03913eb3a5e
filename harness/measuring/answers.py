"""A solver's model, held against the original problem."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...formula.cnf import Model, holds
from ...solvers.catalogue import make_solver
from ...solvers.solver import Limits, Outcome
from .building import Built


class Checked(NamedTuple):
    status: str
    detail: str
    model_checked: bool = False


def check_answer(built: Built, outcome: Outcome, limits: Limits) -> Checked:
    """The status and detail of a run once its model, if any, has been checked."""
    if outcome.status != "sat":
        return Checked(outcome.status, outcome.detail)
    if outcome.model is None:
        return Checked("sat", "the solver printed no model to check")
    assert built.instance is not None
    model = outcome.model if built.renamed is None else holds(built.renamed, outcome.model)
    model = model[: built.instance.problem.cnf.num_variables + 1]
    if built.dropped is not None and len(built.dropped):
        completion = _completed(built, model, limits)
        if completion.status == "unsat":
            return Checked("wrong", "the model extends to no solution")
        if completion.model is None:
            return Checked("error", "the model could not be checked")
        model = completion.model[: len(model)]
    if violation := built.instance.violation(model):
        return Checked("wrong", violation)
    return Checked("sat", outcome.detail, model_checked=True)


def _completed(built: Built, model: Model, limits: Limits) -> Outcome:
    """Find values for the auxiliaries that detection dropped, keeping all the other values."""
    assert built.instance is not None and built.dropped is not None
    problem = built.instance.problem.copy()
    # No constraint holds a dropped variable, and the completed model is checked against them all.
    problem.objective, problem.constraints = None, []
    kept = np.setdiff1d(np.arange(1, len(model)), built.dropped)
    problem.cnf.add_each(np.where(model[kept], kept, -kept))
    return make_solver("minicard").run(problem, replace(limits, conflicts=None))
