"""A Formula inside a PySAT program."""

import contextlib
import copy
import io
import itertools
import random

import numpy as np
import pytest
from pysat.card import CardEnc
from pysat.formula import CNF, WCNF, CNFPlus, IDPool
from pysat.solvers import Solver

from cardlab import (
    CardlabError,
    Formula,
    Problem,
    UnaryCounter,
    at_most,
    detect,
    encode,
    read_problem,
    solve,
    write_problem,
)


@pytest.mark.parametrize("seed", range(8))
def test_a_pool_and_a_formula_never_reuse_a_variable(seed):
    draw = random.Random(seed)
    pool = IDPool(start_from=draw.choice([1, 4]), occupied=[[9, 12]] * (seed % 2))
    x = [pool.id(("x", i)) for i in range(5)]
    formula, used = Formula(pool=pool), {*x, *range(9, 13 if seed % 2 else 9)}

    def claim(variables):
        assert not used & (new := set(variables) - set(x)) and new
        used.update(new)

    for step in range(20):
        before = formula.num_clauses
        match draw.randrange(7):
            case 0:
                claim([pool.id(("y", step))])
            case 1:
                claim(formula.new_variables(2))
            case 2:
                clauses = CardEnc.atmost(x, 2, vpool=pool)
                claim(abs(literal) for clause in clauses for literal in clause)
                formula.add_clauses(clauses)
            case 3:
                pool.occupy(pool.top + 2, pool.top + 3)
                claim([pool.top + 2, pool.top + 3])
                formula.new_variables(0)
            case 4:
                claim([max(used) + 2])
                formula.add_clause([max(used)])
            case _:
                at_most(formula, x, 2, "totalizer")
                claim(abs(literal) for clause in list(formula)[before:] for literal in clause)
        assert formula.num_variables >= max(used)


def pooled_problem():
    pool = IDPool()
    problem, x = Problem(pool=pool), [pool.id(index) for index in range(10)]
    problem.at_most(x, 3)
    return pool, problem, x


@pytest.mark.parametrize(
    "derive",
    [
        encode,
        lambda problem: encode(problem, "totalizer", order="cores"),
        lambda problem: encode(problem, {"name": "per-tag", "tags": {"cardinality": "auto"}}),
        lambda problem: encode(problem.copy()),
        lambda problem: encode(problem).copy(),
        lambda problem: copy.copy(encode(problem)),
    ],
)
def test_the_pool_stays_safe_beside_a_derived_formula(derive):
    pool, problem, x = pooled_problem()
    formula = derive(problem)
    assert formula.new_variables(1)[0] + 1 == pool.id("next")
    formula.extend(CardEnc.atleast(x, 2, vpool=pool))
    with Solver("cadical195", formula) as solver:
        assert solver.solve([-pool.id("new"), *x[:3]])
        signs = itertools.product((1, -1), repeat=10)
        assert (
            sum(solver.solve([s * v for s, v in zip(row, x, strict=True)]) for row in signs) == 165
        )


def test_writing_and_solving_leave_the_pool_alone(tmp_path):
    pool, problem, x = pooled_problem()
    problem.at_most([x[0], x[0], x[1], x[2]], 2)
    problem.add_soft(x[:2])
    for name in ("a.knf", "a.opb", "a.cnfp"):
        write_problem(problem, tmp_path / name)
    assert len(solve(problem).model) == pool.top == problem.cnf.num_variables == 10


def test_clauses_from_any_iterable():
    def one_list_reused():
        row = []
        for clause in clauses:
            row[:] = clause
            yield row

    clauses = [[1, -2], [3, 4]]
    source = Formula()
    source.add_clauses(clauses)
    for given in (
        CNF(from_clauses=clauses),
        np.array(clauses),
        (iter(clause) for clause in clauses),
        one_list_reused(),
        source,
    ):
        formula = Formula()
        formula.add_clause([])
        for more in (given, [], [[]]):
            formula.add_clauses(more)
        assert (list(formula), formula.num_clauses) == ([[], *clauses, []], 4)
        assert formula.num_variables == 4
    declared = CNF(from_clauses=clauses)
    declared.nv = 7
    source.add_clauses(declared)
    assert source.num_variables == 7


def counting():
    formula = CNFPlus()
    formula.append([[1, 2, 3], 1], is_atmost=True)
    return formula


MISUSES = [
    *(
        lambda f, wrong=wrong: f.add_clauses(wrong)
        for wrong in (
            None,
            "1 2 0",
            [1, 2],
            [[1], [2, 0]],
            [[1], [2.0]],
            [[True]],
            [[[1]]],
            [[2**40]],
            [[1], [5]],
            np.ones((2, 2)) / 2,
            WCNF(),
            counting(),
        )
    ),
    *(lambda f, wrong=wrong: f.add_to(wrong) for wrong in (None, "cadical195", Solver, CNF())),
    *(lambda f, wrong=wrong: f.write(wrong) for wrong in (3, io.StringIO(), "", b"a")),
    *(lambda f, wrong=wrong: Formula(pool=wrong) for wrong in (3, IDPool, {})),
    lambda f: Formula(IDPool()),
    lambda f: f.add_clause(1),
    lambda f: f.add_clause(1, 2),
    lambda f: f.add_to(),
    lambda f: Formula(vpool=IDPool()),
    lambda f: f.new_variables("3"),
    lambda f: at_most([1, 2, 3], 1, 1),
    lambda f: at_most(CNF(), [1, 2], 1),
    lambda f: at_most(f, [1, 2, 3], 1, 1),
    lambda f: at_most(f, [1, 2, 3], 1, top_id=7),
    lambda f: at_most(f, [1, 2, 3], 1, "commander", group_size=[2]),
    lambda f: UnaryCounter(f, 3, 1),
    lambda f: read_problem(None),
    lambda f: write_problem(CNF(), "-"),
    lambda f: write_problem(f, "-", 3),
    lambda f: encode(3),
    lambda f: Problem(3),
    lambda f: Problem(f).at_most([1, 0], 1),
    lambda f: Problem(f).at_most([1, 2.5], 1),
    lambda f: Problem(f).at_most([1, 2], 1.5),
    lambda f: Problem(f).at_most(None, 1),
]


@pytest.mark.parametrize("misuse", MISUSES)
def test_misuse_is_a_cardlab_error_and_changes_nothing(misuse):
    formula = Formula()
    at_most(formula, [1, 2, 3, 4], 1, "sequential")
    before = list(formula), formula.num_variables
    with pytest.raises(CardlabError):
        misuse(formula)
    assert (list(formula), formula.num_variables) == before


def test_a_problem_declares_the_variables_of_its_constraints():
    problem = Problem()
    problem.at_most((v for v in range(1, 6)), 2, only_if=-7)
    assert problem.cnf.num_variables == 7


def test_writing_where_standard_output_is_only_text():
    with contextlib.redirect_stdout(io.StringIO()) as output:
        Formula(2).write("-")
    assert output.getvalue() == "p cnf 2 0\n"


def test_detection_keeps_the_pool():
    pool, problem, _ = pooled_problem()
    formula = encode(detect(encode(problem, "binomial")).problem, "totalizer")
    assert pool.id("new") == formula.num_variables > max(abs(x) for c in formula for x in c)


def test_the_habits_of_pysats_users():
    formula = Formula()
    formula.append([1, -2])
    formula.extend([[2, 3], [-3]])
    formula.extend(CNF(from_clauses=[[4]]))
    assert formula.clauses == [[1, -2], [2, 3], [-3], [4]]
    with Solver("minisat22", bootstrap_with=formula.clauses) as solver:
        assert solver.solve() and solver.get_model() == [1, 2, -3, 4]
    for change in (lambda: formula.clauses.append([5]), lambda: formula.clauses.extend([[5]])):
        with pytest.raises(CardlabError, match="formula.append"):
            change()
