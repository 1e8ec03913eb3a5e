"""Telling whether the literals of the constraints are in a meaningful order or a random one."""

from dataclasses import replace

import numpy as np

from ...formula.problem import Constraint, Problem
from ..choosing import choosing
from ..encoding import encoded_sides
from ..orders.permutation import permuted
from ..orders.proximity import by_proximity

_SHORTEST = 5  # fewer literals have too few orders to tell
_MANY_TURNS = 1 / 3  # a random order changes direction at two places of three
_FAR = 0.7  # of the distance that a random order puts between neighbours


@choosing()
def looks_unordered(problem: Problem) -> bool:
    """A quick test. Programs list variables by number, so the numbers seldom change direction."""
    lists = [each.literals for each in problem.constraints if _order_matters(each)]
    if not lists:
        return False
    rising = np.diff(np.abs(np.concatenate(lists))) > 0
    turns = rising[1:] != rising[:-1]
    owner = np.arange(len(lists)).repeat([len(literals) for literals in lists])
    return bool(turns[owner[2:] == owner[:-2]].mean() > _MANY_TURNS)


@choosing()
def in_proximity_order(problem: Problem) -> Problem | None:
    """The problem ordered by proximity, or None if the given order is close to that already."""
    orders = by_proximity(problem)
    distance = expected = 0.0
    for constraint, order in zip(problem.constraints, orders, strict=True):
        if _order_matters(constraint):
            distance += int((np.abs(np.diff(np.argsort(order))) - 1).sum())
            expected += (len(order) - 1) * (len(order) - 2) / 3
    if distance <= _FAR * expected:
        return None
    return replace(problem, constraints=list(map(permuted, problem.constraints, orders)))


def _order_matters(constraint: Constraint) -> bool:
    n = len(constraint.literals)
    counts = constraint.weights is None and n >= _SHORTEST
    return counts and bool(encoded_sides(n, constraint.lower, constraint.upper))
