"""Searching close to the linear relaxation's bound first, where most variables have one value."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from ..formula.cnf import Literals, Model
from ..formula.normal import normalised, sides
from ..formula.objective import clause_lengths, linearised, violations
from ..formula.problem import Constraint, Objective, Problem
from .costs import weights_of
from .relaxation import Relaxation, relaxation

Search = Callable[[Problem], Iterator[Model]]

# Of the literals with a reduced cost, in each attempt. A large step beyond the optimum is costly.
_FREE_SHARES = (0.1, 0.15, 0.2, 0.25, 0.32, 0.4, 0.5, 0.65)
_WORTH_STARTING_AGAIN = 0.9  # the share of the free literals that a new bound leaves free
_NEARLY = 0.8  # an objective may lack a few variables


def narrowed_search(problem: Problem, search: Search) -> Iterator[Model]:
    """What `search` would give, from smaller problems where the relaxation allows it."""
    if problem.objective is None:
        yield from search(_narrowed_by_a_constraint(problem))
        return
    linear = linearised(problem)
    objective = linear.objective or Objective()
    relaxed = relaxation(linear, objective.literals, weights_of(objective))
    if relaxed is None:
        yield from search(problem)
        return
    total = sum(weights_of(objective))
    bounds, least = [*_bounds(relaxed), total], relaxed.lower_bound
    while bounds:
        bound, attempt = bounds.pop(0), linear.copy()
        if bound < total:
            attempt.at_most(objective.literals, bound, weights=objective.weights)
            attempt.constraints.append(relaxed.implied(bound))
        for model in search(_without_fixed(attempt)):
            yield model
            bounds, better = [], violations(linear, model) - 1  # so the optimum is within the bound
            if better < least:
                return
            if relaxed.free(better) < _WORTH_STARTING_AGAIN * relaxed.free(bound):
                bounds = [better]
                break
        else:
            least = bound + 1


def _bounds(relaxed: Relaxation) -> list[int]:
    """Rising bounds on the sum. Each rules out the literals that cost more than it leaves."""
    ascending = sorted(weight for weight in relaxed.weights if weight > relaxed.scale // 100)
    gaps = (ascending[int(share * len(ascending))] for share in _FREE_SHARES if ascending)
    bounds = {(relaxed.base + gap - 1) // relaxed.scale for gap in gaps}
    return sorted(bound for bound in bounds if bound >= max(relaxed.lower_bound, 0))


def _narrowed_by_a_constraint(problem: Problem) -> Problem:
    """A longest weighted constraint stands in for an objective with a known bound.

    Of several, the first and the last are tried, since that is where converters put an objective.
    """
    result = normalised(problem)
    weighted = [each for each in result.constraints if each.weights and each.guard is None]
    most = max((len(each.literals) for each in weighted), default=0)
    longest = [each for each in weighted if len(each.literals) >= _NEARLY * most]
    for chosen in dict.fromkeys(longest[:1] + longest[-1:]):
        rest = replace(result, constraints=[c for c in result.constraints if c is not chosen])
        for side in sides(chosen):
            relaxed = relaxation(rest, side.literals, side.weights or ())
            if relaxed and relaxed.free(side.upper) < len(relaxed.weights):
                result.constraints.append(relaxed.implied(side.upper))
    return _without_fixed(result)


def _without_fixed(problem: Problem) -> Problem:
    """With the literals of unit clauses taken out of the constraints and the objective."""
    values = np.zeros(problem.cnf.num_variables + 1, np.int8)
    while True:
        problem = normalised(problem)
        flat = problem.cnf.flat()
        lengths = clause_lengths(flat)
        units = flat[np.repeat(lengths == 2, lengths)][::2]
        if values[np.abs(units)].all():
            break
        values[np.abs(units)] = np.sign(units)  # where they contradict each other, any will do
        problem.constraints = [_reduced(each, values) for each in problem.constraints]
    if objective := problem.objective:
        literals, weights, paid = _split(objective.literals, weights_of(objective), values)
        offset = objective.offset + objective.weight * paid
        weights = weights if objective.weights else None
        problem.objective = replace(objective, literals=literals, weights=weights, offset=offset)
    return problem


def _reduced(constraint: Constraint, values: NDArray[np.int8]) -> Constraint:
    if not values[np.abs(constraint.literals)].any():
        return constraint
    given = constraint.weights or (1,) * len(constraint.literals)
    literals, weights, true = _split(constraint.literals, given, values)
    lower, upper = constraint.lower - true, constraint.upper - true
    return Constraint(literals, lower, upper, weights, constraint.guard)


def _split(
    literals: Literals, weights: tuple[int, ...], values: NDArray[np.int8]
) -> tuple[Literals, tuple[int, ...], int]:
    """The open literals, their weights, and the weight of the true ones."""
    truth = values[np.abs(literals)] * np.sign(literals)
    is_open = truth == 0
    return literals[is_open], tuple(compress(weights, is_open)), sum(compress(weights, truth > 0))
