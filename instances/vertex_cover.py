"""Vertex cover with a known optimum, to show what the order of literals does (Reeves et al. 2025).

`size` triangles stand in a ring, and random edges join each to the next two. One vertex of each
triangle is never joined to another such vertex, so the smallest cover has exactly 2 * size
vertices. The bound is one less, plus `slack`. A refutation has to count triangle by triangle,
which is short only if the encoding keeps the vertices of a triangle together.
"""

import numpy as np

from ..formula.problem import Problem
from ..formula.seeded import Seeded
from .family import Family, Instance, Parameter, by_keywords


def vertex_cover(size: int, slack: int, scrambled: bool, seed: int) -> Instance:
    """The constraint lists the vertices triangle by triangle, unless they are `scrambled`."""
    random, problem = Seeded("vertex-cover", size, seed), Problem()
    vertices = problem.cnf.fresh(3 * size)
    triangles = vertices.reshape(size, 3)
    problem.cnf.add_each(triangles, np.roll(triangles, 1, axis=1))
    outside = [random.below(3) for _ in range(size)]
    for here in range(size):
        for there in ((here + 1) % size, (here + 2) % size):
            a, b = random.below(3), random.below(3)
            if (a, b) != (outside[here], outside[there]):
                problem.cnf.add_clause([triangles[here, a], triangles[there, b]])
    listed = vertices[random.permutation(3 * size)] if scrambled else vertices
    problem.at_most(listed, 2 * size - 1 + slack)
    return Instance(problem, slack > 0)


FAMILY = Family(
    "vertex-cover",
    {
        "size": Parameter(int, required=True, minimum=3),
        "slack": Parameter(int, 0, minimum=0),
        "scrambled": Parameter(bool, False),
        "seed": Parameter(int, 0),
    },
    by_keywords(vertex_cover),
    size="size",
)
