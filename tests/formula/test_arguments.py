"""Arrays and tables mean what their cells say."""

import numpy as np
import pandas as pd
import pytest
from small_problems import solutions

from cardlab import CardlabError, Formula, Problem

X, W = [[1, 2, 3], [4, 5, 6]], [[7, 8, 9], [10, 11, 12]]


def terms(literals, weights):
    problem = Problem()
    problem.at_most(literals, np.float64(20), weights=weights)
    (constraint,) = problem.constraints
    assert {type(n) for n in (*constraint.weights, constraint.upper)} == {int}
    return list(zip(constraint.literals.tolist(), constraint.weights, strict=True))


@pytest.mark.parametrize(
    "table",
    [
        list,
        np.array,
        np.asfortranarray,
        np.ravel,
        lambda rows: np.array(rows, np.float32),
        lambda rows: np.ma.array(rows),
        lambda rows: pd.DataFrame(rows, columns=[3, 2, 1]),
        lambda rows: pd.DataFrame(rows, dtype="Int64"),
        lambda rows: pd.DataFrame([np.ravel(rows)], dtype=float),
        lambda rows: pd.Series(np.ravel(rows), index=range(6, 0, -1), dtype=float),
        lambda rows: dict.fromkeys(np.ravel(rows).tolist()).keys(),
    ],
)
def test_any_table_gives_its_cells(table):
    expected = [(x, x + 6) for x in range(1, 7)]
    assert terms(table(X), table(W)) == terms(table(X), W) == terms(X, table(W)) == expected


@pytest.mark.parametrize(
    ("literals", "weights", "message"),
    [
        (np.array(X), np.array(W).T, r"shape \(2, 3\) and the weights \(3, 2\)"),
        (X, pd.DataFrame(W).T, "shape"),
        ([[1, 2], [3]], [[1], [2, 3]], "shape"),
        ([1, 2, 3], pd.Series([3, 2, None]), "weight at position 2 is missing"),
        ([1, 2], pd.Series([None, 2], dtype="Int64"), "weight at position 0 is missing"),
        (pd.DataFrame([[1, None]]), [1, 2], "literal at position 1 is missing"),
        ([1, 2], np.ma.array([1, 2], mask=[0, 1]), "masked"),
        ([1, 2], np.array([1, 2.0**53]), "too large for a float"),
        ([1, 2], np.array([1, np.inf]), "not inf"),
        (pd.Series({"a": 1, "b": 2}), pd.Series({"b": 5, "a": 6}), "different orders"),
        (pd.DataFrame(X), pd.DataFrame(W)[[2, 1, 0]], "different orders"),
    ],
)
def test_what_cannot_be_paired_is_refused(literals, weights, message):
    for call in (terms, Problem().minimize):
        with pytest.raises(CardlabError, match=message):
            call(literals, weights)


def test_clauses_from_tables(caplog):
    formula = Formula()
    formula.add_clauses(pd.DataFrame(X))
    formula.add_clause(pd.DataFrame([[-1.0, -2.0]], columns=[5, 6]))
    assert list(formula) == [*X, [-1, -2]] and not caplog.records
    with pytest.raises(CardlabError):
        formula.add_clause(pd.DataFrame(X, columns=[1, 2, 3]))
    formula.add_clause({1: 5, 2: 6})
    assert "keys of a dictionary" in caplog.text


@pytest.mark.parametrize(
    ("only_if", "count"),
    [([3, -4], 15), (np.array([3, 4]), 15), ([3], 14), ((3, 3), 14), ([3, -3], 16), ([], 12)],
)
def test_a_bound_holds_where_all_conditions_do(only_if, count):
    problem = Problem(Formula(4))
    problem.at_most([1, 2], 1, only_if=only_if)
    assert len(list(solutions(problem))) == count


def test_the_variable_for_several_conditions_is_not_the_users():
    problem = Problem()
    problem.at_most([1, 2], 1, only_if=[3, 4])
    with pytest.raises(CardlabError, match="variable 5 is an auxiliary"):
        problem.at_most([5, 6], 1)
