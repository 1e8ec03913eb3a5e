import itertools
import pickle

import numpy as np
import pytest

from cardlab.instances.knapsack import knapsack, multiple_choice_knapsack


def models(items):
    return (np.array([False, *bits]) for bits in itertools.product((False, True), repeat=items))


@pytest.mark.parametrize("seed", range(8))
def test_the_answer_and_the_check_agree_with_brute_force(seed):
    items, dimensions, largest = [(1, 1, 1), (7, 1, 5), (8, 3, 100), (8, 5, 10**25)][seed // 2]
    instance = pickle.loads(pickle.dumps(knapsack(items, dimensions, largest, "alternating", seed)))
    solved = [instance.check(model) is None for model in models(items)]
    assert solved == [instance.problem.violation(model) is None for model in models(items)]
    assert any(solved) == instance.satisfiable == (seed % 2 == 1)


def test_either_answer_can_be_asked_for():
    answers = [knapsack(9, 2, 30, a, 1).satisfiable for a in ("satisfiable", "unsatisfiable")]
    assert answers == [True, False]


@pytest.mark.parametrize("seed", range(8))
def test_the_multiple_choice_answer_agrees_with_brute_force(seed):
    sizes = [(1, 1, 1, 1), (3, 3, 1, 5), (4, 2, 3, 100), (2, 4, 5, 10**25)][seed // 2]
    instance = pickle.loads(pickle.dumps(multiple_choice_knapsack(*sizes, "alternating", seed)))
    solutions = [m for m in models(sizes[0] * sizes[1]) if instance.problem.violation(m) is None]
    assert bool(solutions) == instance.satisfiable == (seed % 2 == 1)
    for model in solutions:
        assert instance.check(model) is None
        assert (model[1:].reshape(sizes[:2]).sum(axis=1) == 1).all()
