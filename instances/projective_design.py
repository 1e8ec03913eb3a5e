"""Counting on a projective plane. Order 4 is the design of the challenge in Biere et al. 2014.

There is a variable for each incidence of a point and a line. Each line limits how many of its
variables are true, and each point how many are false. The limits are as equal as possible and add
up to one less than the number of variables, so the formula is unsatisfiable. The seed chooses which
get the larger limit. At order 4, eleven lines allow 2 and ten allow 3, and so do the points.
"""

from pathlib import Path

import numpy as np

from ..formula.errors import InputError
from ..formula.problem import Problem
from ..formula.seeded import Seeded
from .family import Case, Family, Instance, Parameter, Values, by_keywords, one_case

# Line i holds the points i + d. Every non-zero residue is a difference of two d in just one way.
DIFFERENCE_SETS = {
    2: (0, 1, 3),
    3: (0, 1, 3, 9),
    4: (0, 1, 4, 14, 16),
    5: (0, 1, 3, 8, 12, 18),
    7: (0, 1, 3, 13, 32, 36, 43, 52),
    8: (0, 1, 3, 7, 15, 31, 36, 54, 63),
    9: (0, 1, 3, 9, 27, 49, 56, 61, 77, 81),
}


def projective_design(order: int, seed: int) -> Instance:
    count = order * order + order + 1
    points = (np.arange(count)[:, None] + DIFFERENCE_SETS[order]) % count
    problem = Problem()
    lines = problem.cnf.fresh(count, order + 1)
    through = np.array([lines[points == point] for point in range(count)])
    random = Seeded("projective-design", order, seed)
    for groups, total in ((lines, (lines.size - 1) // 2), (-through, lines.size // 2)):
        limit, larger = divmod(total, count)
        for group, rank in zip(groups, random.permutation(count), strict=True):
            problem.at_most(group, limit + (rank < larger))
    return Instance(problem, satisfiable=False)


def _cases(values: Values, cache: Path) -> list[Case]:
    if values["order"] not in DIFFERENCE_SETS:
        orders = ", ".join(map(str, DIFFERENCE_SETS))
        raise InputError(f"order must be one of {orders}, not {values['order']}")
    return one_case(values, cache)


FAMILY = Family(
    "projective-design",
    {"order": Parameter(int, 4), "seed": Parameter(int, 0)},
    by_keywords(projective_design),
    size="order",
    cases=_cases,
    ladder=tuple(DIFFERENCE_SETS),
)
