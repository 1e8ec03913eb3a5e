"""The orders, against their definitions and by what they do for a solver."""

import itertools
import random
from fractions import Fraction

import numpy as np
import pytest
from pysat.solvers import Solver

from cardlab import Formula, at_most
from cardlab.encoders.apply import encode_problem
from cardlab.encoders.catalogue import resolve
from cardlab.encoders.orders import proximity
from cardlab.encoders.orders.core_search import find_cores
from cardlab.encoders.orders.ordered import ORDERS
from cardlab.formula.errors import InputError
from cardlab.formula.problem import Problem
from cardlab.instances.vertex_cover import vertex_cover


def ordered(problem, order):
    return encode_problem(problem, resolve("native", {"order": order})).constraints


def random_problem(seed, n, clauses):
    draw, problem = random.Random(seed), Problem(Formula(n))
    for _ in range(clauses):
        variables = draw.sample(range(1, n + 1), draw.randint(1, 6))
        problem.cnf.add_clause([draw.choice((v, v, v, -v)) for v in variables])
    problem.at_most(draw.sample(range(1, n + 1), n - 2), n // 2)
    return problem


def test_occurrence_puts_frequent_variables_first_and_keeps_ties():
    problem = Problem(Formula(5))
    for clause in ([4, -2], [-4, 5], [4, 2, 5]):
        problem.cnf.add_clause(clause)
    problem.at_most([1, 5, -2, 3, -4], 2)
    assert ordered(problem, "occurrence")[0].literals.tolist() == [-4, 5, -2, 1, 3]


def proximity_by_definition(problem):
    clauses = [[abs(literal) for literal in clause] for clause in problem.cnf]
    groups = [(c, 4 if len(c) == 2 else Fraction(1, len(c))) for c in clauses]
    lists = [np.abs(each.literals).tolist() for each in problem.constraints]
    groups += [(x, len(x) ** 2) for x, c in zip(lists, problem.constraints) if c.upper == 1]  # noqa: B905
    missing, scores, placed = list(dict.fromkeys(itertools.chain(*lists))), {}, []
    while missing:
        frequent = max(missing, key=lambda v: sum(v in clause for clause in clauses))
        placed.append(max(scores, key=scores.get, default=frequent))
        scores.pop(placed[-1], None)
        missing = [v for v in missing if v != placed[-1]]
        for members, gain in groups:
            for other in members if placed[-1] in members else ():
                if other not in placed:
                    scores[other] = scores.get(other, 0) + gain
    return [sorted(x, key=placed.index) for x in lists]


@pytest.mark.parametrize("seed", range(12))
def test_proximity_follows_its_definition(seed, monkeypatch):
    monkeypatch.setattr(proximity, "_LEAST_IN_HEAP", 1 + seed)
    problem = random_problem(seed, 40, 8 + 12 * seed)
    problem.at_most(random.Random(seed).sample(range(1, 41), 7), 1)
    found = [each.literals.tolist() for each in ordered(problem, "proximity")]
    assert found == proximity_by_definition(problem)


def test_long_clauses_cost_proximity_linear_steps(monkeypatch):
    monkeypatch.setattr(proximity, "_FREE_STEPS", 0)
    problem = Problem()
    problem.cnf.add_rows(problem.cnf.fresh(3, 1000))
    problem.at_most(np.arange(1, 3001).reshape(3, 1000).T, 5)
    assert len(proximity._neighbours(problem).others) <= 4 * 3000
    clauses = (ordered(problem, "proximity")[0].literals - 1) // 1000
    assert clauses.tolist() == sorted(clauses)


@pytest.mark.parametrize("order", ORDERS)
def test_weights_follow_their_literals(order):
    problem = Problem(Formula(12))
    problem.cnf.add_clause([1, 7])
    problem.at_most([8, 9, 10], 2)
    weights = [5, -3, 0, 2**70, 1, 1, 8, 2, -9, 4, 7, 6]
    problem.at_most(range(1, 13), 15, weights=weights, only_if=-3)
    problem.between([], 0, 0)
    for old, new in zip(problem.constraints, ordered(problem, order), strict=True):
        assert (new.lower, new.upper, new.guard) == (old.lower, old.upper, old.guard)
        assert sorted(new.literals) == sorted(old.literals)
    new = ordered(problem, order)[1]
    assert new.literals.tolist() != list(range(1, 13))
    assert list(new.weights) == [weights[literal - 1] for literal in new.literals]


@pytest.mark.parametrize("order", ORDERS)
def test_a_problem_without_constraints_or_without_clauses(order):
    assert ordered(Problem(Formula(3)), order) == []
    formula = Formula()
    at_most(formula, [4, -2, 7, 1], 2, "totalizer", order=order)
    assert formula.num_clauses == resolve("totalizer").size(4, 0, 2).clauses


@pytest.mark.parametrize("order", ["proximity", "cores"])
def test_they_find_the_triangles_of_a_scrambled_cover(order):
    problem = vertex_cover(30, 0, scrambled=True, seed=4).problem
    answers = []
    for each in ("given", order):
        cnf = encode_problem(problem, resolve("k-totalizer", {"order": each})).cnf
        with Solver("minisat22", cnf) as solver:
            solver.conf_budget(8000)
            answers.append(solver.solve_limited())
    assert answers == [None, False]


@pytest.mark.parametrize("weighted", [False, True])
def test_an_unlimited_search_proves_the_least_sum_and_never_passes_the_bound(weighted):
    compared = 0
    for seed in range(25):
        problem = random_problem(seed, 8, 12)
        weights = [random.Random(seed + i).randint(1, 9) if weighted else 1 for i in range(8)]
        sums = [
            np.dot(values, weights)
            for values in itertools.product((False, True), repeat=8)
            if not len(problem.cnf.falsified(np.array((False, *values))))
        ]
        if sums:
            for bound in (99, int(min(sums)) - 1):
                problem.at_most(range(1, 9), bound, weights=weights)
                proven = find_cores(problem.cnf, problem.constraints[-1], 10**7).proven
                assert proven == min(sums) if bound == 99 else proven <= max(bound, 0)
            compared += 1
    assert compared > 15


def test_an_unknown_order_is_explained():
    with pytest.raises(InputError, match="proximity"):
        resolve("sequential", {"order": "proximty"})
