"""Optimising as one measured run."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from small_problems import optimum, problems
from stand_ins import AMPLE, pigeonhole, stand_in

from cardlab import Formula, Problem
from cardlab.encoders.catalogue import resolve
from cardlab.formula.errors import UnsupportedError
from cardlab.optimisation.measured import optimise_limited
from cardlab.solvers.catalogue import make_solver

MINISAT, BDD = make_solver("minisat22"), resolve("bdd")


def knapsack():
    problem = Problem()
    problem.at_most([1, 2, 3], 8, weights=[2, 3, 4])
    problem.maximize([1, 2, 3], [2, 3, 4])
    return problem


@settings(max_examples=25)
@given(problems(objective=True))
def test_the_optimum_is_that_of_brute_force(problem):
    outcome, best = optimise_limited(problem, MINISAT, BDD, AMPLE), optimum(problem)
    assert (outcome.status, outcome.cost) == ("unsat" if best is None else "sat", best)
    assert best is None or problem.objective.cost(outcome.model) == best


def test_a_maximum_is_given_as_the_user_stated_it():
    assert optimise_limited(knapsack(), MINISAT, BDD, AMPLE).cost == 7


def test_a_timeout_keeps_the_best_cost():
    problem = Problem(Formula(15 * 14))
    for clause in pigeonhole(14).cnf:  # one clause must be false, and proving that takes days
        problem.add_soft(clause)
    outcome = optimise_limited(problem, MINISAT, BDD, replace(AMPLE, cpu_seconds=0.5))
    assert (outcome.status, outcome.usage.reached) == ("timeout", "cpu_seconds")
    assert outcome.cost == problem.objective.cost(outcome.model) >= 1


@pytest.mark.parametrize(
    ("body", "status", "detail"),
    [
        ("say('s SATISFIABLE\\nv 1 2 3 0')", "wrong", "constraint 1"),
        ("sys.exit('the licence has expired')", "error", "the licence has expired"),
    ],
)
def test_a_bad_solver(tmp_path, body, status, detail):
    outcome = optimise_limited(knapsack(), stand_in(tmp_path, body), BDD, AMPLE)
    assert (outcome.status, outcome.cost) == (status, None) and detail in outcome.detail


def test_an_encoding_that_does_not_apply_is_refused():
    with pytest.raises(UnsupportedError):
        optimise_limited(knapsack(), MINISAT, resolve("ladder"), AMPLE)
