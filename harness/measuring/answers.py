"""Checking a solver's model against the original problem."""

from dataclasses import replace

from ...detection.completion import complete_model
from ...formula.cnf import holds
from ...solvers.solver import Outcome
from .building import Built
from .records import RunRecord


def checked_record(built: Built, outcome: Outcome) -> RunRecord:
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
        model = complete_model(built.instance.problem.cnf, model, built.dropped)
        if model is None:
            return replace(record, status="wrong", detail="the model extends to no solution")
    if violation := built.instance.violation(model):
        return replace(record, status="wrong", detail=violation)
    return replace(record, model_checked=True)
