"""Narrowing makes problems much smaller, and keeps the models that matter."""

import random

import numpy as np
import pytest
from searching import searched
from small_problems import solutions

import cardlab
from cardlab.formula.objective import violations
from cardlab.optimisation import narrowing
from cardlab.optimisation.relaxation import relaxation
from cardlab.optimisation.solving import search_settings


def covering(n, seed):
    """Reach half of the total size at the least cost. Also the optimum, by dynamic programming."""
    draw, problem, items = random.Random(seed), cardlab.Problem(), range(1, n + 1)
    sizes, costs = ([draw.randint(5, 60) for _ in items] for _ in range(2))
    problem.at_least(items, need := sum(sizes) // 2, weights=sizes)
    problem.minimize(items, costs)
    cheapest = [0] + [sum(costs)] * need
    for size, cost in zip(sizes, costs, strict=True):
        cheapest = [min(old, cheapest[max(s - size, 0)] + cost) for s, old in enumerate(cheapest)]
    return problem, cheapest[need]


def open_variables(problem):
    return {abs(literal) for each in problem.constraints for literal in each.literals.tolist()}


def relaxed(problem):
    return relaxation(problem, problem.objective.literals, problem.objective.weights)


@pytest.mark.parametrize("seed", range(3))
def test_at_the_optimum_most_of_a_knapsack_is_fixed(seed):
    problem, optimum = covering(100, seed)
    smaller = narrowing.narrowed(problem, relaxed(problem), optimum)
    assert len(open_variables(smaller)) <= 30
    assert cardlab.solve(smaller, algorithm="strengthening").cost == optimum


def test_without_an_objective_a_long_constraint_takes_its_place():
    problem, optimum = covering(100, 0)
    objective, problem.objective = problem.objective, None
    problem.at_most(objective.literals, optimum, weights=objective.weights)
    smaller = narrowing.narrowed_by_a_constraint(problem)
    assert len(open_variables(smaller)) <= 30
    assert problem.violation(np.array([0, *cardlab.solve(smaller).model]) > 0) is None


def test_the_search_encodes_only_narrowed_problems(monkeypatch):
    (problem, optimum), sizes, search = covering(100, 1), [], narrowing.improving_models

    def noting(attempt, *rest):
        sizes.append(len(open_variables(attempt)))
        return search(attempt, *rest)

    monkeypatch.setattr(narrowing, "improving_models", noting)
    assert searched(problem, narrowing.narrowing, search_settings(problem)) == optimum
    assert 0 < max(sizes) <= 30


@pytest.mark.parametrize("seed", range(4))
def test_exactly_the_models_within_the_bound_remain(seed):
    problem, optimum = covering(9, seed)
    every = list(solutions(problem))
    for bound in (optimum - 1, optimum, optimum + 15):
        smaller = narrowing.narrowed(problem, relaxed(problem), bound)
        found = {model.tobytes(): smaller.objective.cost(model) for model in solutions(smaller)}
        costs = {model.tobytes(): violations(problem, model) for model in every}
        assert found == {model: cost for model, cost in costs.items() if cost <= bound}
