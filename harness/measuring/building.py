"""From a case to the formula that a solver gets. This runs in a child process, under limits."""

import hashlib
import importlib
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...detection.detect import detect
from ...encoders.apply import encode_prepared, problem_size
from ...encoders.catalogue import resolve
from ...encoders.encoding import Encoding, Size
from ...encoders.memory import MemoryShortError
from ...formula.cnf import Literals
from ...formula.errors import TooLargeError, UnsupportedError
from ...formula.problem import Problem
from ...formula.shuffle import shuffled
from ...instances.catalogue import FAMILIES
from ...instances.family import Case, Instance
from ..orders import EncodingSpec, RunLimits
from .records import FormulaRecord

# Beyond this a count is of no use, and no longer fits a float.
LARGEST_COUNT = 10**300


@dataclass(frozen=True)
class Recipe:
    """All that determines a formula, given cardlab's code."""

    family: str
    case: Case
    encoding: EncodingSpec
    detection: str
    max_k: int | None
    repetition: int


@dataclass(eq=False)
class Built:
    """`facts` go into the journal. The rest is there only if their status is `built`."""

    facts: FormulaRecord = field(default_factory=FormulaRecord)
    instance: Instance | None = None
    problem: Problem | None = None
    renamed: Literals | None = None  # what shuffling made of each variable
    bare: Problem | None = None  # unshuffled and without the given literals, if there are any
    dropped: Literals | None = None  # variables of the instance that detection removed


def preload(encodings: Iterable[str]) -> None:
    """Import what each child would else import on first use, and count as encoding time."""
    for module in ("numpy.ma", "numpy.random", "pysat.card"):
        importlib.import_module(module)
    if any(name.startswith("pysat-pb-") for name in encodings):
        importlib.import_module("pysat.pb")


def encoding_of(spec: EncodingSpec) -> Encoding:
    return resolve(spec.name, spec.parameters, Path(spec.file) if spec.file else None)


def detection_seconds(limits: RunLimits) -> float:
    """Half of the time, so that the solver is left the other half."""
    return limits.cpu_seconds / 2


def refusal(error: UnsupportedError | TooLargeError) -> str:
    if isinstance(error, MemoryShortError):
        return "memory-short"
    return "unsupported" if isinstance(error, UnsupportedError) else "too-large"


def build(recipe: Recipe, limits: RunLimits, size_only: bool) -> Built:
    built = Built()
    try:
        built.facts.status = _build(built, recipe, limits, size_only)
    except (UnsupportedError, TooLargeError) as error:
        built.facts.status, built.facts.detail = refusal(error), str(error)
    return built if built.facts.status == "built" else Built(built.facts)


def _build(built: Built, recipe: Recipe, limits: RunLimits, size_only: bool) -> str:
    facts, encoding, family = built.facts, encoding_of(recipe.encoding), FAMILIES[recipe.family]
    instance = built.instance = family.build(recipe.case)
    problem, detecting = instance.problem, recipe.detection != "none"
    if detecting and family.comes_encoded and not size_only:
        problem = _detected(built, problem, recipe, limits, drop=recipe.detection == "default")

    start = time.process_time()
    countable = not (encoding.counted_by_building or encoding.adapts or (detecting and size_only))
    clauses = _count(facts, problem, problem_size(problem, encoding), instance) if countable else 0
    if size_only or clauses > limits.max_clauses:
        return "counted"
    counted = time.process_time()
    prepared = encoding.prepare(problem)
    if encoding.adapts or encoding.unordered is not encoding:
        facts.order_seconds = time.process_time() - counted
    encoded = encode_prepared(prepared)
    facts.encode_seconds = time.process_time() - start - (facts.order_seconds or 0)
    added = Size(
        encoded.cnf.num_clauses - problem.cnf.num_clauses,
        encoded.cnf.num_variables - problem.cnf.num_variables,
    )
    if _count(facts, problem, added, instance) > limits.max_clauses:
        return "counted"

    encoded.objective = None
    if len(instance.given):
        built.bare = encoded.copy()
        encoded.cnf.add_each(instance.given)
    if recipe.repetition:
        encoded, built.renamed = shuffled(encoded, recipe.repetition)
    if detecting and not family.comes_encoded:
        encoded = _detected(built, encoded, recipe, limits, drop=False)
    built.problem = encoded
    facts.constraints, facts.satisfiable = len(encoded.constraints), instance.satisfiable
    facts.formula_hash, facts.problem_hash = problem_hash(encoded), problem_hash(instance.problem)
    return "built"


def _count(facts: FormulaRecord, problem: Problem, added: Size, instance: Instance) -> int:
    """Note the size of the whole formula, and give its clauses."""
    clauses = problem.cnf.num_clauses + added.clauses + len(instance.given)
    counts = problem.cnf.num_variables + added.auxiliaries, added.auxiliaries, clauses
    facts.variables, facts.auxiliaries, facts.clauses = (min(int(n), LARGEST_COUNT) for n in counts)
    return clauses


def _detected(
    built: Built, problem: Problem, recipe: Recipe, limits: RunLimits, drop: bool
) -> Problem:
    start = time.process_time()
    found = detect(problem, recipe.detection, recipe.max_k, detection_seconds(limits), drop)
    built.facts.detect_seconds = time.process_time() - start
    built.facts.detection_complete = found.complete
    built.dropped = found.dropped
    return found.problem


def problem_hash(problem: Problem) -> str:
    """SHA-256 of the variable count, the clauses and the constraints, as little-endian int32.

    Weights, which have any size, and guards follow as text.
    """
    content = hashlib.sha256()
    counts = [problem.cnf.num_variables, problem.cnf.num_clauses]
    parts, text = [counts, *problem.cnf.blocks()], []
    for position, each in enumerate(problem.constraints):
        n = len(each.literals)
        bounds = [min(max(bound, -1), n + 1) for bound in (each.lower, each.upper)]
        parts += [[n, *bounds], each.literals]
        if not each.is_cardinality:
            numbers = position, each.guard or 0, each.lower, each.upper, *(each.weights or ())
            text.append(" ".join(map(hex, numbers)))
    for part in parts:
        content.update(np.ascontiguousarray(part, "<i4").data)
    content.update("\n".join(text).encode())
    return content.hexdigest()
