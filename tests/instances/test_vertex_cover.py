"""The planted optimum of the vertex-cover family, against a solver."""

import pytest
from pysat.solvers import Solver

from cardlab.encoders.apply import encode_problem
from cardlab.encoders.catalogue import resolve
from cardlab.instances.vertex_cover import vertex_cover


@pytest.mark.parametrize("size", [3, 4, 5, 8])
@pytest.mark.parametrize("slack", [0, 1])
def test_the_smallest_cover_has_two_vertices_of_each_triangle(size, slack):
    for seed in range(6):
        instance = vertex_cover(size, slack, scrambled=seed % 2 == 1, seed=seed)
        with Solver("minisat22", encode_problem(instance.problem, resolve("totalizer")).cnf) as sat:
            assert sat.solve() == instance.satisfiable == bool(slack)


def test_scrambling_changes_nothing_but_the_order_of_the_constraint():
    plain, scrambled = (vertex_cover(6, 0, flag, 1).problem for flag in (False, True))
    assert list(plain.cnf) == list(scrambled.cnf)
    listed = scrambled.constraints[0].literals.tolist()
    assert sorted(listed) == plain.constraints[0].literals.tolist() != listed
