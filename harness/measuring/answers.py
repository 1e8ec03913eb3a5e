"""Checking a run's model against the original problem, and its answer against the expected one."""

from dataclasses import replace

from ...detection.completion import complete_model
from ...formula.cnf import holds
from ...instances.family import Expected
from ...solvers.solver import Outcome
from .building import Built
from .records import FormulaRecord, RunRecord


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
    if outcome.model is None or not built.keeps_variables:
        if outcome.status == "sat":
            renumbered = "the model cannot be checked, since the variables are not the problem's"
            printed_none = "the solver printed no model to check"
            record.detail = printed_none if built.keeps_variables else renumbered
        return record
    problem = built.instance.problem
    model = outcome.model if built.renamed is None else holds(built.renamed, outcome.model)
    model = model[: problem.cnf.num_variables + 1]
    if built.dropped is not None and len(built.dropped):
        model = complete_model(problem.cnf, model, built.dropped)
        if model is None:
            return replace(record, status="wrong", detail="the model extends to no solution")
    if violation := built.instance.violation(model):
        return replace(record, status="wrong", detail=violation)
    if (objective := problem.objective) is not None:
        record.best = objective.value(objective.cost(model))
    return replace(record, model_checked=True)


def expected_answer(formula: FormulaRecord, listed: Expected) -> Expected:
    """What the family knows about the instance, or else what the user's table says."""
    return listed if formula.satisfiable is None else "sat" if formula.satisfiable else "unsat"


def contradiction(run: RunRecord, expected: Expected, maximise: bool) -> str | None:
    """How the run contradicts the expected answer, if it does."""
    checked = " with a model that checks" * run.model_checked
    if run.status == "unsat" and expected not in (None, "unsat"):
        return "answered unsat, but the instance is satisfiable"
    if expected == "unsat" and (run.status == "sat" or run.model_checked):
        return f"answered sat{checked}, but the instance is unsatisfiable by its known answer"
    if isinstance(expected, int) and run.best not in (None, expected):
        if (run.best > expected) == maximise:
            return f"found {run.best}{checked}, which beats the known optimum {expected}"
        if run.status == "sat":
            return f"gave the optimum {run.best}, but the known optimum is {expected}"
    return None
