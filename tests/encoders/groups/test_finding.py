"""Groups found in a whole problem follow from it, so the problem keeps its models."""

import itertools
import random

import numpy as np
import pytest
from pysat.solvers import Solver

from cardlab import Formula, Problem, at_most, encode
from cardlab.encoders.apply import problem_size
from cardlab.encoders.catalogue import resolve
from cardlab.encoders.groups import exclusions
from cardlab.encoders.groups.finding import with_groups

N = 7
WEIGHTS = [9, 8, 6, 5, 4, 3, 2]
NAMES = ["bdd", "sequential", "totalizer", "modulo-totalizer", "watchdog", "adder", "auto"]


def random_problem(draw):
    problem = Problem(Formula(N))

    def some(least, most):
        chosen = draw.sample(range(1, N + 1), draw.randint(least, most))
        return [x * draw.choice((1, 1, 1, -1)) for x in chosen]

    for _ in range(draw.randint(0, 5)):
        problem.cnf.add_clause([-x for x in some(2, 3)])
    for _ in range(draw.randint(0, 2)):
        x, guard = some(3, 4), draw.choice((None, None, None, N))
        x += x[: draw.random() < 0.15]
        bounds = draw.choice([(0, 1), (1, 1), (1, 1), (len(x) - 1, len(x)), (0, 2), (0, 0)])
        problem.between(x, *bounds, only_if=guard)
    for _ in range(draw.randint(1, 2)):
        x = some(4, N)
        weights = [draw.randint(-4, 9) for _ in x]
        edge = sum(weight for weight in weights if draw.random() < 0.4)
        lower, upper = draw.choice([(None, edge), (edge, None), (edge - 2, edge + 2)])
        problem.between(x, lower, upper, weights=weights, only_if=draw.choice((None, None, -1)))
    return problem


@pytest.mark.parametrize("name", NAMES)
def test_the_models_stay_the_same(name):
    draw, grouped = random.Random(name), 0
    for _ in range(35):
        problem = random_problem(draw)
        grouped += any(hasattr(each, "groups") for each in with_groups(problem).constraints)
        formula = encode(problem, name, use_groups=True)
        size = problem_size(problem, resolve(name, {"use_groups": True}))
        assert size.clauses == formula.num_clauses - problem.cnf.num_clauses
        with Solver("minisat22", formula) as solver:
            for values in itertools.product((False, True), repeat=N):
                true = [x if value else -x for x, value in enumerate(values, 1)]
                assert solver.solve(true) == (not problem.violation(np.array([False, *values])))
    assert grouped > 10


def groups_of(problem, x=range(1, N + 1)):
    problem.at_most(x, 17, weights=WEIGHTS)
    found = getattr(with_groups(problem).constraints[-1], "groups", ())
    return {(*sorted(group.literals), group.exactly_one) for group in found}


def test_groups_from_constraints_of_either_sign():
    problem = Problem()
    problem.exactly([1, 2, 3], 1)
    problem.at_least([-4, 5, -6], 2, weights=[1, 1, 1])
    assert groups_of(problem) == {(1, 2, 3, True), (-5, 4, 6, False)}


def test_a_guarded_constraint_gives_no_group():
    problem = Problem()
    problem.exactly([1, 2, 3], 1, only_if=8)
    assert not groups_of(problem)


def test_cliques_of_binary_clauses_need_no_propagation(monkeypatch):
    monkeypatch.setattr(exclusions, "_MOST_LOADED", 0)
    problem = Problem()
    problem.cnf.add_clauses([[-1, -2], [-1, -3], [-2, -3], [1, 2, 3], [-3, -4], [-5, -6]])
    assert groups_of(problem) == {(1, 2, 3, True), (5, 6, False)}


@pytest.mark.parametrize("far", [8, 2_000_000_000])
def test_groups_that_only_propagation_shows_within_its_budget(far, monkeypatch):
    def problem():
        clauses = Formula()
        clauses.add_clauses([[-1, 9], [-2, -9], [-6, 10], [-6, 11], [-10, -11, -far]])
        return Problem(clauses)

    x = [1, 2, 3, 4, 5, 6, far]
    assert groups_of(problem(), x) == {(1, 2, False), (6, far, False)}
    monkeypatch.setattr(exclusions, "_PROPAGATION_STEPS", 0)
    assert groups_of(problem(), x) == {(1, 2, False)}


def test_exactly_one_groups_lower_the_weights():
    def clauses(extra):
        problem = Problem()
        for first in (1, 4, 7):
            problem.exactly(range(first, first + 3), 1)
        weights = [extra + weight for weight in (1, 4, 6, 2, 3, 7, 1, 5, 8)]
        problem.at_most(range(1, 10), 3 * extra + 12, weights=weights)
        return list(encode(problem, "sequential", use_groups=True))

    assert clauses(10**9) == clauses(0)


def test_one_constraint_finds_its_groups_in_the_clauses_so_far():
    sizes = []
    for arguments in ({}, {"use_groups": True}, {"groups": [[1, 2, 3]]}):
        formula = Formula(N)
        at_most(formula, [1, 2, 3], 1, "ladder")
        at_most(formula, range(1, N + 1), 17, "sequential", weights=WEIGHTS, **arguments)
        sizes.append(formula.num_clauses)
    assert sizes[0] > sizes[1] == sizes[2]
