"""One planned run, from the journal if it is there and measured if not."""

from functools import cached_property, partial
from pathlib import Path
from typing import Any

from ...formula.errors import UnsupportedError
from ...solvers.catalogue import make_solver
from ...solvers.solver import Solver
from ..storage import digest
from .answers import check_answer
from .building import LARGEST_COUNT, Built, Recipe, build, detection_seconds
from .job import JobContext, Row, provenance
from .journal import Record
from .rescoring import Score, score

_FORMULA_FACTS = (
    "variables",
    "auxiliaries",
    "clauses",
    "constraints",
    "detect_seconds",
    "encode_seconds",
    "formula_hash",
)
_RUN_FACTS = ("load_seconds", "solve_seconds", "propagate_seconds", "proof", "solver_version")


class ConfiguredSolver:
    """A solver as it is on this machine now, which may differ from when the plan was made."""

    def __init__(self, planned: dict[str, Any]) -> None:
        self._planned = planned
        self.solver: Solver = make_solver(planned["spec"], Path(planned["folder"]))
        self.identity = self.solver.identity()

    @cached_property
    def version(self) -> str:
        same = self.identity == self._planned["identity"]
        return self._planned["version"] if same else self.solver.version()


def run_row(job: JobContext, recipe: Recipe, solver: ConfiguredSolver, skip: bool) -> Row:
    """With `skip`, the formula is sized but neither built nor solved."""
    key = job.code_key(vars(recipe))
    formula, built = _recall_formula(job, key, skip), None
    if formula is None:
        formula, built = _make_formula(job, key, recipe, skip)
    if row := _row_without_solving(job, formula, solver, skip):
        return row
    run = _recall_run(job, recipe, formula, solver)
    if run is None:
        if built is None:
            # Detection that ran out of time may now give another formula, so ask again.
            formula, built = _make_formula(job, key, recipe, skip)
            if row := _row_without_solving(job, formula, solver, skip):
                return row
        assert built is not None
        try:
            run = _recall_run(job, recipe, formula, solver) or _solve(
                job, recipe, formula, built, solver
            )
        except UnsupportedError as error:
            return _formula_row(formula) | {"status": "unsupported", "detail": str(error)}
    return _formula_row(formula) | _solver_row(job, formula, run)


def _recall_formula(job: JobContext, key: str, size_only: bool) -> Record | None:
    for record, _ in job.recall(key):
        if record["status"] == "counted" and not (size_only or _too_large(job, record)):
            continue
        if "detect_seconds" not in record or _detection_holds(record, job.limits):
            return record
    return None


def _detection_holds(formula: Record, limits: dict[str, Any]) -> bool:
    """Whether detection would find the same within today's share of the time."""
    budget = detection_seconds(limits)
    in_time = formula["detection_complete"] and formula["detect_seconds"] <= budget
    return in_time or budget == detection_seconds(formula["limits"])


def _make_formula(
    job: JobContext, key: str, recipe: Recipe, size_only: bool
) -> tuple[Record, Built | None]:
    return job.record_call(key, partial(build, recipe, job.limits, size_only), lambda b: b.facts)


def _too_large(job: JobContext, formula: Record) -> bool:
    return formula.get("clauses", 0) > job.limits["max_clauses"]


def _formula_row(formula: Record) -> Row:
    row = {key: formula.get(key) for key in _FORMULA_FACTS}
    return {key: value for key, value in row.items() if value != LARGEST_COUNT}


def _row_without_solving(
    job: JobContext, formula: Record, solver: ConfiguredSolver, skip: bool
) -> Row | None:
    status, detail = _scored(job, formula)
    row = _formula_row(formula) | provenance(formula)
    if _too_large(job, formula):
        status, detail = "too-large", f"above max_clauses = {job.limits['max_clauses']}"
    elif formula.get("constraints") and not solver.solver.takes_constraints:
        status, detail = "unsupported", "the solver does not take cardinality constraints"
    elif skip and status not in ("unsupported", "too-large"):
        status, detail = "skipped", "smaller instances of the series failed"
    elif status in ("timeout", "memout", "error"):
        detail = f"while building the formula: {detail}"
    elif status == "built":
        return None
    return row | {"status": status, "detail": detail}


def _scored(job: JobContext, record: Record, spent: float = 0.0) -> Score:
    scored = score(record, job.limits, spent)
    assert scored is not None, "the record was just made, or recalled under these limits"
    return scored


def _run_key(recipe: Recipe, formula: Record, solver: ConfiguredSolver) -> str:
    # The problem is part of the key because the answer was checked against it.
    hashes = formula["formula_hash"], formula["problem_hash"]
    return digest(*hashes, solver.identity, recipe.repetition)


def _cell(recipe: Recipe) -> str:
    encoding = recipe.encoding["name"], recipe.encoding["parameters"]
    return digest(recipe.case["name"], *encoding, recipe.detection)


def _recall_run(
    job: JobContext, recipe: Recipe, formula: Record, solver: ConfiguredSolver
) -> Record | None:
    records = [record for record, _ in job.recall(_run_key(recipe, formula, solver))]
    # Two jobs may meet one formula at the same time. Each then keeps to its own measurement.
    own = [record for record in records if record["cell"] == _cell(recipe)]
    return next(iter(own or records), None)


def _solve(
    job: JobContext, recipe: Recipe, formula: Record, built: Built, solver: ConfiguredSolver
) -> Record:
    assert built.problem is not None and built.instance is not None
    outcome = solver.solver.run(built.problem, job.process_limits)
    job.measured += 1
    fields = {
        "cell": _cell(recipe),
        "solver_version": solver.version,
        "load_seconds": outcome.load_seconds,
        "solve_seconds": outcome.solve_seconds,
        "statistics": outcome.statistics,
        "proof": outcome.proof,
        **check_answer(built, outcome, job.process_limits),
    }
    if built.bare is not None and fields["status"] in ("sat", "unsat"):
        fields["propagate_seconds"] = solver.solver.propagation_seconds(
            built.bare, built.instance.given, job.process_limits
        )
    return job.record(_run_key(recipe, formula, solver), fields, outcome.usage, outcome.log)


def _solver_row(job: JobContext, formula: Record, run: Record) -> Row:
    detecting = formula.get("detect_seconds", 0.0)
    status, detail = _scored(job, run, detecting)
    if (run["status"], formula["satisfiable"]) in (("sat", False), ("unsat", True)):
        truth = "satisfiable" if formula["satisfiable"] else "unsatisfiable"
        status, detail = "wrong", f"answered {run['status']}, but the instance is {truth}"
    if not detail and not formula.get("detection_complete", True):
        detail = "detection ran out of time"
    return {
        **{key: run.get(key) for key in _RUN_FACTS},
        **run["statistics"],
        **provenance(run),
        "status": status,
        "detail": detail,
        "answer": run["status"],
        "model_checked": run["model_checked"],
        "cpu_seconds": run["usage"]["cpu_seconds"] + detecting,
        "wall_seconds": run["usage"]["wall_seconds"] + detecting,
        "peak_memory_mb": run["usage"]["peak_memory_mb"],
    }
