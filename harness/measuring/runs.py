"""One run: get its formula, solve it, and score it. Each step asks the journal first."""

from dataclasses import replace
from datetime import UTC, datetime

from ...formula.errors import UnsupportedError
from ...solvers.library import LibrarySolver
from ...solvers.solver import COUNTERS
from ..specs import RunLimits, Task
from ..storage import digest
from .answers import checked_record
from .building import LARGEST_COUNT, Built, build_under_limits, detection_seconds
from .job import ConfiguredSolver, Job
from .journal import cpu_clock
from .records import FormulaRecord, JournalRecord, RunRecord
from .rescoring import rescored
from .rows import RunResult


def run_result(
    job: Job, task: Task, cpu_limit: float | None = None, skip: bool = False
) -> RunResult:
    """The result of one run. With `skip`, the formula's size is counted, but it is not built.

    A race may pass a `cpu_limit` below the configured one. It bounds the solver's time plus that of
    ordering and detection. Building the formula keeps the configured limit.
    """
    solver = job.solvers[task.solver or ""]
    formula, built = _formula(job, task, skip)
    result = _result_without_solving(job, formula, solver, skip)
    if result is None:
        try:
            with job.journal.lock(_run_key(task, formula, solver)):
                result = _result_of_solving(job, task, formula, built, cpu_limit)
        except UnsupportedError as error:
            result = _formula_columns(formula, "unsupported", str(error))
    result.cpu_limit = job.limits.lowered(cpu_limit).cpu_seconds
    result.costs[formula.key + solver.identity] = formula.cost
    return result


def _formula(job: Job, task: Task, size_only: bool) -> tuple[FormulaRecord, Built | None]:
    """The formula's record, and the formula itself if it had to be built for that."""
    # Counting alone has its own key, so that a skipped run's row never depends on earlier runs.
    key = job.formula_key(task, size_only)
    with job.journal.lock(key):
        for record in job.journal.valid(FormulaRecord, key, job.limits):
            fits_now = record.status == "counted" and not (size_only or _too_large(job, record))
            if not fits_now and _detection_still_valid(record, job.limits):
                return record, None
        started = cpu_clock()
        built, log = build_under_limits(job.experiment, task, size_only)
        return job.journal.add(key, built.record, job.limits, started, log), built


def _detection_still_valid(formula: FormulaRecord, limits: RunLimits) -> bool:
    """Whether detection would find the same constraints under the current time limit."""
    if formula.detect_seconds is None:
        return True
    budget = detection_seconds(limits)
    in_time = formula.detection_complete and formula.detect_seconds <= budget
    return in_time or budget == detection_seconds(formula.limits)


def _too_large(job: Job, formula: FormulaRecord) -> bool:
    return (formula.clauses or 0) > job.limits.max_clauses


def _result_without_solving(
    job: Job, formula: FormulaRecord, solver: ConfiguredSolver, skip: bool
) -> RunResult | None:
    """The result if the formula cannot or need not go to the solver, and otherwise None."""
    scored = rescored(formula, job.limits)
    assert scored is not None, "the record is new, or valid under these limits"
    status, detail = scored.status, scored.detail
    try:
        solver.solver.require_support(job.limits)
        if _too_large(job, formula):
            status, detail = "too-large", f"above max_clauses = {job.limits.max_clauses}"
        else:
            solver.solver.require_support(job.limits, constraints=bool(formula.constraints))
    except UnsupportedError as error:
        status, detail = "unsupported", str(error)
    if status == "built":
        return None
    if skip and status not in ("unsupported", "too-large"):
        status, detail = "skipped", "smaller instances of the series failed"
    elif status in ("timeout", "memout", "error"):
        detail = f"while building the formula: {detail}"
        status = "encode-timeout" if status == "timeout" else status
    # Only the sizes are shown: a fresh run under these limits might never have built the formula.
    shown = "variables", "auxiliaries", "clauses", "instance_hash"
    sizes = {name: getattr(formula, name) for name in shown}
    return _with_provenance(_formula_columns(FormulaRecord(**sizes), status, detail), formula)


def _result_of_solving(
    job: Job, task: Task, formula: FormulaRecord, built: Built | None, cpu_limit: float | None
) -> RunResult:
    solver, limits = job.solvers[task.solver or ""], job.limits.lowered(cpu_limit)
    run = _stored_run(job, task, formula, cpu_limit)
    if run is None and built is None:  # the journal has the formula's hash, but not its clauses
        started = cpu_clock()
        built, log = build_under_limits(job.experiment, task, size_only=False)
        if built.record.formula_hash != formula.formula_hash:  # as when detection runs out of time
            formula = job.journal.add(formula.key, built.record, job.limits, started, log)
            if result := _result_without_solving(job, formula, solver, skip=False):
                return result
            run = _stored_run(job, task, formula, cpu_limit)
    if run is None:
        assert built and built.problem is not None and built.instance is not None
        started = cpu_clock()
        outcome = solver.solver.run(built.problem, limits)
        run = checked_record(built, outcome)
        run.cell, run.solver_version = _measured_for(job, task), solver.version
        if built.bare is not None and run.status in ("sat", "unsat"):
            given = built.instance.given
            run.propagate_seconds = solver.solver.propagation_seconds(built.bare, given, job.limits)
        run = job.journal.add(_run_key(task, formula, solver), run, limits, started, outcome.log)
    return _scored_result(formula, run, solver, limits)


def _run_key(task: Task, formula: FormulaRecord, solver: ConfiguredSolver) -> str:
    # The problem is part of the key because the answer was checked against it.
    return digest(formula.formula_hash, formula.problem_hash, solver.identity, task.repetition)


def _measured_for(job: Job, task: Task) -> str:
    encoding = job.experiment.encodings[task.encoding]
    return digest(task.case.name, encoding.name, encoding.parameters, task.detection)


def _stored_run(
    job: Job, task: Task, formula: FormulaRecord, cpu_limit: float | None
) -> RunRecord | None:
    solver, limits = job.solvers[task.solver or ""], job.limits.lowered(cpu_limit)
    records = job.journal.valid(RunRecord, _run_key(task, formula, solver), limits)
    if cpu_limit is not None:
        # A race must replay as it first ran, even if it later repeated a run with a higher limit.
        records.sort(key=lambda record: (record.status == "error", record.time))
    if solver.solver.adapts_to_memory_limit:
        records = [r for r in records if r.limits.memory_mb == limits.memory_mb]
    # Two jobs may have solved the same formula at once. Each then uses its own measurement.
    own = [r for r in records if r.cell == _measured_for(job, task) and r.status != "error"]
    return next(iter(own or records), None)


def _scored_result(
    formula: FormulaRecord, run: RunRecord, solver: ConfiguredSolver, limits: RunLimits
) -> RunResult:
    preparing = (formula.detect_seconds or 0.0) + (formula.order_seconds or 0.0)
    scored = rescored(run, limits, preparing)
    assert scored is not None, "the record is new, or valid under these limits"
    status, detail = scored.status, scored.detail
    if (run.status, formula.satisfiable) in (("sat", False), ("unsat", True)):
        truth = "satisfiable" if formula.satisfiable else "unsatisfiable"
        status, detail = "wrong", f"answered {run.status}, but the instance is {truth}"
    if not detail and not formula.detection_complete:
        detail = "detection ran out of time"
    python_timed = isinstance(solver.solver, LibrarySolver) and not run.python_untimed
    result = replace(
        _formula_columns(formula, status, detail),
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
        costs=_cost(run, limits.cpu_seconds),
    )
    return _with_provenance(result, run)


def _cost(run: RunRecord, limit: float) -> dict[str, float]:
    """A run stored under a higher limit is charged only for the time up to the current limit."""
    excess = max(0.0, run.usage.cpu_seconds - limit) if run.limits.cpu_seconds > limit else 0.0
    return {digest(run.key, run.time, excess): run.cost - excess}


def _formula_columns(formula: FormulaRecord, status: str, detail: str) -> RunResult:
    counts = formula.variables, formula.auxiliaries, formula.clauses
    variables, auxiliaries, clauses = (None if n == LARGEST_COUNT else n for n in counts)
    return RunResult(
        status,
        detail,
        variables=variables,
        auxiliaries=auxiliaries,
        clauses=clauses,
        constraints=formula.constraints,
        detect_seconds=formula.detect_seconds,
        order_seconds=formula.order_seconds,
        encode_seconds=formula.encode_seconds,
        formula_hash=formula.formula_hash,
        problem_hash=formula.instance_hash,
    )


def _with_provenance(result: RunResult, record: JournalRecord) -> RunResult:
    result.measured_at = datetime.fromtimestamp(record.time, UTC).isoformat(timespec="seconds")
    result.cardlab_version, result.cpu_model = record.cardlab_version, record.cpu_model
    result.log = record.log
    return result
