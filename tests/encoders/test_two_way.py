"""`iff`, against the arithmetic that it stands for."""

import itertools
import random

import pytest
from pysat.solvers import Solver

import cardlab
from cardlab import Formula, Problem, at_least, between, encode, exactly
from cardlab.encoders.apply import problem_size
from cardlab.encoders.catalogue import resolve
from cardlab.formula.shuffle import shuffled

SHARING = ["sequential", "bdd", "totalizer", "k-totalizer", "sort3", "sort6", "card3", "card6"]
SHARING += ["mixed-network", "parallel", "warners", "adder", "smallest-propagating", "auto"]
OTHERS = ["binomial", "modulo-totalizer", "smallest", {"name": "card3", "order": "shuffled"}]
VARIABLES = 8


def random_case(draw, weighted):
    """The arguments of `between`. The conditions may be among the literals."""
    chosen = draw.sample(range(1, VARIABLES), draw.randint(3, VARIABLES - 1))
    if draw.random() < 0.2:
        chosen = draw.choices(range(1, VARIABLES + 1), k=draw.randint(0, 8))
    x = [draw.choice([1, -1]) * variable for variable in chosen]
    weights = draw.choices(range(-3, 8), k=len(x)) if weighted else None
    top = 3 * len(x) if weighted else len(x)
    k, other = draw.randint(-1, top), draw.randint(0, top + 1)
    bounds = draw.choice([(-99, k), (k, 99), (k, k), (k, other)])
    only_if = draw.choice([None] * 4 + [1, [2, -3]])
    return (x, *bounds), {"weights": weights, "only_if": only_if, "iff": draw.choice([8, -8])}


def check(formula, arguments, keywords):
    (x, lower, upper), (weights, only_if, iff) = arguments, keywords.values()
    conditions = {only_if} if isinstance(only_if, int) else set(only_if or ())
    with Solver("minisat22", formula) as solver:
        for true in itertools.product(*([v, -v] for v in range(1, VARIABLES + 1))):
            total = sum(
                w for each, w in zip(x, weights or [1] * len(x), strict=True) if each in true
            )
            expected = (iff in true) == (lower <= total <= upper) or not conditions <= set(true)
            assert solver.solve(true) == expected, (arguments, keywords, true)


@pytest.mark.parametrize("encoding", SHARING + OTHERS, ids=str)
def test_the_literal_is_true_exactly_if_the_bound_holds(encoding):
    draw, takes_weights = random.Random(str(encoding)), encoding in ("bdd", "adder", "auto")
    for turn in range(25):
        arguments, keywords = random_case(draw, takes_weights and turn % 3 == 0)
        formula, problem = Formula(VARIABLES), Problem(Formula(VARIABLES))
        between(formula, *arguments, encoding, **keywords)
        check(formula, arguments, keywords)
        problem.between(*arguments, **keywords)
        check(encoded := encode(problem, encoding), arguments, keywords)
        size = problem_size(problem, resolve(encoding))
        assert encoded.num_clauses == problem.cnf.num_clauses + size.clauses
        assert encoded.num_variables == problem.cnf.num_variables + size.auxiliaries


@pytest.mark.parametrize("name", ["a.opb", "a.knf"])
def test_files_keep_the_meaning(name, tmp_path):
    draw = random.Random(name)
    for turn in range(12):
        arguments, keywords = random_case(draw, name == "a.opb" and turn % 2)
        problem = Problem(Formula(VARIABLES))
        problem.between(*arguments, **keywords)
        cardlab.write_problem(problem, tmp_path / name)
        check(encode(tmp_path / name), arguments, keywords)


def test_solve_optimises_over_such_literals():
    problem = Problem(Formula(8))
    problem.exactly(range(1, 7), 3, iff=7)
    problem.at_least(range(1, 7), 9, weights=[1, 2, 3, 4, 5, 6], iff=-8)
    problem.maximize(range(1, 9), [1, 2, 3, 4, 5, 6, 20, 20])
    assert cardlab.solve(problem).cost == 48


@pytest.mark.parametrize("encoding", SHARING)
def test_both_directions_share_their_variables(encoding):
    x, both, apart = range(1, 41), Problem(), Problem()
    both.at_least(x, 15, iff=41)
    apart.at_least(x, 15, only_if=41)
    apart.at_most(x, 14, only_if=-41)
    alone, equal = Formula(), Formula()
    at_least(alone, x, 15, encoding, iff=41)
    exactly(equal, x, 15, encoding, iff=41)
    twice = Formula()
    at_least(twice, x, 15, encoding, only_if=41)
    between(twice, x, 0, 14, encoding, only_if=-41)
    for formula in (alone, equal, encode(both, encoding), encode(shuffled(both, 1)[0], encoding)):
        assert formula.num_variables - 41 < 0.75 * (twice.num_variables - 41)
    if encoding != "auto":  # which looks at the whole problem
        assert encode(apart, encoding).num_variables == twice.num_variables


@pytest.mark.parametrize("encoding", ["sequential", "totalizer", "card3", "mixed-network"])
def test_propagation_works_in_both_directions(encoding):
    formula = Formula()
    at_least(formula, range(1, 10), 4, encoding, iff=10)
    false = [-1, -3, -4, -6, -9]
    with Solver("minisat22", formula) as solver:
        assert 10 in solver.propagate([2, 3, 5, 8])[1] and -10 in solver.propagate([*false, -2])[1]
        assert {2, 5, 7, 8} <= set(solver.propagate([10, *false])[1])
        assert {*false, -2} <= set(solver.propagate([-10, 5, 7, 8])[1])
