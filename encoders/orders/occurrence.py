"""The variables that occur in the most clauses come first (Reeves et al. 2025)."""

import numpy as np
from numpy.typing import NDArray

from ...formula.problem import Problem
from .permutation import Permutation, by_rank


def by_occurrence(problem: Problem) -> list[Permutation]:
    return by_rank(problem, -occurrences(problem))


def occurrences(problem: Problem) -> NDArray[np.int64]:
    """How often the clauses hold each variable, with either sign."""
    return np.bincount(np.abs(problem.cnf.flat()), minlength=problem.cnf.num_variables + 1)
