"""Subset cardinality formulas (Biere et al. 2014, section 5.2).

There is a variable for each 1 of a square matrix that has four in every row and column, and one
more. At least half of each row is true, and at most half of each column: always unsatisfiable.
With `bandwidth`, row i has the columns i + 0, 1, 3 and 7.

The paper does not define its "random orderings". `shuffled` reads them as the matrix of fixed
bandwidth with its variables and constraints in random order.
"""

import numpy as np
from numpy.typing import NDArray

from ..formula.problem import Problem
from ..formula.seeded import Seeded
from ..formula.shuffle import shuffled
from .family import Family, Instance, Parameter, by_keywords

BAND = (0, 1, 3, 7)


def subset_cardinality(size: int, matrix: str, seed: int) -> Instance:
    if matrix == "random":
        columns, extra = _random_matrix(size, Seeded("subset-cardinality", size, seed))
    else:
        columns, extra = (np.arange(size)[:, None] + BAND) % size, size - 1
    row = np.concatenate([[0], np.repeat(np.arange(size), 4)])
    column = np.concatenate([[extra], columns.ravel()])
    problem = Problem()
    x = problem.cnf.fresh(len(row))
    for index in range(size):
        problem.at_least(line := x[row == index], (len(line) + 1) // 2)
    for index in range(size):
        problem.at_most(line := x[column == index], len(line) // 2)
    if matrix == "shuffled":
        problem, _ = shuffled(problem, seed)
    return Instance(problem, satisfiable=False)


def _random_matrix(size: int, random: Seeded) -> tuple[NDArray[np.intp], int]:
    """The four columns of each row, from disjoint permutations, and a fifth for row 0."""
    columns = np.empty((size, 0), np.intp)
    while columns.shape[1] < 4:
        drawn = random.permutation(size)[:, None]
        if not (columns == drawn).any():
            columns = np.hstack([columns, drawn])
    free = np.setdiff1d(np.arange(size), columns[0])
    return columns, int(free[random.below(len(free))])


FAMILY = Family(
    "subset-cardinality",
    {
        # In a smaller matrix, the extra 1 would fall on the band.
        "size": Parameter(int, required=True, minimum=9),
        "matrix": Parameter(str, "bandwidth", choices=("bandwidth", "shuffled", "random")),
        "seed": Parameter(int, 0),
    },
    by_keywords(subset_cardinality),
    size="size",
)
