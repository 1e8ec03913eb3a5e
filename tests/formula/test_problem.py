import itertools

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from cardlab.formula.cnf import Formula, holds
from cardlab.formula.formats.digits import clause_lines
from cardlab.formula.plain import plain
from cardlab.formula.problem import Problem
from cardlab.formula.shuffle import shuffled

literals = st.lists(st.sampled_from([1, -1, 2, -2, 3, -3, 4, -4]), max_size=4)
constraints = st.tuples(literals, st.integers(-1, 4), st.integers(-1, 5))
parts = st.lists(literals, max_size=3), st.lists(constraints, max_size=2)


def problem_of(clauses, bounded):
    problem = Problem(Formula(4))
    for clause in clauses:
        problem.cnf.add_rows(clause)
    for constraint in bounded:
        problem.between(*constraint)
    return problem


def solutions(problem):
    assignments = itertools.product([False, True], repeat=problem.cnf.num_variables)
    models = (np.array([False, *values]) for values in assignments)
    return [model for model in models if problem.violation(model) is None]


def over_inputs(models):
    return sorted(tuple(model[1:5].tolist()) for model in models)


@given(*parts)
def test_violation_agrees_with_the_definition(clauses, bounded):
    def true(members, values):
        return sum(values[abs(literal) - 1] == (literal > 0) for literal in members)

    assert over_inputs(solutions(problem_of(clauses, bounded))) == [
        values
        for values in itertools.product([False, True], repeat=4)
        if all(true(clause, values) for clause in clauses)
        and all(lower <= true(members, values) <= upper for members, lower, upper in bounded)
    ]


@given(st.lists(literals, max_size=2), constraints)
def test_plain_constraints_keep_the_solutions(clauses, constraint):
    problem = problem_of(clauses, [constraint])
    result = plain(problem)
    assert over_inputs(solutions(result)) == over_inputs(solutions(problem))
    for each in result.constraints:
        assert 0 == each.lower < each.upper < len(set(np.abs(each.literals))) - 1


@given(*parts, st.integers(0, 99), st.booleans())
def test_shuffling_keeps_the_solutions(clauses, bounded, seed, flip):
    problem = problem_of(clauses, bounded)
    result, renamed = shuffled(problem, seed, flip)
    back = [holds(renamed, model) for model in solutions(result)]
    assert over_inputs(back) == over_inputs(solutions(problem))


@given(st.lists(st.lists(st.integers(-1_200_000, 1_200_000).filter(bool), max_size=4), max_size=5))
def test_clauses_are_written_as_python_writes_them(clauses):
    cnf = Formula(max((abs(literal) for clause in clauses for literal in clause), default=0))
    for clause in clauses:
        cnf.add_rows(clause)
    expected = "".join(" ".join(map(str, [*clause, 0])) + "\n" for clause in clauses)
    assert b"".join(clause_lines(cnf)).decode() == expected
    assert list(cnf) == clauses
