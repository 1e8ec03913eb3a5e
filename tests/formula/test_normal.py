"""Normal forms against truth tables."""

import math
import random
from itertools import product

import numpy as np
import pytest

from cardlab.formula.cnf import Formula, holds
from cardlab.formula.errors import InputError
from cardlab.formula.normal import normalised, sides, without_guard
from cardlab.formula.objective import linearised
from cardlab.formula.plain import plain
from cardlab.formula.problem import Objective, Problem
from cardlab.formula.shuffle import shuffled

N = 5


def assignments(n):
    return [np.array([False, *values]) for values in product([False, True], repeat=n)]


def models(problem):
    everything = assignments(problem.cnf.num_variables)
    return {tuple(model[: N + 1]) for model in everything if problem.violation(model) is None}


def drawn(seed):
    """A problem of one constraint, and its models by plain arithmetic."""
    rng = random.Random(seed)
    variables = rng.sample(range(1, N + 1), rng.choice([0, 3, 4, 5, 5, 5]))
    variables += rng.choices(range(1, N + 1), k=rng.choice([0, 0, 0, 1, 2]))
    literals = [rng.choice([-1, 1]) * variable for variable in variables]
    scale = rng.choice([1, 1, 6, 10**30])
    pool = rng.choice([[1], [1, -1], [2, 4, 9], [5, 6], range(-4, 9), range(1, 30)])
    weights = [scale * rng.choice(pool) for _ in literals]
    guard = rng.choice([None, None, 1, -5])
    lower, upper = sorted(
        sum(w for w in weights if rng.random() < 0.5) + rng.randint(-1, 1) for _ in "ab"
    )
    lower, upper = rng.choice([(lower, upper), (None, upper), (lower, None), (upper, upper)])
    problem = Problem(Formula(N))
    problem.between(literals, lower, upper, weights=weights, only_if=guard)

    def allowed(model):
        value = sum(w for x, w in zip(literals, weights, strict=True) if model[abs(x)] == (x > 0))
        inside = (lower is None or value >= lower) and (upper is None or value <= upper)
        return inside or (guard is not None and model[abs(guard)] != (guard > 0))

    return problem, {tuple(model) for model in assignments(N) if allowed(model)}


def test_every_form_keeps_the_models():
    for seed in range(250):
        problem, expected = drawn(seed)
        assert models(problem) == models(normalised(problem)) == expected, seed
        flat = plain(problem)
        flat.constraints = [without_guard(constraint) for constraint in flat.constraints]
        assert models(flat) == expected, seed


def test_what_keeps_its_weights_is_in_normal_form_and_stays_so():
    seen = 0
    for seed in range(1500):
        for whole in normalised(drawn(seed)[0]).constraints:
            for found in [whole, *sides(whole)] if whole.weights else []:
                seen += 1
                variables, weights = np.abs(found.literals).tolist(), found.weights
                assert len({*variables, abs(found.guard or 0)}) == len(variables) + 1
                assert min(weights) > 0 and math.gcd(*weights) == 1 and len(set(weights)) > 1
                assert max(weights) <= min(found.upper, found.total - found.lower)
                again = normalised(Problem(Formula(N), [found]))
                (same,) = again.constraints
                assert not again.cnf.num_clauses
                assert (same.weights, same.lower, same.upper) == (weights, found.lower, found.upper)
    assert seen > 300


@pytest.mark.parametrize(
    ("weights", "lower", "upper", "clauses", "constraints"),
    [
        ([3, 5, 9, 4], 2, None, [[1, 2, 3, 4]], []),
        ([7, 7, 7, 7], None, 20, [], [([1, 2, 3, 4], 0, 2)]),
        ([10, 11, 12, 13], 21, 25, [], [([1, 2, 3, 4], 2, 2)]),
        ([2, 2, 99, 3], None, 3, [[-3]], [([1, 2, 4], 0, 1)]),
        ([2, 4, 6, 8], 7, 7, [[]], []),
    ],
)
def test_clauses_and_cardinality_constraints_are_recognised(
    weights, lower, upper, clauses, constraints
):
    problem = Problem(Formula(4))
    problem.between([1, 2, 3, 4], lower, upper, weights=weights)
    result = normalised(problem)
    assert list(result.cnf) == clauses
    assert [(c.literals.tolist(), c.lower, c.upper) for c in result.constraints] == constraints
    assert all(constraint.is_cardinality for constraint in result.constraints)


def test_shuffling_and_linearising_keep_weights_guards_and_costs():
    soft = Formula(N)
    for clause in ([1, -2], [3], [], [-4]):
        soft.add_clause(clause)
    for seed in range(15):
        problem = drawn(seed)[0]
        problem.objective = Objective(np.array([5, -1]), soft, 3, -7, (2, 10**30), (4, 8, 16, 32))
        twin, renamed = shuffled(problem, seed, flip=True)
        for model in assignments(N):
            old = holds(renamed, model)
            assert (twin.violation(model) is None) == (problem.violation(old) is None)
            assert twin.objective.cost(model) == problem.objective.cost(old)
    problem.constraints = []
    linear, best = linearised(problem), {}
    for model in assignments(linear.cnf.num_variables):
        if linear.violation(model) is None:
            best.setdefault(tuple(model[: N + 1]), []).append(linear.objective.cost(model))
    assert all(min(best[tuple(m)]) == problem.objective.cost(m) for m in assignments(N))
    assert problem.objective.cost(np.ones(N + 1, bool)) == -7 + 3 * (2 + 16 + 32)


@pytest.mark.parametrize(
    "wrong",
    [
        *({"weights": w} for w in ([1], [1, 2.0], [1, True], 3, "12", {1, 2}, np.ones(2) / 2)),
        *({"only_if": guard} for guard in (0, True, 1.0, [1, 0], "1")),
    ],
)
def test_wrong_weights_and_conditions_are_refused(wrong):
    problem = Problem(Formula(2))
    with pytest.raises(InputError):
        problem.at_most([1, 2], 1, **wrong)
    assert not problem.constraints
