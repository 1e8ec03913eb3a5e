"""Whatever detection finds, the result means what the input did."""

from dataclasses import replace
from itertools import combinations, count

import numpy as np
import pytest
from catalogue_cases import DEFAULTS
from detection_oracle import assert_equivalent, clauses_of, hidden, implies, single
from hypothesis import given, settings
from hypothesis import strategies as st
from small_problems import formula_of, optimum, problems, solutions

from cardlab import detect
from cardlab.detection import budget
from cardlab.detection.detect import METHODS
from cardlab.encoders.apply import encode_problem
from cardlab.encoders.catalogue import resolve
from cardlab.formula.errors import UnsupportedError
from cardlab.formula.problem import Constraint, Objective, Problem
from cardlab.formula.shuffle import shuffled
from cardlab.instances.pigeonhole import pigeonhole

PLANTED = ["binomial", "sequential", "totalizer", "card3", "binary", "commander", "adder", "bdd"]
PLANTED_AT_MOST_ONE = ["ladder", "nested", "product", "bimander"]


@st.composite
def random_formulas(draw):
    """Short clauses, mostly negative, so that cliques are common; some are degenerate."""
    n = draw(st.integers(3, 9))
    literal = st.sampled_from([*range(-n, 0), *range(-n, 0), *range(1, n + 1)])
    clauses = draw(st.lists(st.lists(literal, min_size=2, max_size=3), max_size=30))
    for group in draw(st.lists(st.lists(literal, min_size=3, max_size=6), max_size=3)):
        clauses += combinations(group, draw(st.integers(2, 3)))
    return formula_of(n, clauses + draw(st.lists(st.lists(literal, max_size=5), max_size=2)))


@st.composite
def damaged_encodings(draw):
    """Encodings with clauses lost, changed or added, which must not pass for the real thing."""
    n = draw(st.integers(4, 7))
    cnf = formula_of(n, [])
    for _ in range(draw(st.integers(1, 2))):
        members = draw(st.permutations(range(1, n + 1)))[: draw(st.integers(4, n))]
        k = draw(st.integers(1, len(members) - 2))
        problem = Problem(cnf)
        problem.between(members, draw(st.sampled_from([0, 0, 1, k])), k)
        name = draw(st.sampled_from(PLANTED + PLANTED_AT_MOST_ONE * (k == 1)))
        cnf = encode_problem(problem, resolve(name)).cnf
    clauses, top = list(cnf), cnf.num_variables
    literal = st.integers(-top, top).filter(bool)
    for _ in range(draw(st.integers(0, 2))):
        clause = clauses.pop(draw(st.integers(0, len(clauses) - 1)))
        clauses += draw(st.sampled_from([[], [[*clause, draw(literal)]], [clause[1:] or clause]]))
    clauses += draw(st.lists(st.lists(literal, min_size=1, max_size=5), max_size=2))
    return shuffled(Problem(formula_of(top, clauses)), draw(st.integers(0, 99)), True)[0].cnf


def check_every_way(cnf, max_k=None):
    for method in METHODS:
        assert_equivalent(cnf, detect(cnf, method, max_k))
    assert_equivalent(cnf, detect(cnf, max_k=max_k, drop_encodings=True))


@settings(max_examples=150)
@given(random_formulas(), st.sampled_from([None, 1, 2]))
def test_random_formulas(cnf, max_k):
    check_every_way(cnf, max_k)


@settings(max_examples=80)
@given(damaged_encodings(), st.sampled_from([None, None, 1]))
def test_damaged_encodings(cnf, max_k):
    check_every_way(cnf, max_k)


@pytest.mark.parametrize("encoding", DEFAULTS, ids=str)
def test_every_encoding(encoding):
    checked = 0
    for shape in [(9, 0, 1), (7, 0, 2), (6, 2, 3), (6, 2, 6)]:
        try:
            cnf = hidden(single(*shape), encoding.name, seed=1)[0].cnf
        except UnsupportedError:
            continue
        check_every_way(cnf)
        checked += 1
    assert checked


@settings(max_examples=60)
@given(problems(objective=True), st.sampled_from(METHODS))
def test_constraints_and_objective_of_the_input_stay(problem, method):
    after = detect(problem, method).problem
    assert [m.tolist() for m in solutions(after)] == [m.tolist() for m in solutions(problem)]
    assert optimum(after) == optimum(problem)


@pytest.mark.parametrize("use", ["objective", "soft clause", "constraint"])
def test_a_variable_with_another_use_is_not_dropped(use):
    problem = encode_problem(single(8, 0, 2), resolve("sequential"))
    assert 15 in detect(problem, drop_encodings=True).dropped
    if use == "constraint":
        problem.constraints.append(Constraint(np.array([15, 1, 2], np.int32), 0, 1))
    elif use == "objective":
        problem.objective = Objective(np.array([15], np.int32))
    else:
        problem.objective = Objective(soft=formula_of(15, [[15]]))
    assert 15 not in detect(problem, drop_encodings=True).dropped


def test_an_encoding_that_forbids_one_set_too_many_is_not_dropped():
    """One of 27,405 sets of four, which random questions will not meet."""
    cnf = encode_problem(single(30, 0, 4), resolve("sequential")).cnf
    register = 30 + 28 * 4 + 4  # four of the first 29 are true
    cnf = formula_of(cnf.num_variables, [*cnf, [-3, -11, -17, -register]])
    after = clauses_of(detect(cnf, drop_encodings=True))
    assert implies(after, [[-3, -11, -17, -29]])
    assert not implies(after, [[-3, -11, -18, -29]])


@pytest.mark.parametrize("method", METHODS)
def test_when_time_runs_out_what_was_found_stands(method, monkeypatch):
    """The clock ticks once for each look at it."""
    problem = pigeonhole(4, 1, False, pigeons=4).problem
    problem.at_most(problem.cnf.fresh(5), 2)
    cnf = encode_problem(problem, resolve("binomial" if method != "default" else "sequential")).cnf
    clock = count()
    monkeypatch.setattr(budget, "process_time", lambda: next(clock))
    whole = detect(cnf, method, seconds=1e9)
    ticks, sizes = next(clock), set()
    assert whole.complete
    for seconds in range(0, ticks - 5, max(1, ticks // 20)):
        start = next(clock)
        found = detect(cnf, method, seconds=seconds)
        assert next(clock) - start <= seconds + 5
        assert not found.complete
        assert "time ran out" in found.summary()
        assert_equivalent(cnf, found)
        sizes.add(len(found.constraints))
    assert any(0 < size < len(whole.constraints) for size in sizes)


def test_the_oracle_refutes_wrong_results():
    cnf = encode_problem(single(5, 0, 2), resolve("binomial")).cnf
    found = detect(cnf)
    for k in (1, 3):
        wrong = replace(found, constraints=[Constraint(found.constraints[0].literals, 0, k)])
        with pytest.raises(AssertionError):
            assert_equivalent(cnf, wrong)
    cnf = encode_problem(single(5, 0, 2), resolve("sequential")).cnf
    with pytest.raises(AssertionError, match="dropped variables"):
        assert_equivalent(cnf, replace(detect(cnf, drop_encodings=True), constraints=[]))
