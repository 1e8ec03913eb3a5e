"""From a case to the formula that a solver gets. This runs in a child process, under limits."""

import hashlib
import importlib
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ...detection.detect import detect
from ...encoders.apply import encode_problem, problem_size
from ...encoders.catalogue import resolve
from ...encoders.encoding import Encoding, Size
from ...formula.cnf import Literals
from ...formula.errors import TooLargeError, UnsupportedError
from ...formula.problem import Problem
from ...formula.shuffle import shuffled
from ...instances.catalogue import FAMILIES
from ...instances.family import Case, Instance

# Beyond this a count is of no use, and no longer fits a float.
LARGEST_COUNT = 10**300


@dataclass(frozen=True)
class Recipe:
    """All that determines a formula, given cardlab's code."""

    family: str
    case: dict[str, Any]
    encoding: dict[str, Any]
    detection: str
    max_k: int | None
    repetition: int


@dataclass(eq=False)
class Built:
    """`facts` go into the journal. The rest is there only if their status is `built`."""

    facts: dict[str, Any] = field(default_factory=dict)
    instance: Instance | None = None
    problem: Problem | None = None
    renamed: Literals | None = None  # what shuffling made of each variable
    bare: Problem | None = None  # unshuffled and without the given literals, if there are any
    dropped: Literals | None = None  # variables of the instance that detection removed


def preload() -> None:
    """Import what would else be imported on first use, and so count as encoding time.

    The job itself goes without these, because every library that it holds makes its forks dearer.
    """
    for module in ("numpy.ma", "numpy.random", "pysat.card"):
        importlib.import_module(module)


def encoding_of(spec: dict[str, Any]) -> Encoding:
    return resolve(spec["name"], spec["parameters"], spec["file"] and Path(spec["file"]))


def instance_of(family: str, case: dict[str, Any]) -> Instance:
    return FAMILIES[family].build(Case(**case))


def detection_seconds(limits: dict[str, Any]) -> float:
    """Half of the time, so that the solver is left the other half."""
    return limits["cpu_seconds"] / 2


def build(recipe: Recipe, limits: dict[str, Any], size_only: bool) -> Built:
    built = Built()
    try:
        built.facts["status"] = _build(built, recipe, limits, size_only)
    except (UnsupportedError, TooLargeError) as error:
        status = "unsupported" if isinstance(error, UnsupportedError) else "too-large"
        built.facts |= {"status": status, "detail": str(error)}
    return built if built.facts["status"] == "built" else Built(built.facts)


def _build(built: Built, recipe: Recipe, limits: dict[str, Any], size_only: bool) -> str:
    facts, encoding = built.facts, encoding_of(recipe.encoding)
    instance = built.instance = instance_of(recipe.family, recipe.case)
    problem, detecting = instance.problem, recipe.detection != "none"
    # A user's CNF is to be encoded anew; a generated problem has no CNF until it is encoded.
    detect_first = recipe.family == "files"
    if detecting and detect_first and not size_only:
        problem = _detected(built, problem, recipe, limits, drop=recipe.detection == "default")

    start = time.process_time()
    if not encoding.counted_by_building and not (detecting and size_only):
        facts |= _counts(problem, problem_size(problem, encoding), len(instance.given))
        if facts["clauses"] > limits["max_clauses"]:
            return "counted"
    if size_only:
        return "counted"
    encoded = encode_problem(problem, encoding)
    facts["encode_seconds"] = time.process_time() - start
    added = Size(
        encoded.cnf.num_clauses - problem.cnf.num_clauses,
        encoded.cnf.num_variables - problem.cnf.num_variables,
    )
    facts |= _counts(problem, added, len(instance.given))
    if facts["clauses"] > limits["max_clauses"]:
        return "counted"

    encoded.objective = None
    if len(instance.given):
        built.bare = encoded.copy()
        encoded.cnf.add_each(instance.given)
    if recipe.repetition:
        encoded, built.renamed = shuffled(encoded, recipe.repetition)
    if detecting and not detect_first:
        encoded = _detected(built, encoded, recipe, limits, drop=False)
    built.problem = encoded
    facts |= {
        "constraints": len(encoded.constraints),
        "satisfiable": instance.satisfiable,
        "formula_hash": problem_hash(encoded),
        "problem_hash": problem_hash(instance.problem),
    }
    return "built"


def _counts(problem: Problem, added: Size, units: int) -> dict[str, int]:
    counts = {
        "variables": problem.cnf.num_variables + added.auxiliaries,
        "auxiliaries": added.auxiliaries,
        "clauses": problem.cnf.num_clauses + added.clauses + units,
    }
    return {key: min(int(count), LARGEST_COUNT) for key, count in counts.items()}


def _detected(
    built: Built, problem: Problem, recipe: Recipe, limits: dict[str, Any], drop: bool
) -> Problem:
    start = time.process_time()
    found = detect(problem, recipe.detection, recipe.max_k, detection_seconds(limits), drop)
    built.facts["detect_seconds"] = time.process_time() - start
    built.facts["detection_complete"] = found.complete
    built.dropped = found.dropped
    return found.problem


def problem_hash(problem: Problem) -> str:
    """SHA-256 of the variable count, the clauses and the constraints, as little-endian int32."""
    content = hashlib.sha256()
    counts = [problem.cnf.num_variables, problem.cnf.num_clauses]
    parts = [counts, *problem.cnf.blocks()]
    for constraint in problem.constraints:
        n = len(constraint.literals)
        bounds = [min(max(bound, -1), n + 1) for bound in (constraint.lower, constraint.upper)]
        parts += [[n, *bounds], constraint.literals]
    for part in parts:
        content.update(np.ascontiguousarray(part, "<i4").data)
    return content.hexdigest()
