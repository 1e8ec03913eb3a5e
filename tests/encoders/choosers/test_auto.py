"""`auto` keeps exactly the models, whatever its search finds and wherever that stops."""

import itertools
import random
from pathlib import Path

import numpy as np
import pytest
from pysat.solvers import Solver

from cardlab import Formula, at_most, write_problem
from cardlab.encoders import memory
from cardlab.encoders.apply import encode_problem, problem_size
from cardlab.encoders.catalogue import resolve
from cardlab.encoders.choosers import auto
from cardlab.encoders.choosers.fastest import Fastest
from cardlab.encoders.choosers.rows import as_meant
from cardlab.encoders.groups.finding import grouped_constraints
from cardlab.encoders.orders import cores
from cardlab.encoders.whole import encode
from cardlab.formula.errors import InputError, TooLargeError, UnsupportedError
from cardlab.formula.formats.files import read_problem
from cardlab.formula.problem import Problem
from cardlab.formula.shuffle import shuffled
from cardlab.instances.knapsack import knapsack
from cardlab.instances.pigeonhole import pigeonhole
from cardlab.instances.vertex_cover import vertex_cover

AUTO = resolve("auto")
SHUFFLED = {"order": "shuffled"}
EXAMPLE = Path(__file__).parents[3] / "examples" / "formulas" / "cover-1.knf"


@pytest.fixture
def always_searching(monkeypatch):
    """Problems small enough to enumerate would never get past the probe."""
    monkeypatch.setattr(auto, "_is_easy", lambda problem, encoded: False)
    monkeypatch.setattr(auto, "_SHORTEST_SEARCHED", 3)


def random_problem(seed, n=9):
    """Clauses that push most of a constraint's literals up, and a bound near their least sum."""
    draw, problem = random.Random(seed), Problem(Formula(n))
    x = [draw.choice((v, -v)) for v in range(1, n + 1)]
    for _ in range(draw.randint(4, 16)):
        members = draw.sample(x, draw.choice((2, 2, 3, 3, 4)))
        problem.cnf.add_clause([-m if draw.random() < 0.12 else m for m in members])
    for _ in range(draw.choice((1, 1, 2))):
        literals = draw.sample(x, draw.randint(n - 2, n))
        literals += draw.choices([*x, -x[0]], k=draw.choice((0, 0, 2)))
        weights = draw.choice((None, None, [draw.choice((1, 2, 3, 7, -2, 0)) for _ in literals]))
        total = sum(weights) if weights else len(literals)
        upper = round(total * draw.uniform(0.25, 0.7))
        lower = draw.choice((None, None, upper, upper - 1))
        guard = draw.choice((None, None, None, draw.choice(x)))
        if draw.random() < 0.5:
            problem.between(literals, lower, upper, weights=weights, only_if=guard)
        else:
            most = None if lower is None else total - lower
            negated = [-literal for literal in literals]
            problem.between(negated, total - upper, most, weights=weights, only_if=guard)
    return problem


def models(problem):
    table = np.array(list(itertools.product((False, True), repeat=problem.cnf.num_variables)))

    def true(literals):
        return table[:, np.abs(literals) - 1] == (np.array(literals) > 0)

    kept = np.all([true(clause).any(axis=1) for clause in problem.cnf], axis=0)
    for each in problem.constraints:
        sums = true(each.literals) @ np.array(each.weights or [1] * len(each.literals))
        waived = ~true([each.guard])[:, 0] if each.guard else False
        kept &= (each.lower <= sums) & (sums <= each.upper) | waived
    return set(map(tuple, table[kept].tolist()))


def projected_models(cnf, n):
    found = set()
    with Solver("minisat22", [*cnf, [n, -n]]) as solver:
        while solver.solve():
            model = (solver.get_model() + [-v for v in range(1, n + 1)])[:n]
            found.add(tuple(literal > 0 for literal in model))
            solver.add_clause([-literal for literal in model])
    return found


@pytest.mark.parametrize("steps", [0, 1500, 1_000_000])
def test_it_keeps_exactly_the_models(steps, always_searching, monkeypatch):
    monkeypatch.setattr(cores, "_steps", lambda rest: steps)
    trees = orders = satisfiable = 0
    for seed in range(steps, steps + 90):
        problem = random_problem(seed)
        prepared, expected = AUTO.prepare(problem), models(problem)
        assert not prepared.problem.constraints
        assert projected_models(prepared.problem.cnf, 9) == expected, seed
        trees += any("a tree along" in line for line in prepared.choices)
        orders += any("the order of" in line for line in prepared.choices)
        satisfiable += bool(expected)
    assert trees > 30 and orders > 0 and 30 < satisfiable < 90


def solved_within(cnf, conflicts):
    with Solver("minisat22", cnf) as solver:
        solver.conf_budget(conflicts)
        return solver.solve_limited()


@pytest.mark.parametrize("slack", [0, 1])
def test_it_makes_a_scrambled_bound_easy_and_leaves_the_answer_to_the_solver(slack):
    problem = vertex_cover(40, slack, scrambled=True, seed=1).problem
    assert slack or solved_within(encode(problem, "modulo-totalizer"), 2000) is None
    encoded = encode(problem)
    assert solved_within(encoded, 2000) is bool(slack)
    assert all(clause for clause in encoded)
    assert not [c for c in encoded if len(c) == 1 and abs(c[0]) <= problem.cnf.num_variables]


def test_the_same_problem_gives_the_same_bytes_and_stays_as_it_is():
    problem = vertex_cover(40, 0, scrambled=True, seed=2).problem
    before = problem.cnf.flat().copy(), list(problem.constraints)
    first, second = (encode_problem(problem, AUTO).cnf for _ in range(2))
    assert np.array_equal(first.flat(), second.flat())
    assert np.array_equal(problem.cnf.flat(), before[0]) and problem.constraints == before[1]
    assert problem_size(problem, AUTO).clauses == first.num_clauses - problem.cnf.num_clauses


def test_no_search_where_the_probe_succeeds_or_no_constraint_stands_out(monkeypatch):
    monkeypatch.setattr(auto, "binding_side", None)
    for instance in (vertex_cover(40, 9, False, 0), pigeonhole(12, 1, False)):
        (choice,) = AUTO.prepare(instance.problem).choices
        assert choice.startswith("auto chose, for at most") and "core" not in choice


def test_many_constraints_in_random_order_are_put_in_order():
    problem = encode_problem(pigeonhole(10, 1, False).problem, resolve("native", SHUFFLED))
    prepared = AUTO.prepare(problem)
    assert prepared.choices[0] == "auto chose the order by proximity"
    with Solver("cadical195", prepared.problem.cnf) as solver:
        solver.conf_budget(30_000)
        assert solver.solve_limited() is False


def test_a_good_order_stays_although_its_variables_are_renamed():
    problem, _ = shuffled(pigeonhole(10, 1, False).problem, 1)
    assert not any("proximity" in line for line in AUTO.prepare(problem).choices)


def test_a_tree_that_would_be_too_large_gives_way_to_the_order(always_searching, monkeypatch):
    monkeypatch.setattr(auto, "_TREE_CLAUSES", 0)
    monkeypatch.setattr(auto, "_TREE_CLAUSES_PER_LITERAL", 0)
    choices = AUTO.prepare(vertex_cover(6, 1, True, 0).problem).choices
    assert "auto chose, for at most 12 of 18: the order of 6 cores" in choices


def test_the_call_for_a_whole_problem(capfd):
    formula = encode(EXAMPLE)
    assert solved_within(formula, 2000) is False
    assert capfd.readouterr() == ("", "")
    with pytest.raises(InputError, match="auxiliary"):
        formula.add_clause([49])
    with pytest.raises(InputError, match="a Problem or the path of a file, not Formula"):
        encode(formula)
    with pytest.raises(UnsupportedError, match="native gives no clauses"):
        encode(EXAMPLE, "native")


def test_one_constraint_gets_a_construction_by_its_shape():
    formula = Formula(6)
    assert at_most(formula, range(1, 7), 2, "auto") != "auto"
    assert len(projected_models(formula, 6)) == 1 + 6 + 15


@pytest.mark.parametrize("order", ["given", "cores", "proximity", "occurrence"])
def test_large_variable_numbers_cost_no_memory_and_change_no_clause(order, always_searching):
    """With arrays or a solver as long as the largest number, this would take over 100 GB."""
    dense, gap = vertex_cover(6, 1, True, 0).problem, 100_000_000
    n, (bound,) = dense.cnf.num_variables, dense.constraints
    sparse = Problem(Formula(n * gap))
    sparse.cnf.add_clauses([x * gap for x in clause] for clause in dense.cnf)
    sparse.between(bound.literals * gap, bound.lower, bound.upper)
    name = "auto" if order == "given" else "totalizer"
    expected, flat = (encode(each, name, order=order).flat() for each in (dense, sparse))
    back = np.where(abs(flat) > n * gap, abs(flat) - n * gap + n, abs(flat) // gap)
    assert np.array_equal(np.sign(flat) * back, expected)


def test_a_first_encoding_that_would_not_fit_is_no_reason_to_refuse(monkeypatch):
    problem = vertex_cover(400, 0, False, 0).problem
    monkeypatch.setattr(memory, "_ALWAYS_FITS", 0)
    monkeypatch.setattr(memory, "free_memory", lambda: 100_000)
    with pytest.raises(TooLargeError):
        encode_problem(problem, Fastest())
    assert solved_within(encode(problem), 2000) is False


def test_the_sum_of_knapsack_constraints_keeps_the_models():
    draw, summed = random.Random(0), 0
    for _ in range(40):
        problem, x = Problem(Formula(9)), [draw.choice((v, v, -v)) for v in range(1, 10)]
        problem.cnf.add_clause(x[:3] + x[5:])
        for first in draw.sample((0, 3, 6), draw.randint(0, 3)):
            problem.between(x[first : first + 3], draw.randint(0, 1), 1)
        planted = [draw.choice(x[first : first + 3]) for first in (0, 3, 6)]
        for _ in range(draw.randint(2, 4)):
            weights = [draw.randint(-100, 900) for _ in x]
            edge = sum(w for literal, w in zip(x, weights, strict=True) if literal in planted)
            bounds = draw.choice([(None, edge), (edge, None), (edge, edge + 300), (edge + 1, None)])
            problem.between(x, *bounds, weights=weights)
        prepared = AUTO.prepare(problem)
        assert projected_models(prepared.problem.cnf, 9) == models(problem)
        summed += any("a weighted sum" in line for line in prepared.choices)
    assert summed > 8


def test_the_sum_refutes_a_knapsack_that_its_constraints_alone_make_hard():
    problem = knapsack(50, 5, 100, "unsatisfiable", 0).problem
    assert solved_within(encode(problem, "watchdog"), 1000) is None
    assert solved_within(encode(problem), 1000) is False


@pytest.mark.parametrize("guard", [None, 10])
def test_two_bounds_in_a_row_are_encoded_as_one_range(guard):
    whole, halves, x = Problem(Formula(10)), Problem(Formula(10)), np.arange(1, 10)
    whole.between(x, 3, 5, only_if=10)
    halves.at_least(x, 3, only_if=10)
    halves.at_least(-x, 4, only_if=guard)
    halves.cnf.add_clause([1, 2])
    whole.cnf.add_clause([1, 2])
    assert (list(encode(halves)) == list(encode(whole))) == (guard == 10)
    assert projected_models(encode(halves), 10) == models(halves)


def test_conditions_written_as_weights_keep_the_models(monkeypatch):
    draw, guarded, joined, several = random.Random(0), 0, 0, 0
    for trial in range(300):
        if trial == 100:  # rows this short would otherwise stay whole if they have weights
            monkeypatch.setattr("cardlab.encoders.choosers.rows.has_table", lambda weights: False)
        problem = Problem(Formula(8))
        x = [draw.choice((v, -v)) for v in draw.sample(range(1, 9), 8)]
        weights = draw.choice(([1] * 5, [2] * 5, draw.choices((1, 2, 3, 5, -2), k=5)))
        conditions, least = x[5 : draw.choice((6, 6, 7))], sum(w for w in weights if w < 0)
        k, guard = (
            draw.randint(least + 1, sum(map(abs, weights)) + least),
            draw.choice((None, x[7])),
        )
        # One less than enough is no condition, and must not be taken for one.
        big = [k - least + draw.choice((0, 0, 0, 9, -1)) for _ in conditions]
        problem.at_least(x[:5] + conditions, k, weights=weights + big, only_if=guard)
        if draw.random() < 0.6:
            others = draw.choice((conditions, [-each for each in conditions]))
            upper, far = k + draw.randint(-1, 2), [-30] * len(others)
            problem.at_most(x[:5] + others, upper, weights=weights + far, only_if=guard)
        assert projected_models(encode(problem), 8) == models(problem), trial
        meant = as_meant(problem)
        guarded += any(each.guard not in (None, guard) for each in meant.constraints)
        joined += any(each.lower > 0 and each.upper < each.total for each in meant.constraints)
        several += meant.cnf.num_variables > 8
    assert guarded > 100 and joined > 5 and several > 30


@pytest.mark.parametrize("weights", [None, [1 + i * i % 7 for i in range(20)]])
def test_an_opb_file_gives_as_many_clauses_as_the_problem_in_memory(weights, tmp_path):
    problem, x = Problem(Formula(23)), range(1, 21)
    problem.at_least(x, 12, weights=weights, only_if=21)
    problem.at_most(x, 11, weights=weights, only_if=-21)
    problem.between([-v for v in x], 8, 9, weights=weights, only_if=22)
    problem.at_most(x, 14, weights=weights, only_if=[22, 23])
    write_problem(problem, tmp_path / "p.opb")
    assert encode(tmp_path / "p.opb").num_clauses == encode(problem).num_clauses
    recovered = as_meant(read_problem(tmp_path / "p.opb")).constraints
    assert {each.guard for each in recovered} == {21, -21, 22, 24}


def test_variables_in_every_constraint_do_not_hide_the_groups(monkeypatch):
    monkeypatch.setattr("cardlab.encoders.groups.exclusions._MOST_LOADED", 0)
    problem = Problem(Formula(602))
    for first in range(3, 603, 4):
        problem.at_most([1, 2, first], 1)
        problem.at_most([1, 2, *range(first, first + 4)], 9, weights=[2, 3, 4, 5, 6, 7])
    found = grouped_constraints(problem)[1::2]
    assert [each.groups[0].literals for each in found] == [[1, 2, v] for v in range(3, 603, 4)]
