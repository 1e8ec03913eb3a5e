"""A solver's model, held against the original problem."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...formula.cnf import Model, holds
from ...solvers.catalogue import make_solver
from ...solvers.solver import Limits, Outcome
from .building import Built


def check_answer(built: Built, outcome: Outcome, limits: Limits) -> dict[str, Any]:
    """The status and detail of a run once its model, if any, has been checked."""
    verdict = {"status": outcome.status, "detail": outcome.detail, "model_checked": False}
    if outcome.status != "sat":
        return verdict
    if outcome.model is None:
        return verdict | {"detail": "the solver printed no model to check"}
    assert built.instance is not None
    model = outcome.model if built.renamed is None else holds(built.renamed, outcome.model)
    model = model[: built.instance.problem.cnf.num_variables + 1]
    if built.dropped is not None and len(built.dropped):
        completion = _completed(built, model, limits)
        if completion.status == "unsat":
            return verdict | {"status": "wrong", "detail": "the model extends to no solution"}
        if completion.model is None:
            return verdict | {"status": "error", "detail": "the model could not be checked"}
        model = completion.model[: len(model)]
    if violation := built.instance.violation(model):
        return verdict | {"status": "wrong", "detail": violation}
    return verdict | {"model_checked": True}


def _completed(built: Built, model: Model, limits: Limits) -> Outcome:
    """Find values for the auxiliaries that detection dropped, keeping all the other values."""
    assert built.instance is not None and built.dropped is not None
    problem = built.instance.problem.copy()
    problem.objective = None
    kept = np.setdiff1d(np.arange(1, len(model)), built.dropped)
    problem.cnf.add_each(np.where(model[kept], kept, -kept))
    return make_solver("minicard").run(problem, replace(limits, conflicts=None))
