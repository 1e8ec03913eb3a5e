"""Narrowing: strengthening on smaller problems first, in which most variables are fixed.

The linear relaxation gives a lower bound on the objective, and a reduced cost for each literal:
making that literal true raises the bound by so much. Suppose that the bound is 100, and that we
look for a model of cost at most 103. Then every literal with a reduced cost above 3 is false, and
drops out of all constraints before they are encoded. If there is no such model, a higher cost is
tried, and at last the whole problem.

`auto` also adds up constraints (encoders/choosers/surrogate.py), but only a few knapsack rows over
the same variables, and in a way that gives the same formula on every machine. Narrowing takes any
problem, but its result depends on floating point and on time, so only `solve` uses it.
"""

from dataclasses import replace
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from ..formula.cnf import Literals
from ..formula.normal import normalised, sides
from ..formula.objective import clause_lengths, linearised, violations
from ..formula.problem import Constraint, Objective, Problem, Weights
from .relaxation import Relaxation, relaxation
from .search import SearchReporter, SearchSettings
from .strengthening import improving_models, strengthening

# Each attempt leaves this share of the literals with a reduced cost free. The steps are small
# because an attempt far above the optimum is slow. This constant and the next were tuned on the
# public files of benchmarks/bench_optimising.py.
_FREE_SHARES = (0.1, 0.15, 0.2, 0.25, 0.32, 0.4, 0.5, 0.65)
_RESTART_BELOW = 0.9  # narrow again if a better model leaves less than this share of them free
# Not tuned. An objective that was written as a constraint may lack a few variables.
_NEARLY_LONGEST = 0.8


def narrowing(problem: Problem, settings: SearchSettings, reporter: SearchReporter) -> None:
    def tell(choices: str) -> None:
        reporter.message(f"after narrowing, {choices}")

    if problem.objective is None:
        for model in improving_models(narrowed_by_a_constraint(problem), settings, tell):
            reporter.model(model)
        return
    linear = linearised(problem)
    objective = linear.objective or Objective()
    relaxed = relaxation(linear, objective.literals, objective.all_weights)
    if relaxed is None:
        return strengthening(problem, settings, reporter)
    total = sum(objective.all_weights)
    bounds = [*_bounds(relaxed), total]
    first, least, best = bounds[0], max(relaxed.lower_bound, 0), total + 1
    while bounds and least < best:
        reporter.bound(least)
        bound = bounds.pop(0)
        attempt = narrowed(linear, relaxed, bound)
        for model in improving_models(attempt, settings, tell if bound == first else None):
            reporter.model(model)
            bounds, best = [], violations(linear, model)  # no higher bound is needed now
            if best <= least or relaxed.free(best - 1) < _RESTART_BELOW * relaxed.free(bound):
                bounds = [best - 1]
                break
        else:
            least = bound + 1


def narrowed(linear: Problem, relaxed: Relaxation, bound: int) -> Problem:
    """A smaller problem with exactly those models of `linear` that cost at most `bound`."""
    objective, result = linear.objective or Objective(), linear.copy()
    if bound < sum(objective.all_weights):
        result.at_most(objective.literals, bound, weights=objective.weights)
        result.constraints.append(relaxed.implied(bound))
    return without_fixed(result)


def _bounds(relaxed: Relaxation) -> list[int]:
    """The bounds on the objective to try, rising, so that they leave `_FREE_SHARES` free."""
    ascending = sorted(weight for weight in relaxed.weights if weight > relaxed.scale // 100)
    gaps = (ascending[int(share * len(ascending))] for share in _FREE_SHARES if ascending)
    bounds = {(relaxed.base + gap - 1) // relaxed.scale for gap in gaps}
    return sorted(bound for bound in bounds if bound >= max(relaxed.lower_bound, 0))


def narrowed_by_a_constraint(problem: Problem) -> Problem:
    """Narrow a problem without an objective: its longest weighted constraint takes that role.

    Among several long ones, the first and last are tried, where converters put a former objective.
    """
    result = normalised(problem)
    weighted = [each for each in result.constraints if each.weights and each.guard is None]
    most = max((len(each.literals) for each in weighted), default=0)
    longest = [each for each in weighted if len(each.literals) >= _NEARLY_LONGEST * most]
    for chosen in dict.fromkeys(longest[:1] + longest[-1:]):
        rest = replace(result, constraints=[c for c in result.constraints if c is not chosen])
        for side in sides(chosen):
            relaxed = relaxation(rest, side.literals, side.weights or ())
            if relaxed and relaxed.free(side.upper) < len(relaxed.weights):
                result.constraints.append(relaxed.implied(side.upper))
    return without_fixed(result)


def without_fixed(problem: Problem) -> Problem:
    """The same models, with fixed literals taken out of the constraints and the objective."""
    problem = normalised(problem)
    flat = problem.cnf.flat()
    lengths = clause_lengths(flat)
    units = flat[np.repeat(lengths == 2, lengths)][::2]
    values = np.zeros(problem.cnf.num_variables + 1, np.int8)
    values[np.abs(units)] = np.sign(units)  # if units contradict, either will do
    problem.constraints = [_reduced(each, values) for each in problem.constraints]
    problem = normalised(problem)
    if objective := problem.objective:
        literals, weights, paid = _split(objective, values)
        offset = objective.offset + objective.weight * paid
        weights = weights if objective.weights else None
        problem.objective = replace(objective, literals=literals, weights=weights, offset=offset)
    return problem


def _reduced(constraint: Constraint, values: NDArray[np.int8]) -> Constraint:
    if not values[np.abs(constraint.literals)].any():
        return constraint
    literals, weights, true = _split(constraint, values)
    lower, upper = constraint.lower - true, constraint.upper - true
    return replace(constraint, literals=literals, lower=lower, upper=upper, weights=weights)


def _split(part: Constraint | Objective, values: NDArray[np.int8]) -> tuple[Literals, Weights, int]:
    """The unassigned literals, their weights, and the total weight of the true literals."""
    literals, weights = part.literals, part.all_weights
    truth = values[np.abs(literals)] * np.sign(literals)
    is_open = truth == 0
    return literals[is_open], tuple(compress(weights, is_open)), sum(compress(weights, truth > 0))
