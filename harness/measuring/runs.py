"""One run, from the journal if it is there and measured if not."""

from dataclasses import replace
from datetime import UTC, datetime
from functools import partial

from ...formula.errors import UnsupportedError
from ...solvers.library import LibrarySolver
from ...solvers.solver import COUNTERS
from ..orders import RunLimits, Task
from ..storage import digest
from .answers import check_answer
from .building import LARGEST_COUNT, Built, Recipe, build, detection_seconds
from .job import ConfiguredSolver, Job, cpu_clock
from .records import FormulaRecord, Record, RunRecord
from .rescoring import Score, score
from .rows import Result


def run_result(job: Job, task: Task, skip: bool = False) -> Result:
    """With `skip`, the formula is sized but neither built nor solved."""
    recipe, solver = job.recipe(task), job.solvers[task.solver or ""]
    formula, built = _formula(job, recipe, skip)
    result = _without_solving(job, formula, solver, skip)
    if result is None:
        try:
            with job.claim(_run_key(recipe, formula, solver)):
                result = _solved(job, recipe, formula, built, solver)
        except UnsupportedError as error:
            result = _formula_result(formula, Score("unsupported", str(error)))
    result.costs[formula.key + solver.identity] = formula.cost
    return result


def _formula(job: Job, recipe: Recipe, size_only: bool) -> tuple[FormulaRecord, Built | None]:
    # A skipped run has a key of its own, lest its row depend on whether it was once built.
    key = job.code_key(recipe, size_only)
    with job.claim(key):
        for record in job.recall(FormulaRecord, key):
            outgrown = record.status == "counted" and not (size_only or _too_large(job, record))
            if not outgrown and _detection_holds(record, job.limits):
                return record, None
        started = cpu_clock()
        record, built, log = _build(job, recipe, size_only)
        return job.record(key, record, log, started), built


def _build(job: Job, recipe: Recipe, size_only: bool) -> tuple[FormulaRecord, Built | None, str]:
    work = partial(build, recipe, job.limits, size_only)
    return job.call(FormulaRecord, work, lambda built: built.facts)


def _detection_holds(formula: FormulaRecord, limits: RunLimits) -> bool:
    """Whether detection would find the same within today's share of the time."""
    if formula.detect_seconds is None:
        return True
    budget = detection_seconds(limits)
    in_time = formula.detection_complete and formula.detect_seconds <= budget
    return in_time or budget == detection_seconds(formula.limits)


def _too_large(job: Job, formula: FormulaRecord) -> bool:
    return (formula.clauses or 0) > job.limits.max_clauses


def _without_solving(
    job: Job, formula: FormulaRecord, solver: ConfiguredSolver, skip: bool
) -> Result | None:
    scored = _scored(job, formula)
    try:
        solver.solver.require_support(job.limits)
        if _too_large(job, formula):
            scored = Score("too-large", f"above max_clauses = {job.limits.max_clauses}")
        else:
            solver.solver.require_support(job.limits, constraints=bool(formula.constraints))
    except UnsupportedError as error:
        scored = Score("unsupported", str(error))
    if scored.status == "built":
        return None
    if skip and scored.status not in ("unsupported", "too-large"):
        scored = Score("skipped", "smaller instances of the series failed")
    elif scored.status in ("timeout", "memout", "error"):
        scored = scored._replace(detail=f"while building the formula: {scored.detail}")
    # What building told is left out, since under these limits it need not have been built.
    sizes = {name: getattr(formula, name) for name in ("variables", "auxiliaries", "clauses")}
    return _with_provenance(_formula_result(FormulaRecord(**sizes), scored), formula)


def _solved(
    job: Job, recipe: Recipe, formula: FormulaRecord, built: Built | None, solver: ConfiguredSolver
) -> Result:
    started = cpu_clock()
    run = _recall_run(job, recipe, formula, solver)
    if run is None and built is None:
        again, built, log = _build(job, recipe, size_only=False)
        if again.formula_hash != formula.formula_hash:  # as when detection runs out of time
            formula = job.record(formula.key, again, log, started)
            if result := _without_solving(job, formula, solver, skip=False):
                return result
            run = _recall_run(job, recipe, formula, solver)
        started = cpu_clock()  # each solver is charged for the formula once
    if run is None:
        assert built is not None
        record, log = _solve(job, recipe, built, solver)
        run = job.record(_run_key(recipe, formula, solver), record, log, started)
    return _run_result(job, formula, run, solver)


def _run_key(recipe: Recipe, formula: FormulaRecord, solver: ConfiguredSolver) -> str:
    # The problem is part of the key because the answer was checked against it.
    return digest(formula.formula_hash, formula.problem_hash, solver.identity, recipe.repetition)


def _cell(recipe: Recipe) -> str:
    encoding = recipe.encoding
    return digest(recipe.case.name, encoding.name, encoding.parameters, recipe.detection)


def _recall_run(
    job: Job, recipe: Recipe, formula: FormulaRecord, solver: ConfiguredSolver
) -> RunRecord | None:
    records = job.recall(RunRecord, _run_key(recipe, formula, solver))
    if solver.solver.adapts_to_memory_limit:
        records = [r for r in records if r.limits.memory_mb == job.limits.memory_mb]
    # Two jobs may meet one formula at the same time. Each then keeps to its own measurement.
    own = [r for r in records if r.cell == _cell(recipe) and r.status != "error"]
    return next(iter(own or records), None)


def _solve(
    job: Job, recipe: Recipe, built: Built, solver: ConfiguredSolver
) -> tuple[RunRecord, str]:
    assert built.problem is not None and built.instance is not None
    outcome = solver.solver.run(built.problem, job.limits)
    checked = check_answer(built, outcome, job.limits)
    record = RunRecord(
        status=checked.status,
        detail=checked.detail,
        model_checked=checked.model_checked,
        usage=outcome.usage,
        statistics=outcome.statistics,
        cell=_cell(recipe),
        solver_version=solver.version,
        load_seconds=outcome.load_seconds,
        solve_seconds=outcome.solve_seconds,
        proof=outcome.proof,
        python_untimed=True,
    )
    if built.bare is not None and record.status in ("sat", "unsat"):
        record.propagate_seconds = solver.solver.propagation_seconds(
            built.bare, built.instance.given, job.limits
        )
    return record, outcome.log


def _scored(job: Job, record: Record, spent: float = 0.0) -> Score:
    scored = score(record, job.limits, spent)
    assert scored is not None, "the record was just made, or recalled under these limits"
    return scored


def _formula_result(formula: FormulaRecord, scored: Score) -> Result:
    counts = formula.variables, formula.auxiliaries, formula.clauses
    variables, auxiliaries, clauses = (None if n == LARGEST_COUNT else n for n in counts)
    return Result(
        *scored,
        variables=variables,
        auxiliaries=auxiliaries,
        clauses=clauses,
        constraints=formula.constraints,
        detect_seconds=formula.detect_seconds,
        order_seconds=formula.order_seconds,
        encode_seconds=formula.encode_seconds,
        formula_hash=formula.formula_hash,
    )


def _run_result(
    job: Job, formula: FormulaRecord, run: RunRecord, solver: ConfiguredSolver
) -> Result:
    preparing = (formula.detect_seconds or 0.0) + (formula.order_seconds or 0.0)
    status, detail = _scored(job, run, preparing)
    if (run.status, formula.satisfiable) in (("sat", False), ("unsat", True)):
        truth = "satisfiable" if formula.satisfiable else "unsatisfiable"
        status, detail = "wrong", f"answered {run.status}, but the instance is {truth}"
    if not detail and not formula.detection_complete:
        detail = "detection ran out of time"
    python_timed = isinstance(solver.solver, LibrarySolver) and not run.python_untimed
    result = replace(
        _formula_result(formula, Score(status, detail)),
        **{name: run.statistics.get(name) for name in COUNTERS},
        load_seconds=run.load_seconds,
        solve_seconds=run.solve_seconds,
        propagate_seconds=run.propagate_seconds,
        cpu_seconds=run.usage.cpu_seconds + preparing,
        wall_seconds=run.usage.wall_seconds + preparing,
        peak_memory_mb=run.usage.peak_memory_mb,
        proof=run.proof,
        timing="python" if python_timed else "solver",
        solver_version=run.solver_version,
        answer=run.status,
        model_checked=run.model_checked,
        costs={run.key: run.cost},
    )
    return _with_provenance(result, run)


def _with_provenance(result: Result, record: Record) -> Result:
    result.measured_at = datetime.fromtimestamp(record.time, UTC).isoformat(timespec="seconds")
    result.cardlab_version, result.cpu_model = record.cardlab_version, record.cpu_model
    result.log = record.log
    return result
