"""What the linear relaxation says about a weighted sum: a lower bound, and reduced costs.

Adding multiples of the constraints to the sum gives an inequality that every model obeys, whatever
the multipliers. They are found in floating point and applied in exact integers, so poor ones cost
strength and never a model.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..formula.cnf import Literals
from ..formula.normal import normalised, sides, without_guard
from ..formula.objective import clause_lengths
from ..formula.problem import Constraint, Problem

_MOST_TERMS = 200_000
_LARGEST_WEIGHT = 10**100  # products of a few must fit in a float
_TERM_VISITS = 4e7  # the work of the iteration, about half a second
_MOST_STEPS, _STEPS_A_CHECK = 6000, 25
_RESOLUTION = 100  # the bound of the implied constraint, which decides the size of its encoding


@dataclass(frozen=True, eq=False)
class Relaxation:
    """In every model, scale * sum >= base + the weights of the true literals."""

    literals: Literals
    weights: list[int]
    base: int
    scale: int

    @property
    def lower_bound(self) -> int:
        return -(-self.base // self.scale)

    def free(self, bound: int) -> int:
        """How many of the literals can still be true when sum <= bound."""
        gap = bound * self.scale - self.base
        return sum(weight <= gap for weight in self.weights)

    def implied(self, bound: int) -> Constraint:
        """What follows from sum <= bound. Rounding its weights down keeps it true."""
        gap = bound * self.scale - self.base
        unit = max(gap // _RESOLUTION, 1)
        return Constraint(self.literals, 0, gap // unit, tuple(w // unit for w in self.weights))


class _Rows(NamedTuple):
    """A sparse system of inequalities, matrix * x >= bounds, in Python integers."""

    row: NDArray[np.intp]
    variable: NDArray[np.intp]
    coefficient: NDArray[np.object_]
    bounds: NDArray[np.object_]


def relaxation(problem: Problem, literals: Literals, weights: Sequence[int]) -> Relaxation | None:
    """Of the sum of the positive weights, over the problem's models. None if it is too large."""
    terms = len(problem.cnf.flat()) + sum(len(each.literals) for each in problem.constraints)
    if terms > _MOST_TERMS or not len(weights):
        return None
    rows = _rows(normalised(problem))
    largest = max(max(weights), np.abs(rows.coefficient).max(initial=1))
    if largest > _LARGEST_WEIGHT or not len(rows.row):
        return None
    costs = np.zeros(problem.cnf.num_variables + 1, object)
    signed = np.array(weights, object) * np.sign(literals).tolist()
    np.add.at(costs, np.abs(literals), signed)
    scale = largest << 24
    multipliers = np.array([int(y * scale) for y in _multipliers(rows, costs).tolist()], object)
    reduced = costs * scale
    np.subtract.at(reduced, rows.variable, multipliers[rows.row] * rows.coefficient)
    base = multipliers @ rows.bounds - scale * signed[signed < 0].sum() + reduced[reduced < 0].sum()
    variables = np.flatnonzero(reduced)
    costly = np.where(reduced[variables] > 0, variables, -variables).astype(np.int32)
    return Relaxation(costly, np.abs(reduced[variables]).tolist(), int(base), scale)


def _rows(problem: Problem) -> _Rows:
    flat = problem.cnf.flat()
    at_mosts = [without_guard(side) for each in problem.constraints for side in sides(each)]
    literals = np.concatenate([flat[flat != 0], *(-each.literals for each in at_mosts)])
    lengths = [*(clause_lengths(flat) - 1), *(len(each.literals) for each in at_mosts)]
    weights = [1] * (len(flat) - problem.cnf.num_clauses)
    for each in at_mosts:
        weights += each.weights or [1] * len(each.literals)
    row = np.repeat(np.arange(len(lengths)), np.array(lengths, np.intp))
    coefficient = np.array(weights, object) * np.sign(literals).tolist()
    bounds = np.array([1] * problem.cnf.num_clauses + [c.total - c.upper for c in at_mosts], object)
    np.add.at(bounds, row[literals < 0], coefficient[literals < 0])  # -x stands as 1 - x
    return _Rows(row, np.abs(literals).astype(np.intp), coefficient, bounds)


def _multipliers(rows: _Rows, exact_costs: NDArray[np.object_]) -> NDArray[np.float64]:
    """Nearly optimal duals, by restarted Halpern primal-dual hybrid gradient (Lu and Yang 2024)."""
    row, variable, m, n = rows.row, rows.variable, len(rows.bounds), len(exact_costs)
    costs, matrix = exact_costs.astype(float), rows.coefficient.astype(float)
    norms = np.maximum(np.sqrt(np.bincount(row, matrix**2, m)), 1)
    matrix, bounds = matrix / norms[row], rows.bounds.astype(float) / norms
    x_step = 1 / np.maximum(np.bincount(variable, np.abs(matrix), n), 1e-3)
    y_step = 1 / np.maximum(np.bincount(row, np.abs(matrix), m), 1e-3)

    def reduced(y: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.subtract(costs, np.bincount(variable, matrix * y[row], n), dtype=np.float64)

    def distance(difference: NDArray[np.float64], step: NDArray[np.float64]) -> float:
        return math.sqrt((difference * difference / step).sum())

    x = x_anchor = np.zeros(n)
    y = y_anchor = best = np.zeros(m)
    balance, best_value = max(float(np.abs(costs).mean()), 1.0), -math.inf
    age, first_residual = 0, math.inf
    for step in range(1, int(min(_MOST_STEPS, _TERM_VISITS / len(row)))):
        x_next = (x - x_step / balance * reduced(y)).clip(0, 1)
        x_reflected = 2 * x_next - x
        excess = bounds - np.bincount(row, matrix * x_reflected[variable], m)
        y_next = np.maximum(y + y_step * balance * excess, 0)
        if age % _STEPS_A_CHECK == 0:
            if (value := bounds @ y_next + np.minimum(reduced(y_next), 0).sum()) > best_value:
                best, best_value = y_next, value
            residual = distance(x_next - x, x_step) + distance(y_next - y, y_step) / balance
            if residual < 1e-6:
                break
            if not age:
                first_residual = residual
            elif residual < first_residual / 5 or age > step / 3:
                x_moved = distance(x_next - x_anchor, x_step)
                y_moved = distance(y_next - y_anchor, y_step)
                if min(x_moved, y_moved) > 1e-9:
                    balance = math.sqrt(balance * y_moved / x_moved)
                x, y, age = (x_anchor := x_next), (y_anchor := y_next), 0
                continue
        age += 1
        x = (age * x_reflected + x_anchor) / (age + 1)
        y = (age * (2 * y_next - y) + y_anchor) / (age + 1)
    return best / norms
