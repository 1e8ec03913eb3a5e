"""Putting a constraint's literals in a new order."""

from dataclasses import replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...formula.problem import Constraint, Problem

# The old positions, in the new order.
Permutation: TypeAlias = NDArray[np.intp]


def permuted(constraint: Constraint, permutation: Permutation) -> Constraint:
    weights = constraint.weights and tuple(constraint.weights[i] for i in permutation.tolist())
    return replace(constraint, literals=constraint.literals[permutation], weights=weights)


def by_rank(problem: Problem, rank: NDArray[np.int64]) -> list[Permutation]:
    """Sort each constraint by rank[variable]. Ties keep the given order."""
    return [np.argsort(rank[np.abs(each.literals)], kind="stable") for each in problem.constraints]
