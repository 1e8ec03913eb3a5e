"""The generalised totalizer (Joshi, Martins and Manquinho 2015).

A balanced tree over the inputs, sorted by weight. A node has a literal for each sum that the inputs
below it can have, and a clause for each pair of its children's sums. The size grows with the number
of distinct sums, not with the weights as such. Arc consistent.

Beyond the paper: a sum above k is forbidden where it arises, unless it would still be above k with
any one input fewer. A sum too small to lead past k is left out, and a sum that only one literal
gives is that literal. The root has no sums of its own.
"""

from bisect import bisect_right

import numpy as np

from ...formula.problem import Weights
from .arrays import exact, ragged, run_starts
from .draft import Draft
from .tree import Addition, Level, least_that_matter, leaves


def generalised_totalizer(draft: Draft, weights: Weights, k: int) -> None:
    w = exact(weights)
    level = leaves(draft, w)
    heaviest = level.largest
    draft.may_take(_most_pairs(level, min(k + 1, int(heaviest.sum()) - k)))
    for least in least_that_matter(draft.heaviest(w), k):
        heaviest = np.maximum(heaviest[0::2], heaviest[1::2])
        if level.nodes > 2:
            level = Addition(level).bounded(draft, k, least, heaviest)
    _forbid_excess(draft, level, k, max(weights))


def _most_pairs(level: Level, window: int) -> float:
    """A bound on the pairs below the root, from the leaves."""
    pairs, totals, sums = 0.0, level.largest, np.diff(level.starts).astype(float)
    while len(totals) > 2:
        totals, sums = totals[0::2] + totals[1::2], sums[0::2] * sums[1::2]
        pairs += float(sums.sum())
        sums = np.minimum(sums, np.minimum(totals + 1, min(window, 1 << 40)).astype(float))
    return pairs


def _forbid_excess(draft: Draft, children: Level, k: int, heaviest: int) -> None:
    """The root: forbid the pairs of its children's sums that are above k."""
    (a_sums, a), (b_sums, b) = children.of_node(0), children.of_node(1)
    too_much = b_sums.searchsorted(k - a_sums, "right")  # the first sum of b that does not fit
    pairs = b_sums.searchsorted(k + heaviest - a_sums, "right") - too_much
    a, too_much, pairs = a[pairs > 0], too_much[pairs > 0], pairs[pairs > 0]
    steps = too_much[run_starts(too_much)][::-1]
    if not len(a) or pairs.sum() <= len(a) + len(b) - steps[0] + len(steps) - 1:
        for i, j in ragged(pairs):
            draft.add(-a[i], -b[too_much[i] + j])
        return
    # A ladder over b's sums takes a clause for each sum, not for each pair.
    reaches = draft.fresh(len(steps))
    draft.add(-b[steps[0] :], reaches.repeat(np.diff(steps, append=len(b))))
    draft.add(-reaches[1:], reaches[:-1])
    draft.add(-a, -reaches[steps.searchsorted(too_much)])


def has_more_clauses(weights: Weights, k: int, most: int) -> bool:
    """Whether it takes more than `most` clauses, counted in sets: quicker for a few lone inputs."""
    if most < 0:
        return True
    n, excess = len(weights), sum(weights) - k
    count = 1 << (n - 1).bit_length()
    # For each node: its sums above 0, its total weight, and its largest weight.
    level: list[tuple[set[int], int, int] | None] = [None] * count
    for place, weight in enumerate(weights):
        level[place * count // n] = {weight}, weight, weight
    while len(level) > 2:
        children, level = level, []
        for first, second in zip(children[0::2], children[1::2], strict=True):
            if not (first and second):
                level.append(first or second)
                continue
            a, b, total = first[0], second[0], first[1] + second[1]
            heaviest = first[2] if first[2] > second[2] else second[2]
            least, last = total - excess + 1, k + heaviest
            pairs = [s for x in a for y in b if least <= (s := x + y) <= last]
            if least > 1:
                a, b = {x for x in a if x >= least}, {y for y in b if y >= least}
            sums = set(pairs) if total <= k else {s for s in pairs if s <= k}
            # A sum of one child needs a clause only if the parent reaches it in another way too.
            most -= len(pairs) + len(a & sums) + len(b & sums) + 2 * len(a & b - sums)
            if most < 0:
                return True
            level.append((sums.union(a, b), total, heaviest))
    a, b = (sorted(node[0]) for node in level if node)
    last, pairs, steps = k + max(weights), 0, []
    for x in a:
        if (step := bisect_right(b, k - x)) < (stop := bisect_right(b, last - x)):
            pairs += stop - step
            steps.append(step)
    return pairs > most and len(steps) + len(b) - steps[-1] + len(set(steps)) - 1 > most
