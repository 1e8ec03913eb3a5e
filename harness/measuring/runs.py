"""One run: get its formula, solve it, and score it. Each step asks the journal first."""

from dataclasses import replace
from datetime import UTC, datetime

from ...formula.errors import TooLargeError, UnsupportedError
from ...optimisation.measured import optimise_limited
from ...solvers.library import LibrarySolver
from ...solvers.solver import COUNTERS, Outcome, Solver
from ..specs import RunLimits, Task
from ..storage import digest
from .answers import checked_record, contradiction, expected_answer
from .building import LARGEST_COUNT, Built, detection_seconds, encoding_of, refusal
from .earlier import earlier_records
from .job import ConfiguredSolver, Job
from .journal import cpu_clock
from .records import FormulaRecord, JournalRecord, RunRecord
from .rescoring import rescored
from .rows import Credit, RunResult

# The columns of a result that are fields of a record, under the same name.
_SIZES = "variables", "auxiliaries", "clauses"
_OF_FORMULA = "constraints", "detect_seconds", "order_seconds", "encode_seconds", "formula_hash"
_OF_RUN = "load_seconds", "solve_seconds", "propagate_seconds", "proof", "solver_version"
# What a formula that is built again keeps from its first record.
_MEASURED = (
    *("time", "usage", "limits", "cost_seconds", "cardlab_version", "cpu_model"),
    *("detect_seconds", "detection_complete", "order_seconds", "encode_seconds"),
)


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
            with job.journal.lock(formula.run_key(solver.identity, task.repetition)):
                result = _result_of_solving(job, task, formula, built, cpu_limit)
        except (UnsupportedError, TooLargeError) as error:
            result = _result(refusal(error), str(error), formula, formula)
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
        built, log = job.build(task, size_only)
        new = replace(built.record, recipe=job.recipe(task))
        for record in earlier_records(job, task, new):
            if _detection_still_valid(record, job.limits):
                measured = {name: getattr(record, name) for name in _MEASURED}
                return job.journal.append(replace(new, key=key, **measured)), built
        return job.journal.add(key, new, job.limits, started, log), built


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
    return _result(status, detail, formula, formula)


def _result_of_solving(
    job: Job, task: Task, formula: FormulaRecord, built: Built | None, cpu_limit: float | None
) -> RunResult:
    solver, limits = job.solvers[task.solver or ""], job.limits.lowered(cpu_limit)
    run = _stored_run(job, task, formula, cpu_limit)
    if run is None and built is None:  # the journal has the formula's hash, but not its clauses
        started = cpu_clock()
        built, log = job.build(task, size_only=False)
        if built.record.formula_hash != formula.formula_hash:  # as when detection runs out of time
            formula = replace(built.record, recipe=formula.recipe, key=formula.key)
            formula = job.journal.add(formula.key, formula, job.limits, started, log)
            if result := _result_without_solving(job, formula, solver, skip=False):
                return result
            run = _stored_run(job, task, formula, cpu_limit)
    if run is None:
        assert built is not None
        started = cpu_clock()
        outcome = _solved(job, task, built, solver.solver, limits)
        run = checked_record(built, outcome)
        run.cell, run.solver_version = job.cell(task), solver.version
        if built.bare is not None and run.status in ("sat", "unsat"):
            given = built.instance.given
            run.propagate_seconds = solver.solver.propagation_seconds(built.bare, given, job.limits)
        key = formula.run_key(solver.identity, task.repetition)
        run = job.journal.add(key, run, limits, started, outcome.log)
    result = _scored_result(formula, run, solver, limits)
    _judge(result, job, task, formula, run)
    return result


def _solved(job: Job, task: Task, built: Built, solver: Solver, limits: RunLimits) -> Outcome:
    assert built.problem is not None
    if built.problem.objective is None:
        return solver.run(built.problem, limits)
    encoding = encoding_of(job.experiment.encodings[task.encoding])
    for_bounds = encoding.checked_against(built.instance.problem)
    return optimise_limited(built.problem, solver, for_bounds, limits)


def _stored_run(
    job: Job, task: Task, formula: FormulaRecord, cpu_limit: float | None
) -> RunRecord | None:
    solver, limits = job.solvers[task.solver or ""], job.limits.lowered(cpu_limit)
    records = job.journal.valid(
        RunRecord, formula.run_key(solver.identity, task.repetition), limits
    )
    if cpu_limit is not None:
        # A race must replay as it first ran, even if it later repeated a run with a higher limit.
        records.sort(key=lambda record: (record.status == "error", record.time))
    if solver.solver.adapts_to_memory_limit:
        records = [r for r in records if r.limits.memory_mb == limits.memory_mb]
    # Two jobs may have solved the same formula at once. Each then uses its own measurement.
    own = [r for r in records if r.cell == job.cell(task) and r.status != "error"]
    return next(iter(own or records), None)


def _scored_result(
    formula: FormulaRecord, run: RunRecord, solver: ConfiguredSolver, limits: RunLimits
) -> RunResult:
    preparing = (formula.detect_seconds or 0.0) + (formula.order_seconds or 0.0)
    scored = rescored(run, limits, preparing)
    assert scored is not None, "the record is new, or valid under these limits"
    detail = scored.detail or "detection ran out of time" * (not formula.detection_complete)
    python_timed = isinstance(solver.solver, LibrarySolver) and not run.python_untimed
    # A run that was stored under a higher limit is charged only up to the current one.
    lowered = run.limits.cpu_seconds > limits.cpu_seconds
    excess = max(0.0, run.usage.cpu_seconds - limits.cpu_seconds) if lowered else 0.0
    return replace(
        _result(scored.status, detail, formula, run),
        **{name: getattr(formula, name) for name in _OF_FORMULA},
        **{name: getattr(run, name) for name in _OF_RUN},
        **{name: run.statistics.get(name) for name in COUNTERS},
        cpu_seconds=run.usage.cpu_seconds + preparing,
        wall_seconds=run.usage.wall_seconds + preparing,
        peak_memory_mb=run.usage.peak_memory_mb,
        timing="python" if python_timed else "solver",
        cost=None if excess else run.best,  # it may have been found after the current limit
        costs={digest(run.key, run.time, excess): run.cost - excess},
    )


def _judge(result: RunResult, job: Job, task: Task, formula: FormulaRecord, run: RunRecord) -> None:
    """Hold the answer against the expected one, and note what it proves against other runs."""
    result.answer, result.best, result.maximise = run.status, run.best, formula.maximise
    expected = expected_answer(formula, task.case.answer)
    if cause := contradiction(run, expected, formula.maximise):
        result.status, result.detail = "wrong", cause
    if run.model_checked:
        result.credit = Credit.CHECKED_MODEL
    elif run.status in ("sat", "unsat") and not cause:
        users = job.experiment.encodings[task.encoding].file_digest
        of_encoding = Credit.USERS_ENCODING if users else Credit.BUILT_IN_ENCODING
        result.credit = of_encoding if expected is None else Credit.EXPECTED


def _result(status: str, detail: str, formula: FormulaRecord, last: JournalRecord) -> RunResult:
    """The columns that every run has, even if its formula never reached the solver."""
    sizes = {name: n for name in _SIZES if (n := getattr(formula, name)) != LARGEST_COUNT}
    return RunResult(
        status,
        detail,
        **sizes,
        problem_hash=formula.instance_hash,
        objective_dropped=formula.objective_dropped,
        measured_at=datetime.fromtimestamp(last.time, UTC).isoformat(timespec="seconds"),
        cardlab_version=last.cardlab_version,
        cpu_model=last.cpu_model,
        log=last.log,
    )
