import itertools
import random

import numpy as np
import pytest

from cardlab import CardlabError, Problem
from cardlab.formula.normal import normalised
from cardlab.formula.plain import plain
from cardlab.formula.shuffle import shuffled


def true(literal, model):
    return bool(model[abs(literal)] == (literal > 0))


@pytest.mark.parametrize("seed", range(40))
def test_an_objective_has_the_value_that_the_user_wrote(seed):
    rng, problem = random.Random(seed), Problem()
    soft, terms, sign = [], [], 1

    def literals():
        return [rng.choice([-1, 1]) * rng.randint(1, 4) for _ in range(rng.randint(0, 4))]

    for _ in range(5):
        if rng.random() < 0.6:
            soft.append((literals(), 2 * rng.randint(-3, 3)))
            problem.add_soft(*soft[-1])
        else:
            terms, sign = [(x, 3 * rng.randint(-4, 4)) for x in literals()], rng.choice([1, -1])
            call = problem.minimize if sign > 0 else problem.maximize
            call([x for x, _ in terms], [w for _, w in terms])
    for values in itertools.product([False, True], repeat=4):
        model = np.array([False, *values])
        penalty = sum(w for clause, w in soft if not any(true(x, model) for x in clause))
        expected = sum(w for x, w in terms if true(x, model)) + sign * penalty
        assert problem.objective.value(problem.objective.cost(model)) == expected


def test_soft_clauses_added_later_do_not_reach_a_copy():
    problem = Problem()
    problem.add_soft([1], 2)
    twin = problem.copy()
    problem.add_soft([2, 7], 2)
    assert (list(twin.objective.soft), twin.cnf.num_variables) == ([[1]], 1)
    assert (list(problem.objective.soft), problem.cnf.num_variables) == ([[1], [2, 7]], 7)
    assert not problem.objective.is_weighted


@pytest.mark.parametrize(
    "change", [Problem.copy, normalised, plain, lambda problem: shuffled(problem, 1)[0]]
)
def test_constraints_keep_their_tags(change):
    problem = Problem()
    problem.between([1, 2, 3, 4, 5], 6, 11, weights=[2, 3, 4, 5, 6], tag="hours")
    problem.at_most([1, 2, 3, 4], 1, only_if=6, tag="one")
    problem.at_least([1, 2], 1, weights=[2, 3], tag="clause")
    changed = change(problem)
    assert sorted(changed.tags()) == ["clause", "hours", "one"]
    assert {c.tag for c in changed.constraints if len(c.literals) == 5} == {"hours"}
    assert {c.tag for c in changed.constraints if c.guard} == {"one"}


@pytest.mark.parametrize(
    ("lower", "upper", "weights", "shape"),
    [
        (None, 1, None, "at-most-one"),
        (1, 1, None, "at-most-one"),
        (3, None, None, "at-most-one"),
        (-1, None, [-1] * 4, "at-most-one"),
        (None, 5, [3] * 4, "at-most-one"),
        (None, 2, None, "cardinality"),
        (None, 6, [3] * 4, "cardinality"),
        (None, 4, [1, 2, 3, 4], "weighted"),
    ],
)
def test_shape_tags(lower, upper, weights, shape):
    problem = Problem()
    problem.between([1, 2, 3, 4], lower, upper, weights=weights)
    assert problem.constraints[0].shape_tag == shape


@pytest.mark.parametrize("tag", ["", 3, ["a"]])
def test_a_tag_is_a_name(tag):
    with pytest.raises(CardlabError, match="a tag must be a name"):
        Problem().at_most([1, 2], 1, tag=tag)
