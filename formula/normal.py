"""The normal form of weighted and guarded constraints.

A constraint that is equivalent to clauses or to a cardinality constraint becomes that. Any other
has distinct variables, none of them the guard, and positive weights that have no common divisor
and force no literal. It is an at-most constraint (lower = 0) unless both bounds need the weights.
"""

import math
from bisect import bisect_right
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from .cnf import Formula
from .problem import Constraint, Problem


class Sum(NamedTuple):
    """A constraint without its guard, in lists, which are faster than arrays at usual sizes."""

    literals: list[int]
    weights: list[int]
    lower: int
    upper: int


def normalised(problem: Problem) -> Problem:
    """A new problem with the same variables and models, and its constraints in normal form."""
    result = problem.copy()
    result.clause_tags = frozenset(problem.tags())
    result.constraints = [new for old in problem.constraints for new in normal(old, result.cnf)]
    return result


def has_weights(problem: Problem) -> bool:
    """Whether the objective, or a constraint after normalisation, has unequal weights."""
    if problem.objective and problem.objective.is_weighted:
        return True
    return any(each.weights for each in normalised(problem).constraints)


def normal(constraint: Constraint, cnf: Formula) -> list[Constraint]:
    """Up to two constraints in normal form; the rest of its meaning is added to `cnf` as clauses.

    A constraint with neither weights nor a guard stays as it is.
    """
    if constraint.is_cardinality:
        return [constraint]
    guard, literals = constraint.guard, constraint.literals.tolist()
    weights = list(constraint.all_weights)
    whole = _positive(Sum(literals, weights, constraint.lower, constraint.upper), guard)
    clauses: list[list[int]] = []
    if (counted := as_cardinality(whole)) is None:
        parts = _weighted(_merged(whole), clauses)
    else:
        parts = [counted] if guard is None else _counting(counted, clauses)
    if clauses:
        end = [0] if guard is None else [-guard, 0]
        cnf.add_block(np.array([x for clause in clauses for x in clause + end], np.int32))
    return [_constraint(part, constraint) for part in parts]


def as_cardinality(whole: Sum) -> Sum | None:
    """The constraint with weights of 1, or None unless all weights are equal in magnitude."""
    literals, weights, lower, upper = whole
    magnitudes = set(map(abs, weights))
    magnitudes.discard(0)
    step = magnitudes.pop() if magnitudes else 1
    if magnitudes:
        return None
    negatives = weights.count(-step)
    if negatives or 0 in weights:
        literals = [x if w > 0 else -x for x, w in zip(literals, weights, strict=True) if w]
    n = len(literals)
    lower, upper = negatives - (-lower // step), negatives + upper // step
    lower = 0 if lower < 0 else n + 1 if lower > n else lower
    return Sum(literals, [1] * n, lower, -1 if upper < 0 else n if upper > n else upper)


def sides(constraint: Constraint) -> list[Constraint]:
    """A constraint in normal form as one or two at-most constraints in normal form."""
    x, total = constraint.literals, constraint.total
    if constraint.lower == 0 and constraint.upper < total:
        return [constraint]
    upper = replace(constraint, lower=0)
    lower = replace(constraint, literals=-x, lower=0, upper=total - constraint.lower)
    both = [side for side in (upper, lower) if side.upper < total]
    if constraint.weights is None or len(both) < 2:
        return both
    whole = Sum(x.tolist(), list(constraint.weights), constraint.lower, constraint.upper)
    return [_constraint(_saturated(side), constraint) for side in (whole, _negated(whole))]


def without_guard(at_most: Constraint) -> Constraint:
    """The same at-most constraint, with its guard as one more weighted literal."""
    if at_most.guard is None:
        return at_most
    weights = (*at_most.all_weights, at_most.total - at_most.upper)
    literals = np.append(at_most.literals, np.int32(at_most.guard))
    return Constraint(
        literals, 0, at_most.total, weights if max(weights) > 1 else None, None, at_most.tag
    )


def _constraint(part: Sum, origin: Constraint) -> Constraint:
    weights = tuple(part.weights) if max(part.weights, default=1) > 1 else None
    literals, written = np.array(part.literals, np.int32), origin.written or origin
    return Constraint(literals, part.lower, part.upper, weights, origin.guard, origin.tag, written)


def _positive(whole: Sum, guard: int | None = None) -> Sum:
    """With positive weights, and without the guard's variable, whose value is known."""
    if guard is None and min(whole.weights, default=1) > 0:
        return whole
    literals, weights, constant = [], [], 0
    for literal, weight in zip(whole.literals, whole.weights, strict=True):
        if guard in (literal, -literal):
            constant += weight * (literal == guard)
        elif weight:
            literals.append(literal if weight > 0 else -literal)
            weights.append(abs(weight))
            constant += min(weight, 0)
    return Sum(literals, weights, whole.lower - constant, whole.upper - constant)


def _merged(whole: Sum) -> Sum:
    """With the terms of each variable merged into its first one."""
    if len(set(map(abs, whole.literals))) == len(whole.literals):
        return whole
    net: dict[int, int] = {}
    constant = 0
    for literal, weight in zip(whole.literals, whole.weights, strict=True):
        net[abs(literal)] = net.get(abs(literal), 0) + (weight if literal > 0 else -weight)
        constant += weight * (literal < 0)
    return _positive(
        Sum(list(net), list(net.values()), whole.lower - constant, whole.upper - constant)
    )


def _divided(whole: Sum) -> Sum:
    """Without a common divisor, and with bounds at most one step beyond the possible sums."""
    divisor = math.gcd(*whole.weights) or 1
    weights = [weight // divisor for weight in whole.weights] if divisor > 1 else whole.weights
    total = sum(weights)
    lower = min(max(-(-whole.lower // divisor), 0), total + 1)
    return Sum(whole.literals, weights, lower, min(max(whole.upper // divisor, -1), total))


def _weighted(whole: Sum, clauses: list[list[int]]) -> list[Sum]:
    whole = _unforced(whole, clauses)
    n, total = len(whole.literals), sum(whole.weights)
    if whole.lower > whole.upper:
        clauses.append([])
        return []
    most = n if whole.upper == total else _equivalent_k(whole.weights, whole.upper)
    least = n if whole.lower == 0 else _equivalent_k(whole.weights, total - whole.lower)
    if most is None and least is None:
        return [whole]
    lower, upper = 0 if least is None else n - least, n if most is None else most
    parts = _counting(Sum(whole.literals, [1] * n, lower, upper), clauses)
    if most is None:
        parts.append(_saturated(whole))
    if least is None:
        parts.append(_saturated(_negated(whole)))
    return parts


def _unforced(whole: Sum, clauses: list[list[int]]) -> Sum:
    """Without the literals that have only one possible value; those become unit clauses."""
    lower, upper, total = whole.lower, whole.upper, sum(whole.weights)
    if math.gcd(*whole.weights) == 1 and max(whole.weights) <= min(upper, total - lower):
        # The usual case: no literal is forced.
        return Sum(whole.literals, whole.weights, max(lower, 0), min(upper, total))
    terms = sorted(zip(whole.weights, range(len(whole.weights)), strict=True))
    divisors = list(accumulate((weight for weight, _ in terms), math.gcd))
    forced: dict[int, int] = {}
    while terms:
        divisor = divisors[len(terms) - 1]
        lower, upper = lower + -lower % divisor, upper - upper % divisor
        weight, position = terms[-1]
        if max(lower, 0) > min(upper, total) or weight <= min(upper, total - lower):
            break
        terms.pop()
        total -= weight
        if weight > upper:
            forced[position] = -whole.literals[position]
        else:
            forced[position] = whole.literals[position]
            lower, upper = lower - weight, upper - weight
    clauses += [[forced[position]] for position in sorted(forced)]
    literals = [x for position, x in enumerate(whole.literals) if position not in forced]
    weights = [w for position, w in enumerate(whole.weights) if position not in forced]
    return _divided(Sum(literals, weights, lower, upper))


def _equivalent_k(weights: list[int], bound: int) -> int | None:
    """The k for which "weigh at most `bound`" means "at most k are true", if there is one."""
    ascending = sorted(weights)
    k = bisect_right(list(accumulate(ascending)), bound)
    return k if sum(ascending[len(ascending) - k :]) <= bound else None


def _counting(whole: Sum, clauses: list[list[int]]) -> list[Sum]:
    """The cardinality constraint, with any bound that needs no encoding moved to `clauses`."""
    x, n, lower, upper = whole.literals, len(whole.literals), whole.lower, whole.upper
    if lower > upper:
        clauses.append([])
        return []
    if upper < n and upper in (0, n - 1):
        clauses += [[-literal for literal in x]] if upper else [[-literal] for literal in x]
        upper = n
    if lower > 0 and lower in (1, n):
        clauses += [x] if lower < n else [[literal] for literal in x]
        lower = 0
    return [Sum(x, whole.weights, lower, upper)] if lower > 0 or upper < n else []


def _negated(whole: Sum) -> Sum:
    """The same constraint over the negated literals, which swaps the roles of its bounds."""
    total, literals = sum(whole.weights), [-literal for literal in whole.literals]
    return Sum(literals, whole.weights, total - whole.upper, total - whole.lower)


def _saturated(at_most: Sum) -> Sum:
    """The upper bound alone, with saturated weights.

    The total exceeds the bound by some excess, which the false literals must make up. A weight
    above that excess does no more than the excess itself, so it is lowered to it.
    """
    weights, excess = at_most.weights, sum(at_most.weights) - at_most.upper
    if max(weights) < excess and math.gcd(*weights) == 1:
        return Sum(at_most.literals, weights, 0, at_most.upper)
    divisor = math.gcd(*(weight for weight in weights if weight < excess))
    needed = -(-excess // divisor)
    weights = [weight // divisor if weight < excess else needed for weight in weights]
    return Sum(at_most.literals, weights, 0, sum(weights) - needed)
