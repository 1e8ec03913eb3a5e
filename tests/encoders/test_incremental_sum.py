"""`IncrementalSum` against arithmetic, and its size beside PySAT's incremental totalizer."""

import itertools
import random

import pytest
from pysat.card import ITotalizer
from pysat.formula import IDPool
from pysat.solvers import Solver

import cardlab
from cardlab import Formula, IncrementalSum, Problem, at_most
from cardlab.encoders import incremental, tightening
from cardlab.formula.errors import TooLargeError

WEIGHTS = [[1], [5, -5, 0], range(1, 6), range(-40, 90), [10**20, 10**20 + 7, 3 * 10**19 + 1]]


@pytest.mark.parametrize("seed", range(30))
def test_bounds_in_any_order_and_any_combination(seed, monkeypatch):
    draw, pool = random.Random(seed), IDPool(8)
    if seed % 10 == 5:  # as for thousands of literals
        monkeypatch.setattr(tightening, "_FEW_CLAUSES", -20)
        monkeypatch.setattr(tightening, "_TIMES_THE_NETWORK", 1)
    x = draw.choices([*range(-7, 0), *range(1, 8)], k=draw.choice([0, 1, 6, 9, 12, 12]))
    weights = draw.choices(WEIGHTS[seed % 5], k=len(x))
    sums = {
        true: sum(weight for literal, weight in zip(x, weights, strict=True) if literal in true)
        for true in itertools.product(*([v, -v] for v in range(1, 8)))
    }
    formula, asked = Formula(pool=pool), []
    total = IncrementalSum(formula, x, weights)
    with Solver("minisat22") as solver:
        for _ in range(14):
            k, sign = draw.choice([*sums.values()]) + draw.randint(-1, 1), draw.choice([1, 1, -1])
            asked.append((sign, k, total.at_most(k) if sign > 0 else total.at_least(k)))
            formula.add_clause([pool.id()])
            formula.add_to(solver)
            for bounds in (asked[-1:], draw.choices(asked, k=3)):
                assumptions = [literal for *_, literals in bounds for literal in literals]
                for true, value in sums.items():
                    expected = all(sign * value <= sign * k for sign, k, _ in bounds)
                    assert solver.solve([*true, *assumptions]) == expected


def test_a_count_grows_as_pysats_does():
    formula, x = Formula(), list(range(1, 101))
    total = IncrementalSum(formula, x)
    assert formula.num_clauses == 0
    with ITotalizer(x, 1) as theirs:
        for k in range(1, 20):
            theirs.increase(k)
            formula.add_clause(total.at_most(k))
            assert formula.num_clauses <= 1.05 * len(theirs.cnf.clauses)  # the trees differ
    before = formula.num_clauses
    assert total.at_most(7) == total.at_most(7) and formula.num_clauses == before
    total.at_most(98)
    assert formula.num_clauses - before < 400


@pytest.mark.parametrize("bounds", [range(400, 100, -1), range(100, 400)])
def test_hundreds_of_weighted_bounds_cost_as_much_as_a_few(bounds):
    x, weights = range(1, 41), random.Random(0).choices(range(1, 50), k=40)
    formula, once = Formula(), Formula()
    total = IncrementalSum(formula, x, weights)
    for k in bounds:
        total.at_most(k)
    at_most(once, x, 400, "auto", weights=weights)
    assert formula.num_clauses < 6 * once.num_clauses


def test_a_bound_that_failed_can_be_asked_for_again(monkeypatch):
    def refuse(*_):
        raise TooLargeError("no memory")

    formula = Formula()
    total = IncrementalSum(formula, [1, 2, 3], [4, 5, 7])
    with monkeypatch.context() as patch, pytest.raises(TooLargeError):
        patch.setattr(incremental, "add_constraint", refuse)
        total.at_most(10)
    assumptions = total.at_most(10)
    with Solver("minisat22", formula) as solver:
        assert solver.solve([1, 2, *assumptions]) and not solver.solve([1, 3, *assumptions])


@pytest.mark.parametrize("encoding", ["totalizer", "bdd", "modulo-totalizer", "auto"])
@pytest.mark.parametrize("n, step", [(4, 10**19 + 12345), (16, 1)])
def test_strengthening_with_huge_weights_that_have_few_sums(encoding, n, step):
    problem, weights = Problem(), [10**20 + step * i * i + i for i in range(n)]
    problem.at_least(range(1, n + 1), 2)
    problem.cnf.add_clause([-1])
    problem.minimize(range(1, n + 1), weights)
    answer = cardlab.solve(problem, algorithm="strengthening", encoding=encoding, seconds=30)
    assert (answer.status, answer.cost) == ("optimal", weights[1] + weights[2])
