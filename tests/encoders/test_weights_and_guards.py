"""Weighted and guarded constraints in every encoding, against brute force."""

import itertools
import logging
import random
from pathlib import Path

import numpy as np
import pytest
from catalogue_cases import DEFAULTS
from pysat.solvers import Solver

from cardlab import Formula, at_least, at_most, between, exactly
from cardlab.encoders.apply import encode_problem, problem_size
from cardlab.encoders.catalogue import CATALOGUE, resolve
from cardlab.encoders.encoding import Propagation, Size
from cardlab.encoders.foreign.base import Foreign
from cardlab.encoders.weighted.base import TAKING_WEIGHTS, Weighted
from cardlab.formula.errors import InputError, TooLargeError, UnsupportedError
from cardlab.formula.problem import Problem

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "block_counter.py"
WEIGHTED = [
    *(encoding for encoding in DEFAULTS if isinstance(encoding, Weighted)),
    resolve("adder", {"one_way": True}),
    resolve("modulo-totalizer", {"modulus": 3}),
    resolve("bdd", {"order": "shuffled"}),
    resolve("totalizer", {"order": "shuffled"}),
]


def assignments(variables):
    return itertools.product(*((-v, v) for v in range(1, variables + 1)))


def weight_of(true, literals, weights):
    return sum(weight for literal, weight in zip(literals, weights, strict=True) if literal in true)


def assert_means(cnf, variables, literals, weights, lower, upper, guard):
    with Solver("minisat22", list(cnf)) as solver:
        for true in assignments(variables):
            holds = lower <= weight_of(true, literals, weights) <= upper
            expected = holds or (guard is not None and guard not in true)
            assert solver.solve(true) == expected, (literals, weights, lower, upper, guard, true)


def awkward(draw, scales):
    """Zero and negative weights, repeated and opposite literals, and bounds on the edge."""
    variables, scale = draw.randint(4, 6), draw.choice(scales)
    literals = [*range(1, variables + 1), *draw.choices(range(1, variables), k=draw.randint(0, 2))]
    literals = [draw.choice((x, -x)) for x in literals]
    weights = [
        draw.choice((1, 1, 1, 1, 1, 1, -1, -1, 0)) * draw.randint(1, scale) for _ in literals
    ]
    true = [draw.choice((v, -v)) for v in range(1, variables + 1)]
    edge, far = weight_of(true, literals, weights) + draw.randint(-1, 1), 9 * scale
    lower, upper = draw.choice(
        [(-far, edge), (edge, far)] * 4 + [(edge, edge), (edge, edge + scale)] * 2 + [(1, 0)]
    )
    guard = draw.choice([None, None, variables + 1, -variables - 1, literals[0], -literals[1]])
    return variables + 1, literals, weights, lower, upper, guard


@pytest.mark.parametrize("encoding", WEIGHTED, ids=str)
def test_every_assignment_and_the_predicted_size(encoding):
    draw, foreign = random.Random(str(encoding)), isinstance(encoding, Foreign)
    scales = [4, 20] if foreign or encoding.name == "sequential" else [4, 20, 3000, 2**61, 10**22]
    with_auxiliaries = 0
    for _ in range(15 if foreign else 50):
        variables, literals, weights, lower, upper, guard = case = awkward(draw, scales)
        problem = Problem(Formula(variables))
        problem.between(literals, lower, upper, weights=weights, only_if=guard)
        cnf = encode_problem(problem, encoding).cnf
        assert problem_size(problem, encoding) == Size(
            len(list(cnf)), cnf.num_variables - variables
        )
        assert_means(cnf, *case)
        with_auxiliaries += cnf.num_variables > variables
    assert with_auxiliaries


def test_the_library_means_the_same():
    draw = random.Random(1)
    for _ in range(40):
        variables, literals, weights, lower, upper, guard = awkward(draw, [5, 10**30])
        far = sum(map(abs, weights))
        for add, given, meant in (
            (at_most, [upper], (-far, upper)),
            (at_least, [lower], (lower, far)),
            (exactly, [upper], (upper, upper)),
            (between, [lower, upper], (lower, upper)),
        ):
            formula = Formula()
            add(formula, literals, *given, weights=weights, only_if=guard)
            declared = max(variables - 1, abs(guard or 0))
            assert formula.num_variables >= declared
            assert_means(formula, declared, literals, weights, *meant, guard)


@pytest.mark.parametrize("encoding", WEIGHTED, ids=str)
def test_long_constraints_at_the_edge_of_their_bound(encoding):
    draw = random.Random(2)
    few_sums = isinstance(encoding, Foreign) or encoding.name == "sequential"
    for n, scale in [(37, 6)] if few_sums else [(70, 9), (19, 10**7), (13, 2**70)]:
        weights = [draw.randint(1, scale) for _ in range(n)]
        edge = [v if draw.random() < 0.4 else -v for v in range(1, n + 1)]
        for k in (weight_of(edge, range(1, n + 1), weights) - less for less in (0, 1)):
            problem = Problem(Formula(n))
            problem.at_most(range(1, n + 1), k, weights=weights)
            with Solver("minisat22", list(encode_problem(problem, encoding).cnf)) as solver:
                for flipped in ([], *(draw.sample(range(1, n + 1), 3) for _ in range(12))):
                    true = [-x if abs(x) in flipped else x for x in edge]
                    assert solver.solve(true) == (weight_of(true, range(1, n + 1), weights) <= k)


def implied(solver, assumptions, variables):
    """What unit propagation says of the first variables, or None for a conflict."""
    consistent, literals = solver.propagate(assumptions)
    return {x for x in literals if abs(x) <= variables} if consistent else None


@pytest.mark.parametrize("encoding", [*DEFAULTS, resolve(EXAMPLE)], ids=str)
def test_a_guard_frees_the_inputs_or_else_changes_nothing(encoding):
    draw, n, encoded = random.Random(3), 6, 0
    x, guard = list(range(1, n + 1)), n + 1
    for lower, upper in ((0, 1), (0, 3), (2, 6), (5, 6), (1, 1), (2, 3)):
        formulas = []
        for only_if in (None, guard):
            problem = Problem(Formula(guard))
            problem.between(x, lower, upper, only_if=only_if)
            try:
                formulas.append(encode_problem(problem, encoding).cnf)
            except UnsupportedError:
                formulas.append(None)
        plain, conditional = formulas
        assert (plain is None) == (conditional is None)
        if plain is None:
            continue
        encoded += 1
        assert_means(conditional, guard, x, [1] * n, lower, upper, guard)
        with Solver("minisat22", list(plain)) as one, Solver("m22", list(conditional)) as other:
            for _ in range(20):
                given = [draw.choice((v, -v)) for v in draw.sample(x, draw.randint(1, n))]
                assert implied(one, given, n) == implied(other, [guard, *given], n)
    assert encoded


@pytest.mark.parametrize("encoding", [*DEFAULTS, resolve(EXAMPLE)], ids=str)
def test_a_broken_bound_makes_the_guard_false_where_conflicts_are_found(encoding):
    cases = [(k, None) for k in (1, 3) if not encoding.limitation(9, k)]
    cases = [case for case in cases if encoding.propagation(9, case[0]) >= Propagation.CONFLICT]
    if isinstance(encoding, Weighted) and encoding.weighted_propagation >= Propagation.CONFLICT:
        cases.append((11, [3, 2, 5, 4, 7, 1, 6, 3, 2]))
    for k, weights in cases:
        problem = Problem(Formula(10))
        problem.at_most(range(1, 10), k, weights=weights, only_if=10)
        with Solver("minisat22", list(encode_problem(problem, encoding).cnf)) as solver:
            assert -10 in implied(solver, [1, 2, 3, 4], 10)


def test_only_the_clause_that_enforces_the_bound_gets_the_guard():
    formula = Formula()
    at_most(formula, range(1, 21), 5, "totalizer", only_if=21)
    assert [len(clause) for clause in formula if -21 in clause] == [2]


@pytest.mark.parametrize("name", ["commander", "bdd", "smallest"])
def test_a_cardinality_constraint_in_disguise_gives_the_same_clauses(name):
    plain, disguised = Formula(), Formula()
    at_most(plain, range(1, 31), 4, name)
    at_most(disguised, range(1, 31), 32, name, weights=[7] * 30)
    assert list(plain) == list(disguised)


def test_an_encoding_without_weights_names_those_that_have_them():
    own = [name for name, kind in CATALOGUE.items() if not issubclass(kind, Foreign)]
    assert [name for name in own if issubclass(CATALOGUE[name], Weighted)] == list(TAKING_WEIGHTS)
    for name, remedy in ("commander", "these do: .*bdd, watchdog"), (EXAMPLE, "define weighted_at"):
        with pytest.raises(UnsupportedError, match=f"unequal weights; {remedy}"):
            at_most(Formula(), [1, 2, 3, 4], 6, name, weights=[2, 3, 4, 5])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"weights": [1, 2]}, "3 literals, 2 weights"),
        ({"weights": [1, 2.0, 3]}, "a weight must be an integer, not 2.0"),
        ({"weights": np.array([1, 2, 3.5])}, "a weight must be an integer"),
        ({"weights": [1, True, 3]}, "a weight must be an integer, not True"),
        ({"weights": 3}, "expected a list of weights"),
        ({"only_if": True}, "only_if must be an integer"),
        ({"only_if": 0}, "0 is not a literal"),
        ({"only_if": 11}, "auxiliary of an earlier constraint"),
    ],
)
def test_a_mistake_leaves_the_formula_as_it_was(arguments, message):
    at_most(formula := Formula(), range(1, 11), 3, "sequential")
    before = formula.num_variables, list(formula)
    with pytest.raises(InputError, match=message):
        at_most(formula, [1, 2, 100], 2, **arguments)
    assert (formula.num_variables, list(formula)) == before


def far_apart(n):
    draw = random.Random(n)
    weights = [draw.randint(1, 10**12) for _ in range(n)]
    return range(1, n + 1), sum(weights) // 2, weights


@pytest.mark.parametrize("name", ["bdd", "sequential", "totalizer"])
def test_what_cannot_fit_is_refused(name):
    x, k, weights = far_apart(120)
    with pytest.raises(TooLargeError, match=f"{name} would need"):
        at_most(formula := Formula(), x, k, name, weights=weights)
    assert (formula.num_variables, formula.num_clauses) == (0, 0)


def test_the_user_is_told_where_no_arc_consistent_encoding_fits(caplog):
    x, k, weights = far_apart(120)
    with caplog.at_level(logging.WARNING):
        assert at_most(Formula(), x, k, weights=weights) == "watchdog"
    assert "no arc-consistent encoding fits 1 weighted bound" in caplog.text


def test_a_diagram_stays_small_where_its_sums_do_not():
    weights = [2**place for place in range(90)]
    at_most(formula := Formula(), range(1, 91), 2**90 // 3 * 2, "bdd", weights=weights)
    assert formula.num_clauses < 2 * 90
