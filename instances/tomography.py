"""Discrete tomography (Asín et al. 2011, section 7).

Each cell of a square grid is filled with probability `density`. The problem is to find a grid with
the same count in every row, column, diagonal and anti-diagonal: 6 * size - 2 constraints, always
satisfiable. The paper does not state its density.
"""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..formula.cnf import Literals, Model
from ..formula.problem import Problem
from ..formula.seeded import Seeded
from .family import Family, Instance, Parameter, by_keywords


def tomography(size: int, density: float, seed: int) -> Instance:
    filled = Seeded("tomography", size, seed).uniform(size * size) < density
    problem = Problem()
    cells = problem.cnf.fresh(size, size)
    offsets = range(1 - size, size)
    diagonals = [grid.diagonal(offset) for grid in (cells, cells[:, ::-1]) for offset in offsets]
    for line in (*cells, *cells.T, *diagonals):
        problem.exactly(line, int(filled[line - 1].sum()))
    return Instance(problem, True, partial(_check, cells, filled.reshape(size, size)))


def _check(cells: Literals, filled: NDArray[np.bool_], model: Model) -> str | None:
    row, column = np.divmod(cells - 1, len(filled))
    directions = {
        "row": row,
        "column": column,
        "diagonal": row - column + len(filled),
        "anti-diagonal": row + column,
    }
    for name, line in directions.items():
        if not np.array_equal(np.bincount(line[model[cells]]), np.bincount(line[filled])):
            return f"the count of some {name} differs from the picture's"
    return None


FAMILY = Family(
    "tomography",
    {
        "size": Parameter(int, required=True, minimum=1),
        "density": Parameter(float, 0.5, minimum=0, maximum=1),
        "seed": Parameter(int, 0),
    },
    by_keywords(tomography),
    size="size",
    ladder=(8, 12, 15, 18, 22, 27, 33, 41, 51, 63, 78, 97, 121),
)
