"""Constraints with at-most-one groups, against brute force: their models and their propagation."""

import doctest
import itertools
import random
from pathlib import Path

import pytest
from pysat.solvers import Solver

from cardlab import Formula, Problem, at_least, at_most, between, encode, exactly
from cardlab.formula.errors import InputError

ARC_CONSISTENT = ["bdd", "sequential", "totalizer", "smallest-propagating"]
FIVE = ["bdd", "sequential", "totalizer", "modulo-totalizer", "watchdog"]
ALL = [
    *((name, {}) for name in [*FIVE, "adder", "smallest", "smallest-propagating", "auto"]),
    ("adder", {"one_way": True}),
    ("modulo-totalizer", {"modulus": 3}),
    ("bdd", {"order": "shuffled"}),
]


def random_groups(draw, most=4):
    """Groups of literals with either sign, which cover the variables from 1 on."""
    numbers = itertools.count(1)
    sizes = draw.choices((1, 2, 3, 3), k=draw.randint(2, most))
    return [[next(numbers) * draw.choice((1, 1, -1)) for _ in range(size)] for size in sizes]


def respecting(groups, exact=()):
    """Every assignment with at most one true literal in each group, or exactly one."""
    options = ([*group, *[None] * (group not in exact)] for group in groups)
    for chosen in itertools.product(*options):
        yield [x if x in chosen else -x for group in groups for x in group]


def weight_of(true, literals, weights):
    return sum(weight for literal, weight in zip(literals, weights, strict=True) if literal in true)


@pytest.mark.parametrize(("name", "parameters"), ALL, ids=str)
def test_every_assignment_that_keeps_the_promise(name, parameters):
    draw = random.Random(name)
    for _ in range(30):
        groups = random_groups(draw)
        literals = [x for group in groups for x in group]
        n, scale = len(literals), draw.choice([5, 40] + [10**22] * (name != "sequential"))
        literals += draw.choices([*literals, -literals[0]], k=draw.choice((0, 0, 2)))
        weights = [draw.choice((1, 1, 1, 1, -1, 0)) * draw.randint(1, scale) for _ in literals]
        cases = list(respecting(groups))
        edge, far = weight_of(draw.choice(cases), literals, weights), 20 * scale
        lower, upper = draw.choice([(-far, edge), (edge, far), (edge, edge), (edge, edge + scale)])
        guard = draw.choice((None, None, n + 1, -literals[0]))
        formula = Formula(n + 1)
        arguments = {"weights": weights, "only_if": guard, "groups": groups, **parameters}
        between(formula, literals, lower, upper, name, **arguments)
        with Solver("minisat22", formula) as solver:
            for true in ([*case, last] for case in cases for last in (n + 1, -n - 1)):
                holds = lower <= weight_of(true, literals, weights) <= upper
                assert solver.solve(true) == (holds or (guard is not None and guard not in true))


@pytest.mark.parametrize("name", ARC_CONSISTENT)
@pytest.mark.parametrize("found", [False, True])
def test_propagation_finds_every_literal_that_follows(name, found):
    """From true and false literals alike, with weights of both signs, and exactly-one groups."""
    draw, inferred = random.Random(4), 0
    for _ in range(25):
        groups = random_groups(draw)
        exact = [group for group in groups if found and len(group) > 1 and draw.random() < 0.5]
        literals = [x for group in groups for x in group]
        n, weights = len(literals), [draw.randint(-12, 12) or 13 for _ in literals]
        cases = list(respecting(groups, exact))
        k = weight_of(draw.choice(cases), literals, weights)
        formula = Formula(n + 1)
        formula.add_clauses([-a, -b] for g in groups for a, b in itertools.combinations(g, 2))
        formula.add_clauses(exact)
        if found:
            problem = Problem(formula)
            problem.at_most(literals, k, weights=weights)
            formula = encode(problem, name, use_groups=True)
        else:
            at_most(formula, literals, k, name, weights=weights, groups=groups)
        models = [set(true) for true in cases if weight_of(true, literals, weights) <= k]
        # PySAT does not report what follows without assumptions, so every clause gets one.
        with Solver("minisat22", [[*clause, -n - 1] for clause in formula]) as solver:
            for _ in range(25):
                given = draw.sample(draw.choice(cases), draw.randint(0, n - 1))
                left = [model for model in models if model.issuperset(given)]
                consistent, implied = solver.propagate([n + 1, *given])
                assert consistent == bool(left), (groups, exact, weights, k, given)
                if left:
                    assert set.intersection(*left) <= set(implied), (groups, weights, k, given)
                    inferred += len(set.intersection(*left)) - len(given)
    assert inferred > 300


@pytest.mark.parametrize("name", FIVE)
def test_long_constraints_are_smaller_and_right_at_the_edge(name):
    draw = random.Random(5)
    groups = [list(range(first, first + 6)) for first in range(1, 120, 6)]
    x, weights = range(1, 121), draw.choices(range(1, 20), k=120)
    for add, sign in ((at_most, 1), (at_least, -1)):
        chosen = [draw.choice(group) for group in groups]
        k, plain, grouped = weight_of(chosen, x, weights), Formula(), Formula()
        add(plain, x, k, name, weights=weights)
        add(grouped, x, k, name, weights=weights, groups=groups)
        assert grouped.num_clauses < plain.num_clauses
        with Solver("minisat22", grouped) as solver:
            for _ in range(20):
                true = [draw.choice(groups[0]), *chosen[1:-1], draw.choice(groups[-1])]
                holds = sign * weight_of(true, x, weights) <= sign * k
                assert solver.solve([v if v in true else -v for v in x]) == holds


@pytest.mark.parametrize("name", [*FIVE, "commander"])
def test_groups_of_one_change_nothing_and_groups_need_no_weights(name):
    weights = None if name == "commander" else [9, 7, 7, 4, 3, 2]
    plain, singles, counted = Formula(), Formula(), Formula()
    exactly(plain, range(1, 7), 3 if weights is None else 16, name, weights=weights)
    groups = [[x] for x in range(1, 7)] + [[]]
    exactly(
        singles, range(1, 7), 3 if weights is None else 16, name, weights=weights, groups=groups
    )
    assert list(plain) == list(singles)
    at_most(counted, range(1, 7), 2, name, groups=(groups := [[1, 2], [3, 4], [5, 6]]))
    with Solver("minisat22", counted) as solver:
        for true in respecting(groups):
            assert solver.solve(true) == (sum(x > 0 for x in true) <= 2)


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ([[1, 2], [2, 3]], "must not overlap, but the literal 2 is in groups 1 and 2"),
        ([[1, 1]], "group 1 names the literal 1 twice"),
        ([[1, 2], [3, 9]], "group 2 names the literal 9, which is not in the constraint$"),
        ([[1, -2]], r"not in the constraint \(the constraint has 2\)"),
        ([1, 2], "list of lists of literals, such as"),
        (3, "list of lists of literals, not 3"),
        ([[1, 0]], "0 is not a literal"),
    ],
)
@pytest.mark.parametrize("name", ["bdd", "commander"])
def test_faulty_groups_leave_the_formula_as_it_was(groups, message, name):
    formula = Formula(3)
    with pytest.raises(InputError, match=message):
        at_most(formula, [1, 2, 3, 4], 6, name, weights=[2, 3, 4, 5], groups=groups)
    assert (formula.num_variables, formula.num_clauses) == (3, 0)


def test_the_example_in_the_manual():
    page = Path(__file__).parents[3] / "docs" / "groups.md"
    failed, attempted = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert attempted and not failed
