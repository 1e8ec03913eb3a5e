"""What the linear relaxation says about a weighted sum: a lower bound, and reduced costs.

Adding multiples of the constraints to the sum gives an inequality that every model obeys, whatever
the multipliers are. They are found in floating point and applied in exact integers, so inaccurate
multipliers can weaken the bound but never exclude a model.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..formula.cnf import Literals
from ..formula.normal import normalised, sides, without_guard
from ..formula.objective import clause_lengths
from ..formula.problem import Constraint, Problem

# The limits on terms and time, the penalty and the resolution are round numbers that no benchmark
# derives. They affect only the speed of a search.
_MOST_TERMS = 200_000  # larger problems are not narrowed
_LARGEST_WEIGHT = 10**100  # products of a few must fit in a float
_HIGHS_OPTIONS = {
    "output_flag": False,
    "solver": "ipx",
    "presolve": "off",  # it and crossover would both move the solution to the boundary
    "run_crossover": "off",
    "time_limit": 1.0,  # seconds, after which the multipliers so far are used
}
_PENALTY = 1e5  # for breaking a row, as a multiple of the largest cost
_RESOLUTION = 100  # the implied constraint is scaled to about this bound, to keep it small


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
        """A constraint that follows from sum <= bound. Rounding its weights down keeps it valid."""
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
    """The relaxation of minimising a sum with positive weights. None if it is too large."""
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
        weights += each.all_weights
    row = np.repeat(np.arange(len(lengths)), np.array(lengths, np.intp))
    coefficient = np.array(weights, object) * np.sign(literals).tolist()
    bounds = np.array([1] * problem.cnf.num_clauses + [c.total - c.upper for c in at_mosts], object)
    np.add.at(bounds, row[literals < 0], coefficient[literals < 0])  # -x is written 1 - x
    return _Rows(row, np.abs(literals).astype(np.intp), coefficient, bounds)


def _multipliers(rows: _Rows, exact_costs: NDArray[np.object_]) -> NDArray[np.float64]:
    """The relaxation's dual solution, from the interior-point method of HiGHS.

    An interior solution gives more literals a reduced cost than a vertex from the simplex method.
    """
    import highspy  # here, so that only the search's own process loads it

    m, n = len(rows.bounds), len(exact_costs)
    costs, matrix = exact_costs.astype(float), rows.coefficient.astype(float)
    cost_scale, row_scale = max(np.abs(costs).max(), 1.0), np.ones(m)
    np.maximum.at(row_scale, rows.row, np.abs(matrix))
    # HiGHS takes each row's entries together, and each variable only once in a row.
    cells, cell_of_term = np.unique(rows.row * n + rows.variable, return_inverse=True)
    entries = np.bincount(cell_of_term, matrix / row_scale[rows.row]).astype(float)
    starts, columns = np.searchsorted(cells, n * np.arange(m)), cells % n

    highs, each_row, infinite = highspy.Highs(), np.arange(m), np.full(m, np.inf)
    for name, value in _HIGHS_OPTIONS.items():
        highs.setOptionValue(name, value)
    highs.addVars(n, np.zeros(n), np.ones(n))
    highs.changeColsCost(n, np.arange(n), costs / cost_scale)
    lower = rows.bounds.astype(float) / row_scale
    highs.addRows(m, lower, infinite, len(entries), starts, columns, entries)
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        # Let each row be broken at a high price. The multipliers then give a very high bound.
        prices, ones = np.full(m, _PENALTY), np.ones(m)
        highs.addCols(m, prices, np.zeros(m), infinite, m, each_row, each_row, ones)
        highs.run()
    duals = np.resize(np.nan_to_num(highs.getSolution().row_dual), m)  # zeros if there are none
    return duals.clip(0, 1e20) * cost_scale / row_scale
