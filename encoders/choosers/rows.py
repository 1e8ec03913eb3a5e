"""Recovers the conditions and ranges that files can state only as plain inequalities."""

import numpy as np

from ...formula.cnf import Formula
from ...formula.normal import normal, normalised
from ...formula.problem import Constraint, Problem
from ..weighted.short_bdd import has_table


def as_meant(problem: Problem) -> Problem:
    """The problem in normal form, with conditions as guards and with opposite bounds as ranges."""
    result = normalised(problem)
    guarded = [new for old in result.constraints for new in _with_guard(old, result.cnf)]
    result.constraints = _with_ranges(guarded)
    return result


def _with_guard(row: Constraint, cnf: Formula) -> list[Constraint]:
    """A literal is a condition if the row holds whenever that literal is false.

    So `a + b + c + d + 3 g <= 4` becomes "if g, then at most 1 of a, b, c and d".
    """
    weights = row.weights
    if weights is None or row.lower > 0 or max(weights) < (excess := sum(weights) - row.upper):
        return [row]
    rest = tuple(weight for weight in weights if weight < excess)
    if has_table(weights) and (len(set(rest)) > 1 or len(rest) < len(weights) - 1):
        return [row]  # its small diagram decides on the conditions first, which is as good
    is_condition = np.array([weight >= excess for weight in weights])
    conditions = row.literals[is_condition].tolist() + [row.guard] * (row.guard is not None)
    guard = cnf.conjunction(conditions) if len(conditions) > 1 else conditions[0]
    x, upper = row.literals[~is_condition], sum(rest) - excess
    return normal(Constraint(x, 0, upper, rest if max(rest) > 1 else None, guard, row.tag), cnf)


def _with_ranges(constraints: list[Constraint]) -> list[Constraint]:
    """Two bounds in a row on the same literals become one, and can then share a counter."""
    joined: list[Constraint] = []
    for each in constraints:
        if joined and (both := _as_range(joined[-1], each)):
            joined[-1] = both
        else:
            joined.append(each)
    return joined


def _as_range(first: Constraint, second: Constraint) -> Constraint | None:
    x, y, n = first.literals, second.literals, len(first.literals)
    if first.weights or second.weights or not n or n != len(y) or abs(x[0]) != abs(y[0]):
        return None
    if (first.guard, first.tag) != (second.guard, second.tag):
        return None
    if np.array_equal(x, y):
        lower, upper = second.lower, second.upper
    elif np.array_equal(x, -y):
        lower, upper = n - second.upper, n - second.lower
    else:
        return None
    lower, upper = max(first.lower, lower), min(first.upper, upper)
    return Constraint(x, lower, upper, None, first.guard, first.tag)
