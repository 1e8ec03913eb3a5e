"""The hash by which the journal knows a formula. A change to it discards all stored runs."""

import hashlib

import numpy as np

from ...formula.problem import Problem
from ...instances.family import Instance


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
            text.append(" ".join(map(hex, numbers)) + " both ways" * each.two_way)
    for part in parts:
        content.update(np.ascontiguousarray(part, "<i4").data)
    content.update("\n".join(text).encode())
    return content.hexdigest()


def instance_hash(instance: Instance, of_problem: str) -> str:
    """Equal for instances that ask the same question. `of_problem` is its `problem_hash`."""
    if len(instance.given):
        of_problem = _hash_of_text(of_problem, instance.given.tolist())
    if (objective := instance.problem.objective) is None:
        return of_problem
    weights = objective.weight, *(objective.weights or ()), 0, *(objective.soft_weights or ())
    numbers = list(map(hex, (objective.maximise, objective.offset, *weights)))
    terms = objective.literals.tolist(), objective.soft.flat().tolist()
    return f"{of_problem}+{_hash_of_text(terms, numbers)[:16]}"


def without_objective(instance_hash: str) -> str:
    return instance_hash.partition("+")[0]


def _hash_of_text(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()
