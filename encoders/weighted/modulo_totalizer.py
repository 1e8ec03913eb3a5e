"""The modulo totalizer in mixed radix (Zha, Koshimura and Fujita 2019).

The generalised totalizer's tree, whose nodes hold their sums as digits, each with a literal for
every value that it can have. A digit that reaches its radix carries into the next. The root's
digits are compared with those of k. About 2r^2 clauses a node for each radix r. Unit propagation
may miss a violation until every input is assigned.

The radices are chosen from the lowest up, each to leave few weights with a remainder. The paper
takes the number that divides the most; here that gain is weighed against the clauses it costs.
"""

import math

import numpy as np

from ...formula.cnf import Literals
from ...formula.problem import Weights
from .arrays import Sums, exact
from .draft import Draft
from .tree import Addition, Level, least_that_matter, leaves

_RADICES = np.array([2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 13])
# Tuned on generated knapsacks: more digits take fewer clauses but more conflicts.
_COST_OF_A_DIGIT = 8
_SMALL_TOP = 5  # once k has been divided down to this, it is the top digit


def mixed_radix_totalizer(draft: Draft, weights: Weights, k: int, modulus: int | None) -> None:
    """`modulus` is the radix of every digit, if it is given."""
    w = exact(weights)
    least = list(least_that_matter(draft.heaviest(w), k))
    carries: list[Literals | None] = [None] * len(least)
    digits: list[tuple[Level, int]] = []  # the root's, beside k's
    scale, matters = 1, False
    while radix := _next_radix(w, k, modulus):
        level, bound = leaves(draft, w % radix), k % radix
        for height in range(len(least)):
            wanted = range(radix)
            if level.nodes == 2:  # the root only has to tell equal to k's digit from greater
                wanted = range(bound + (not matters), min(bound + 2, radix))
            addition = Addition(level, carries[height])
            level, carries[height] = addition.wrapping(draft, radix, wanted)
        digits.append((level, bound))
        matters = matters or level.largest[0] > bound
        w, k, scale = w // radix, k // radix, scale * radix

    level = leaves(draft, w)
    least[-1] = np.array([(k + (not matters)) * scale], w.dtype)
    for carried, sums in zip(carries, least, strict=True):
        level = Addition(level, carried).bounded(draft, k, sums // scale)
    _no_greater(draft, [(level, k), *reversed(digits)])


def _next_radix(w: Sums, k: int, modulus: int | None) -> int | None:
    """The radix of the lowest digit of these weights, or None if it is to be the top digit."""
    if modulus is not None:
        return modulus if 2 <= modulus <= k else None
    if k <= _SMALL_TOP:
        return None
    radices = _RADICES[k >= _RADICES]
    common = (w % math.lcm(*radices.tolist())).astype(np.int64)
    remainders = np.count_nonzero(common % radices[:, None], axis=1)
    # A remainder costs more in a larger radix, which in turn leaves fewer digits.
    costs = (remainders + 1) * (radices + _COST_OF_A_DIGIT) / np.log(radices)
    return int(radices[np.round(costs, 6).argmin()])


def _no_greater(draft: Draft, digits: list[tuple[Level, int]]) -> None:
    """Compare from the top digit down: while all digits reach k's, none may be above k's."""
    reached: list[int] = []
    for level, bound in digits:
        values, literals = level.of_node(0)
        draft.add(-literals[values > bound], *reached)
        if bound:
            if bound not in values:
                return
            reached.append(-int(literals[values == bound][0]))
