"""Checking a solver's model against the original problem."""

from dataclasses import replace

import numpy as np

from ...formula.cnf import Model, holds
from ...solvers.catalogue import make_solver
from ...solvers.solver import Limits, Outcome
from .building import Built
from .records import RunRecord


def checked_record(built: Built, outcome: Outcome, limits: Limits) -> RunRecord:
    """The record of a solver's run. Its status is `wrong` if the model is no solution."""
    record = RunRecord(
        status=outcome.status,
        detail=outcome.detail,
        usage=outcome.usage,
        statistics=outcome.statistics,
        load_seconds=outcome.load_seconds,
        solve_seconds=outcome.solve_seconds,
        proof=outcome.proof,
        python_untimed=True,
    )
    if outcome.status != "sat":
        return record
    if outcome.model is None:
        return replace(record, detail="the solver printed no model to check")
    assert built.instance is not None
    model = outcome.model if built.renamed is None else holds(built.renamed, outcome.model)
    model = model[: built.instance.problem.cnf.num_variables + 1]
    if built.dropped is not None and len(built.dropped):
        completion = _completed(built, model, limits)
        if completion.status == "unsat":
            return replace(record, status="wrong", detail="the model extends to no solution")
        if completion.model is None:
            return replace(record, status="error", detail="the model could not be checked")
        model = completion.model[: len(model)]
    if violation := built.instance.violation(model):
        return replace(record, status="wrong", detail=violation)
    return replace(record, model_checked=True)


def _completed(built: Built, model: Model, limits: Limits) -> Outcome:
    """Find values for the auxiliaries that detection dropped, keeping all the other values."""
    assert built.instance is not None and built.dropped is not None
    problem = built.instance.problem.copy()
    # No constraint holds a dropped variable, and the completed model is checked against them all.
    problem.objective, problem.constraints = None, []
    kept = np.setdiff1d(np.arange(1, len(model)), built.dropped)
    problem.cnf.add_each(np.where(model[kept], kept, -kept))
    return make_solver("minicard").run(problem, replace(limits, conflicts=None))
