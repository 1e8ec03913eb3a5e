"""Every algorithm, and the relaxation, against brute force on weighted problems."""

import random

import numpy as np
import pytest
from searching import searched
from small_problems import solutions
from stand_ins import pigeonhole

from cardlab.encoders.catalogue import resolve
from cardlab.formula.cnf import Formula
from cardlab.formula.problem import Objective, Problem
from cardlab.instances import maxsat
from cardlab.optimisation.rc2 import rc2
from cardlab.optimisation.relaxation import relaxation
from cardlab.optimisation.solving import ALGORITHMS, choose_searches, search_settings
from cardlab.solvers.catalogue import make_solver

LITERALS = [*range(-7, 0), *range(1, 8)]


def weighted_problem(seed):
    draw, problem = random.Random(seed), Problem(Formula(7))
    scale = draw.choice([1, 1, 2**70])

    def weights(count, least):
        return tuple(draw.randint(least, 20) * scale + draw.randint(0, 1) for _ in range(count))

    problem.cnf.add_clause(draw.choices(LITERALS, k=2))
    for _ in range(2):
        lower, guard = draw.randint(0, 40) * scale, draw.choice([None, None, *LITERALS[::5]])
        upper = draw.choice([None, lower + 12 * scale])
        literals = draw.choices(LITERALS, k=7)
        problem.between(literals, lower, upper, weights=weights(7, -3), only_if=guard)
    if seed % 5:
        soft = Formula(7)
        for width in (draw.randint(0, 1), 2, 3):
            soft.add_clause(draw.choices(LITERALS, k=width))
        costly = np.array(draw.choices(LITERALS, k=8), np.int32)
        problem.objective = Objective(costly, soft, 3, -5, weights(8, 1), weights(3, 1))
    return problem


@pytest.fixture(scope="module")
def solved():
    return [(problem, list(solutions(problem))) for problem in map(weighted_problem, range(30))]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_each_search_alone_finds_the_optimum(solved, algorithm):
    for problem, models in solved:
        cost = problem.objective.cost if problem.objective else lambda model: 0
        settings = search_settings(problem, encoding=resolve("bdd"))
        for search in choose_searches(algorithm, problem, settings):
            assert searched(problem, search, settings) == min(map(cost, models), default=None)


@pytest.mark.parametrize("solver", ["cadical103", "cadical195", "minicard", "ergo", "maplesat"])
def test_rc2_takes_other_solvers(solved, solver):
    for problem, models in solved[1:5]:
        settings = search_settings(problem, make_solver(solver), resolve("bdd"))
        optimum = min(map(problem.objective.cost, models), default=None)
        assert searched(problem, rc2, settings) == optimum


def test_the_relaxation_loses_no_model(solved):
    for problem, models in solved[:15]:
        if problem.objective and models:
            summed = Objective(problem.objective.literals, weights=problem.objective.weights)
            relaxed = relaxation(problem, summed.literals, summed.weights)
            for model in models if relaxed else ():
                implied = Problem(Formula(7), [relaxed.implied(summed.cost(model))])
                assert relaxed.lower_bound <= summed.cost(model) and not implied.violation(model)


def test_the_relaxation_of_a_knapsack_is_the_greedy_bound():
    problem = Problem(Formula(4))
    problem.at_least([1, 2, 3, 4], 9, weights=[5, 7, 3, 4])
    # All of the first item and 4/7 of the second: 10 + 12.
    assert relaxation(problem, np.arange(1, 5), [10, 21, 30, 50]).lower_bound == 22


def test_harvested_weighted_calls_have_the_answers_of_brute_force(tmp_path):
    draw = random.Random(0)
    hard = [f"h {a} {b} 0" for a, b in (draw.sample(range(1, 11), 2) for _ in range(22))]
    soft = [f"{draw.randint(1, 30)} -{v} 0" for v in range(1, 11)]
    (path := tmp_path / "a.wcnf").write_text("\n".join([*hard, *soft, ""]))
    values = {"paths": [path], "budget": 10_000, "harvest_seconds": 60.0, "benchmarks": 10}
    instances = [*map(maxsat.build, maxsat.cases(values, tmp_path))]
    assert any(each.weights for each in instances[-1].problem.constraints)
    for instance in instances:
        assert instance.satisfiable == (next(solutions(instance.problem), None) is not None)


def test_an_infeasible_relaxation_gives_a_bound_that_no_model_reaches():
    problem = pigeonhole(12, native=True)
    literals = np.arange(1, problem.cnf.num_variables + 1)
    weights = [1 + literal % 7 for literal in literals.tolist()]
    assert relaxation(problem, literals, weights).lower_bound > sum(weights)
