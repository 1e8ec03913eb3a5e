import itertools
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from pysat.solvers import Solver

from cardlab.encoders.apply import encode_problem
from cardlab.encoders.catalogue import resolve
from cardlab.harness.measuring.hashing import problem_hash
from cardlab.instances.pigeonhole import pigeonhole
from cardlab.instances.projective_design import DIFFERENCE_SETS, projective_design
from cardlab.instances.propagation import propagation
from cardlab.instances.sgen import sgen
from cardlab.instances.subset_cardinality import subset_cardinality
from cardlab.instances.tomography import tomography


def model_of(cnf, assumptions=()):
    with Solver("minisat22") as solver:
        cnf.add_to(solver)
        if not solver.solve(list(assumptions)):
            return None
        model = np.zeros(cnf.num_variables + 1, dtype=bool)
        model[[literal for literal in solver.get_model() if literal > 0]] = True
        return model


def solution(instance):
    cnf = encode_problem(instance.problem, resolve("sequential")).cnf
    return model_of(cnf, instance.given.tolist())


@pytest.mark.parametrize(
    ("holes", "capacity", "ordered"), list(itertools.product([1, 2, 4], [1, 2, 3], [False, True]))
)
def test_one_pigeon_too_many_is_what_makes_it_unsatisfiable(holes, capacity, ordered):
    crowded = pigeonhole(holes, capacity, ordered)
    assert solution(crowded) is None and crowded.satisfiable is False
    assert crowded.violation(model_of(crowded.problem.cnf))
    full = pigeonhole(holes, capacity, ordered, pigeons=holes * capacity)
    assert full.violation(solution(full)) is None


def test_ordering_allows_the_seatings_that_never_go_back():
    cnf = pigeonhole(3, 1, ordered=True).problem.cnf
    for seats in itertools.product(range(3), repeat=4):
        seated = [3 * pigeon + hole + 1 for pigeon, hole in enumerate(seats)]
        assert (model_of(cnf, seated) is not None) == (list(seats) == sorted(seats))


def test_propagation_is_refuted_by_one_input_too_many():
    assert solution(propagation(50, 3, 4, seed=1)) is None
    instance = propagation(50, 3, 3, seed=1)
    model = solution(instance)
    assert instance.violation(model) is None
    assert instance.violation(np.zeros_like(model)) and instance.check(np.ones_like(model))


def test_tomography_checks_every_direction():
    instance = tomography(7, 0.5, seed=3)
    assert len(instance.problem.constraints) == 6 * 7 - 2
    model = solution(instance)
    assert instance.violation(model) is None
    grid = model[1:50].reshape(7, 7)
    # Swapping the corners of a rectangle keeps every row and column, and moves the diagonals.
    rows, columns = next(
        (rows, columns)
        for rows, columns in itertools.product(itertools.combinations(range(7), 2), repeat=2)
        if grid[np.ix_(rows, columns)].tolist() == [[True, False], [False, True]]
    )
    grid[np.ix_(rows, columns)] ^= True
    assert "diagonal" in instance.check(model)


def test_a_seed_gives_the_same_bytes_everywhere():
    assert propagation(1000, 2, 3, seed=1).given.tolist() == [455, 224, 771]
    assert problem_hash(tomography(10, 0.5, seed=1).problem)[:16] == "fd39cf379f101db5"
    assert problem_hash(tomography(10, 0.5, seed=2).problem)[:16] != "fd39cf379f101db5"


def binomial_clauses(instance):
    return encode_problem(instance.problem, resolve("binomial")).cnf.num_clauses


def members(constraints):
    return [set(np.abs(constraint.literals).tolist()) for constraint in constraints]


@pytest.mark.parametrize(
    "instance",
    [
        *(sgen(groups, seed=1) for groups in (1, 2, 7)),
        *(subset_cardinality(9, matrix, seed=1) for matrix in ("bandwidth", "shuffled", "random")),
        projective_design(2, seed=1),
        projective_design(3, seed=1),
    ],
)
def test_the_counting_formulas_miss_by_one(instance):
    assert solution(instance) is None and instance.satisfiable is False
    last = instance.problem.constraints[-1]
    looser = instance.problem.copy()
    looser.constraints[-1] = replace(last, lower=last.lower - 1, upper=last.upper + 1)
    assert solution(replace(instance, problem=looser)) is not None


@pytest.mark.parametrize("groups", [6, 10, 36])
def test_sgen_has_the_published_size_and_no_pair_shares_two_groups(groups):
    instance = sgen(groups, seed=0)
    assert instance.problem.cnf.num_variables == 4 * groups + 1
    assert binomial_clauses(instance) == 8 * groups + 12
    pairs = itertools.combinations(members(instance.problem.constraints), 2)
    assert max(len(one & other) for one, other in pairs) == 1


@pytest.mark.parametrize("matrix", ["bandwidth", "shuffled", "random"])
def test_subset_cardinality_has_the_published_size_and_no_cell_twice(matrix):
    instance = subset_cardinality(20, matrix, seed=2)
    assert binomial_clauses(instance) == 8 * 20 + 12
    pairs = itertools.combinations(members(instance.problem.constraints), 2)
    assert Counter(len(one & other) for one, other in pairs).keys() == {0, 1}


@pytest.mark.parametrize("order", DIFFERENCE_SETS)
def test_two_lines_of_the_design_meet_in_one_point(order):
    constraints = projective_design(order, seed=0).problem.constraints
    groups, count = members(constraints), order * order + order + 1
    incidence = np.array([[len(a & b) for b in groups[count:]] for a in groups[:count]])
    assert (incidence @ incidence.T == 1 + order * np.eye(count)).all()
    assert sum(constraint.upper for constraint in constraints) == incidence.sum() - 1


def test_order_four_has_the_shape_of_the_challenge():
    instance = projective_design(4, seed=0)
    assert Counter(c.upper for c in instance.problem.constraints) == {2: 22, 3: 20}
    assert (instance.problem.cnf.num_variables, binomial_clauses(instance)) == (105, 320)
