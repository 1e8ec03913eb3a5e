"""A surrogate constraint (Glover 1968): a weighted sum of the constraints of a knapsack problem.

Each constraint alone leaves much room, and a SAT solver cannot add them up. With the right
multipliers their sum leaves very little. The constraints imply that sum for any multipliers, so
poor ones can weaken it but never exclude a model. The multipliers are integers, found without any
rounding that could differ between machines.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...formula.problem import Constraint, Problem
from ..choosing import choosing
from ..groups.constraint import GroupedConstraint, LiteralGroup, with_given_groups
from ..groups.reduction import NONE, Options, at_most_sums

Integers: TypeAlias = NDArray[np.int64]

# These keep the search within a fraction of a second, and its sums within 64 bits.
_MOST_ROWS, _MOST_CELLS, _LARGEST_WEIGHT = 64, 50_000, 1 << 22
# Round figures, tried on the knapsacks among the tuning problems.
_ROUNDS, _FIRST_RATE, _PRECISION = 200, 4, 1 << 16
_RESOLUTION = 100  # the sum is scaled down to about this bound, which keeps its encoding small
_MOST_ROOM = 0.35  # a sum is added only if its bound is below this share of its total


@choosing()
def add_surrogate(problem: Problem) -> int:
    """Add it to a problem in normal form, if that promises a gain. Returns how many it sums."""
    summed = _on_the_same_variables(problem.constraints)
    rows = [(each, 1, each.upper) for each in summed if each.upper < each.total]
    rows += [(each, -1, each.lower) for each in summed if each.lower > 0]
    variables = sorted({abs(x) for each in summed for x in each.literals.tolist()})
    if (
        len(summed) < 2
        or not 2 <= len(rows) <= _MOST_ROWS
        or len(rows) * len(variables) > _MOST_CELLS
    ):
        return 0
    groups = getattr(summed[0], "groups", ())
    matrix, bounds = _as_matrix(rows, variables)
    multipliers = _multipliers(*_options(matrix, bounds, variables, groups))
    weights, bound = tuple((multipliers @ matrix).tolist()), int(multipliers @ bounds)
    least = sum(weight for weight in weights if weight < 0)
    total = GroupedConstraint(np.array(variables, np.int32), least, bound, weights, groups=groups)
    clauses: list[list[int]] = []
    constraints = [_scaled(*each) for each in at_most_sums(total, clauses)]
    tight = [each for each, room in constraints if room < _MOST_ROOM]
    problem.constraints += (replace(each, tag=summed[0].tag) for each in tight)
    for clause in clauses:
        problem.cnf.add_rows(clause)
    return len(summed) if tight or clauses else 0


def _on_the_same_variables(constraints: list[Constraint]) -> list[Constraint]:
    """The longest weighted constraint, and those that hold at least half of its variables."""
    usable = [
        each
        for each in constraints
        if each.weights and each.guard is None
        if max(*each.weights, -each.upper, each.lower) < _LARGEST_WEIGHT
    ]
    usable.sort(key=lambda each: -len(each.literals))
    longest = set(map(abs, usable[0].literals.tolist())) if usable else set()
    return [
        each
        for each in usable[: _MOST_ROWS + 1]
        if 2 * len(longest.intersection(map(abs, each.literals.tolist()))) >= len(longest)
    ]


def _as_matrix(
    rows: list[tuple[Constraint, int, int]], variables: list[int]
) -> tuple[Integers, Integers]:
    """Rows of a constraint, a sign and a bound, as matrix * x <= bounds."""
    matrix, bounds = np.zeros((len(rows), len(variables)), np.int64), np.zeros(len(rows), np.int64)
    for row, (constraint, sign, bound) in enumerate(rows):
        x, weights = constraint.literals, np.array(constraint.weights, np.int64)
        matrix[row, np.searchsorted(variables, np.abs(x))] = sign * np.sign(x) * weights
        bounds[row] = sign * (bound - weights[x < 0].sum())
    return matrix, bounds


def _options(
    matrix: Integers, bounds: Integers, variables: list[int], groups: Sequence[LiteralGroup]
) -> tuple[Integers, Integers, Integers]:
    """The system with a column for each option of each group, and where each group starts."""
    columns = dict(zip(variables, matrix.T, strict=True))
    grouped = {abs(x) for group in groups for x in group.literals}
    lone = (LiteralGroup([variable]) for variable in variables if variable not in grouped)
    options, starts, zero = [], [], np.zeros_like(bounds)
    for literals, exactly_one in (*groups, *lone):
        starts.append(len(options))
        options += [zero] * (not exactly_one)
        for x in literals:
            column = columns.get(abs(x), zero)
            options.append(column if x > 0 else -column)
            bounds = bounds if x > 0 else bounds - column
    return np.array(options).T, bounds, np.array(starts)


def _multipliers(options: Integers, bounds: Integers, starts: Integers) -> Integers:
    """Multipliers that leave the sum little slack, by multiplicative updates.

    Each round takes the lightest option of every group under the present multipliers, and raises
    the multipliers of the rows that these options violate.
    """
    heaviest, lightest = (f.reduceat(options, starts, axis=1) for f in (np.maximum, np.minimum))
    spans, count = np.maximum((heaviest - lightest).sum(axis=1), 1), options.shape[1]
    shares, places = 1 / spans, np.arange(count)
    best, least_slack = np.zeros_like(bounds), math.inf
    for step in range(1, _ROUNDS):
        shares /= shares.max()
        multipliers = (shares * _PRECISION).astype(np.int64)
        taken = np.minimum.reduceat(multipliers @ options * count + places, starts) % count
        violations = options[:, taken].sum(axis=1) - bounds
        if (slack := -int(multipliers @ violations) / int(multipliers @ spans)) < least_slack:
            best, least_slack = multipliers, slack
        shares *= np.clip(1 + violations / spans * (_FIRST_RATE / math.sqrt(step)), 0.5, 2)
    return best


def _scaled(groups: list[Options], bound: int) -> tuple[Constraint, float]:
    """The sum with its weights rounded down, and its bound as a share of its largest value."""
    unit = max(bound // _RESOLUTION, 1)
    room = bound / sum(max(group.values()) for group in groups)
    literals, weights, named, bound = [], [], [], bound // unit
    for group in groups:
        none = group.get(NONE, 0) // unit
        named.append(LiteralGroup([x for x in group if x != NONE], exactly_one=NONE not in group))
        literals += named[-1].literals
        weights += (group[x] // unit - none for x in named[-1].literals)
        bound -= none
    least = sum(weight for weight in weights if weight < 0)
    scaled = Constraint(np.array(literals, np.int32), least, bound, tuple(weights))
    return with_given_groups(scaled, named), room
