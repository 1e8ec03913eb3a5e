"""The kinds of experiment that need no solver: sizes, properties, circuits and recovery."""

from contextlib import suppress
from functools import partial

from ...encoders.apply import problem_size
from ...encoders.checks.verify import PROPERTIES, verify, verify_weighted
from ...encoders.circuits import threshold as circuits
from ...encoders.foreign.own import OwnWeighted
from ...formula.errors import TooLargeError, UnsupportedError
from ...solvers.limits.limited import call_limited
from ..specs import ExperimentSpec, Task
from .building import LARGEST_COUNT, detection_seconds, encoding_of, family_of, refusal
from .job import Job
from .journal import cpu_clock
from .records import StudyRecord, StudyResult
from .recovery import recovery
from .rescoring import rescored

# Larger circuits are counted, but not built and evaluated.
LARGEST_CHECKED_CIRCUIT = 100_000


def study_result(job: Job, task: Task, skip: bool) -> StudyResult:
    if skip:
        return StudyResult("too-large", "a smaller size could not be counted")
    key = job.formula_key(task, job.experiment.kind, job.limits)
    record = next(iter(job.journal.valid(StudyRecord, key, job.limits)), None)
    if record is None:
        started = cpu_clock()
        call = call_limited(partial(_study, job.experiment, task), job.limits)
        record = call.value or StudyRecord.of_failure(call)
        record.usage = call.usage
        record = job.journal.add(key, record, job.limits, started, call.log)
    record = rescored(record, job.limits) or StudyRecord(status="error")
    if record.row and record.status == "ok":
        return record.row
    return StudyResult(record.status, record.detail)


def _study(experiment: ExperimentSpec, task: Task) -> StudyRecord:
    try:
        return StudyRecord(status="ok", row=_STUDIES[experiment.kind](experiment, task))
    except (UnsupportedError, TooLargeError) as error:
        return StudyRecord(status=refusal(error), detail=str(error))


def _sizes(experiment: ExperimentSpec, task: Task) -> StudyResult:
    encoding, values = encoding_of(experiment.encodings[task.encoding]), task.case.parameters
    n, k = values["n"], values["k"]
    size = encoding.size(n, 0, k)
    if size.clauses >= LARGEST_COUNT:
        raise TooLargeError("more than 10^300 clauses")
    chosen = encoding.chosen(n, k)
    return StudyResult(
        clauses=int(size.clauses),
        auxiliaries=int(size.auxiliaries),
        arc_consistent=encoding.arc_consistent(n, 0, k),
        chosen=None if chosen == encoding else str(chosen),
    )


def _properties(experiment: ExperimentSpec, task: Task) -> StudyResult:
    encoding, k = encoding_of(experiment.encodings[task.encoding]), task.case.parameters["k"]
    verdicts = verify(encoding, k)
    if verdicts.correct and isinstance(encoding.unordered, OwnWeighted):
        with suppress(UnsupportedError):
            weighted = verify_weighted(encoding, seed=k)
            verdicts = verdicts if weighted.correct else weighted
    return StudyResult(
        **{name: getattr(verdicts, name) for name in PROPERTIES},
        sizes=" ".join(map(str, verdicts.sizes)),
        claimed=verdicts.claimed.name.lower().replace("_", "-"),
        counterexample=verdicts.counterexample,
        detail="stays in its base case at these sizes" if verdicts.only_base_cases else "",
    )


def _circuits(experiment: ExperimentSpec, task: Task) -> StudyResult:
    name, n = experiment.encodings[task.encoding].name, task.case.parameters["n"]
    checked = n <= LARGEST_CHECKED_CIRCUIT
    if checked and not circuits.check(name, n):
        return StudyResult("wrong", "the circuit does not compute threshold-2")
    return StudyResult(gates=circuits.gate_count(name, n), checked=checked)


def _recovery(experiment: ExperimentSpec, task: Task) -> StudyResult:
    encoding, limits = encoding_of(experiment.encodings[task.encoding]), experiment.limits
    problem = family_of(experiment).build(task.case).problem
    if problem.cnf.num_clauses + problem_size(problem, encoding).clauses > limits.max_clauses:
        raise TooLargeError(f"above max_clauses = {limits.max_clauses}")
    return recovery(problem, encoding, task.detection, detection_seconds(limits))


_STUDIES = {
    "sizes": _sizes,
    "properties": _properties,
    "circuits": _circuits,
    "recovery": _recovery,
}
