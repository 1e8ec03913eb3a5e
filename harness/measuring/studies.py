"""The kinds of experiment that need no solver: sizes, properties, circuits and recovery."""

from collections.abc import Callable
from functools import partial

from ...encoders.apply import problem_size
from ...encoders.checks.verify import PROPERTIES, verify
from ...encoders.circuits import threshold as circuits
from ...encoders.encoding import Propagation
from ...formula.errors import TooLargeError, UnsupportedError
from ...instances.catalogue import FAMILIES
from ..orders import RunLimits, Task
from .building import LARGEST_COUNT, Recipe, detection_seconds, encoding_of, refusal
from .job import Job, cpu_clock
from .records import Finding, StudyRecord
from .recovery import recovery
from .rescoring import score

# Larger circuits are counted, but not built and evaluated.
LARGEST_CHECKED_CIRCUIT = 100_000


def study_finding(job: Job, task: Task, skip: bool) -> Finding:
    if skip:
        return Finding("too-large", "a smaller size could not be counted")
    kind, recipe = job.setting.kind, job.recipe(task)
    key = job.code_key(kind, recipe, job.limits)
    record = next(iter(job.recall(StudyRecord, key)), None)
    if record is None:
        started, work = cpu_clock(), partial(_guarded, _STUDIES[kind], recipe, job.limits)
        record, _, log = job.call(StudyRecord, work, lambda record: record)
        record = job.record(key, record, log, started)
    status, detail = score(record, job.limits) or ("error", "")
    return record.row if record.row and status == "ok" else Finding(status, detail)


def _guarded(
    study: Callable[[Recipe, RunLimits], Finding], recipe: Recipe, limits: RunLimits
) -> StudyRecord:
    try:
        return StudyRecord(status="ok", row=study(recipe, limits))
    except (UnsupportedError, TooLargeError) as error:
        return StudyRecord(status=refusal(error), detail=str(error))


def _sizes(recipe: Recipe, limits: RunLimits) -> Finding:
    encoding, values = encoding_of(recipe.encoding), recipe.case.parameters
    n, k = values["n"], values["k"]
    size = encoding.size(n, 0, k)
    if size.clauses >= LARGEST_COUNT:
        raise TooLargeError("more than 10^300 clauses")
    chosen = encoding.chosen(n, k)
    return Finding(
        clauses=int(size.clauses),
        auxiliaries=int(size.auxiliaries),
        arc_consistent=encoding.propagation(n, k) >= Propagation.ARC_CONSISTENT,
        chosen=None if chosen == encoding else str(chosen),
    )


def _properties(recipe: Recipe, limits: RunLimits) -> Finding:
    verdicts = verify(encoding_of(recipe.encoding), recipe.case.parameters["k"])
    return Finding(
        **{name: getattr(verdicts, name) for name in PROPERTIES},
        sizes=" ".join(map(str, verdicts.sizes)),
        claimed=verdicts.claimed.name.lower().replace("_", "-"),
        counterexample=verdicts.counterexample,
        detail="stays in its base case at these sizes" if verdicts.only_base_cases else "",
    )


def _circuits(recipe: Recipe, limits: RunLimits) -> Finding:
    name, n = recipe.encoding.name, recipe.case.parameters["n"]
    checked = n <= LARGEST_CHECKED_CIRCUIT
    if checked and not circuits.check(name, n):
        return Finding("wrong", "the circuit does not compute threshold-2")
    return Finding(gates=circuits.gate_count(name, n), checked=checked)


def _recovery(recipe: Recipe, limits: RunLimits) -> Finding:
    encoding = encoding_of(recipe.encoding)
    problem = FAMILIES[recipe.family].build(recipe.case).problem
    if problem.cnf.num_clauses + problem_size(problem, encoding).clauses > limits.max_clauses:
        raise TooLargeError(f"above max_clauses = {limits.max_clauses}")
    return recovery(problem, encoding, recipe.detection, detection_seconds(limits))


_STUDIES = {
    "sizes": _sizes,
    "properties": _properties,
    "circuits": _circuits,
    "recovery": _recovery,
}
