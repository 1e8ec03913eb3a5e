"""Building the formula that a solver gets: make the instance, detect, order, encode, shuffle."""

import importlib
import math
import re
import time
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ...detection.detect import detect
from ...encoders.apply import encode_problem, problem_size
from ...encoders.catalogue import resolve
from ...encoders.choosing import choosing
from ...encoders.encoding import Encoding, Size
from ...encoders.foreign.external import External
from ...encoders.foreign.pysat_weighted import preload_pysat_pb
from ...encoders.memory import MemoryShortError
from ...encoders.native import AsGiven
from ...formula.cnf import Literals
from ...formula.errors import TooLargeError, UnsupportedError
from ...formula.objective import linearised
from ...formula.problem import Problem
from ...formula.shuffle import shuffled
from ...instances.catalogue import FAMILIES
from ...instances.family import Case, Family, Instance
from ...programs.excerpt import complaint
from ...solvers.limits.limited import call_limited, unmeasured
from ...solvers.limits.scratch import call_with_scratch
from ..specs import EncodingSpec, ExperimentSpec, RunLimits, Task
from ..storage import digest
from .hashing import instance_hash, problem_hash
from .journal import children_cpu_clock
from .own_family import planned_family
from .records import FormulaRecord

# Counts are capped here, since much larger ones do not fit a float.
LARGEST_COUNT = 10**300


class HashedInstance(NamedTuple):
    case: Case
    instance: Instance
    problem_hash: str
    instance_hash: str


@dataclass(eq=False)
class Built:
    """`record` goes into the journal. The rest is set only if its status is `built`."""

    record: FormulaRecord = field(default_factory=FormulaRecord)
    made: HashedInstance | None = None
    problem: Problem | None = None
    renamed: Literals | None = None  # the literal that each variable became by shuffling
    bare: Problem | None = None  # unshuffled and without the given literals, if there are any
    dropped: Literals | None = None  # variables of the instance that detection removed
    keeps_variables: bool = True  # whether a model of the formula can be read as a solution

    @property
    def instance(self) -> Instance:
        assert self.made is not None
        return self.made.instance


@dataclass(frozen=True, kw_only=True)
class InMemoryExperiment(ExperimentSpec):
    """An experiment whose family holds its problems. Only forked processes can run it."""

    held: Family


def preload(encodings: Iterable[EncodingSpec]) -> None:
    """Import modules before forking, or each child would count the import as encoding time."""
    for module in ("numpy.ma", "numpy.random", "pysat.card"):
        importlib.import_module(module)
    if any(re.search("pysat-(pb-|default)", f"{e.name} {e.parameters}") for e in encodings):
        preload_pysat_pb()


def encoding_of(spec: EncodingSpec) -> Encoding:
    return resolve(spec.name, spec.parameters, Path(spec.file) if spec.file else None)


def family_of(experiment: ExperimentSpec) -> Family:
    if isinstance(experiment, InMemoryExperiment):
        return experiment.held
    if experiment.family_file and experiment.family_digest:
        return planned_family(experiment.family_file, experiment.family_digest)
    return FAMILIES[experiment.family or ""]


def detection_seconds(limits: RunLimits) -> float:
    """Detection gets half of the CPU limit, so that the solver has time left."""
    return limits.cpu_seconds / 2


def refusal(error: UnsupportedError | TooLargeError) -> str:
    if isinstance(error, MemoryShortError):
        return "memory-short"
    return "unsupported" if isinstance(error, UnsupportedError) else "too-large"


def build_under_limits(
    experiment: ExperimentSpec, task: Task, size_only: bool, made: HashedInstance | None
) -> tuple[Built, str]:
    """Call `build` in a child process under the configured limits. Also gives the child's log.

    `made` is the task's instance, if an earlier build has made it.
    """
    # A user's code may leave temporary files behind when it is killed.
    users = experiment.encodings[task.encoding].file_digest
    limited = call_with_scratch if users else call_limited
    call = limited(partial(build, experiment, task, size_only, made), experiment.limits.building)
    built = call.value or Built(FormulaRecord.of_failure(call))
    built.record.usage, built.made = call.usage, built.made or made
    if call.usage.reached and (said := complaint(call.log)):
        built.record.detail = f"it printed '{said}'"
    return built, call.log


def build(
    experiment: ExperimentSpec, task: Task, size_only: bool, made: HashedInstance | None = None
) -> Built:
    built = Built()
    try:
        with unmeasured():  # or the first encoding of each instance would have less time
            built.made = made or _make(family_of(experiment), task.case)
        built.record.problem_hash = built.made.problem_hash
        built.record.instance_hash = built.made.instance_hash
        built.record.status = _build(built, experiment, task, size_only)
    except (UnsupportedError, TooLargeError) as error:
        built.record.status, built.record.detail = refusal(error), str(error)
    if built.record.status != "built":
        return Built(built.record)
    return replace(built, made=None) if made else built  # the caller need not get it back


def _make(family: Family, case: Case) -> HashedInstance:
    instance = family.build(case)
    of_problem = problem_hash(instance.problem)
    return HashedInstance(case, instance, of_problem, instance_hash(instance, of_problem))


def _build(built: Built, experiment: ExperimentSpec, task: Task, size_only: bool) -> str:
    record, family, instance = built.record, family_of(experiment), built.instance
    spec, most = experiment.encodings[task.encoding], experiment.limits.max_clauses
    encoding, problem = encoding_of(spec), instance.problem
    record.objective_dropped = instance.objective_dropped
    built.keeps_variables = encoding.unordered.keeps_variables
    if len(instance.given) or problem.objective is not None:
        encoding.checked_against(problem)  # refuses one that does not keep the variables
    detecting = task.detection != "none" and not isinstance(encoding, AsGiven)
    if detecting and family.comes_encoded and not size_only:
        problem = _detected(built, problem, experiment, task, drop=task.detection == "default")
    if (objective := problem.objective) is not None:
        problem = linearised(problem)
        problem.objective, objective = None, problem.objective

    countable = not (encoding.counted_by_building or encoding.adapts or (detecting and size_only))
    if size_only:
        if countable:
            _count(built, problem, problem_size(problem, encoding))
        return "counted"
    try:
        encoded = _timed_encoding(record, problem, encoding, most if countable else math.inf)
    except TooLargeError:
        if countable and _count(built, problem, problem_size(problem, encoding)) > most:
            return "counted"
        raise
    added = Size(
        encoded.cnf.num_clauses - problem.cnf.num_clauses,
        encoded.cnf.num_variables - problem.cnf.num_variables,
    )
    if _count(built, problem, added) > most:
        return "counted"

    encoded.objective = objective
    if len(instance.given):
        built.bare = encoded.copy()
        encoded.cnf.add_each(instance.given)
    if task.repetition:
        renumber = not family.keeps_numbering
        encoded, built.renamed = shuffled(encoded, task.repetition, renumber=renumber)
    if detecting and not family.comes_encoded:
        encoded = _detected(built, encoded, experiment, task, drop=False)
    built.problem = encoded
    record.constraints, record.satisfiable = len(encoded.constraints), instance.satisfiable
    record.formula_hash = problem_hash(encoded)
    if objective is not None:
        # The bounds are encoded during the run, so the encoding is part of what is solved.
        record.formula_hash = digest(record.formula_hash, record.instance_hash, spec.identity)
        record.maximise = objective.maximise
    if isinstance(encoding.unordered, External):
        record.program = spec.identity
    return "built"


def _timed_encoding(
    record: FormulaRecord, problem: Problem, encoding: Encoding, max_clauses: float
) -> Problem:
    """A program is charged its own time only, and not that of writing and reading its files."""
    own, children, chosen = time.process_time(), children_cpu_clock(), choosing.seconds
    encoded = encode_problem(problem, encoding, max_clauses)
    record.order_seconds = choosing.seconds - chosen or None
    record.encode_seconds = children_cpu_clock() - children
    if not isinstance(encoding.unordered, External):
        record.encode_seconds += time.process_time() - own - (record.order_seconds or 0)
    return encoded


def _count(built: Built, problem: Problem, added: Size) -> int:
    """Record the size of the whole formula, and return its number of clauses."""
    record = built.record
    clauses = problem.cnf.num_clauses + added.clauses + len(built.instance.given)
    counts = problem.cnf.num_variables + added.auxiliaries, added.auxiliaries, clauses
    record.variables, record.auxiliaries, record.clauses = (
        min(int(n), LARGEST_COUNT) for n in counts
    )
    if not built.keeps_variables:
        record.auxiliaries = None
    return clauses


def _detected(
    built: Built, problem: Problem, experiment: ExperimentSpec, task: Task, drop: bool
) -> Problem:
    start = time.process_time()
    seconds = detection_seconds(experiment.limits)
    found = detect(problem, task.detection, experiment.max_k, seconds, drop)
    built.record.detect_seconds = time.process_time() - start
    built.record.detection_complete = found.complete
    built.dropped = found.dropped
    return found.problem
