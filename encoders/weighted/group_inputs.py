"""From the literals of at-most-one groups to the inputs that a construction adds up.

A construction learns of a weight only from an input that is true. That is enough where "no literal
is true" is a group's lightest option. Elsewhere false literals raise the sum too, and there are two
ways to tell the construction so:

- One more input, which is true when no literal of the group is.
- An input for each weight of the group, which is true once all lighter options are ruled out. This
  propagates more. Several such inputs are true at once, so it suits only the constructions that
  take the largest weight among a group's true inputs: the arc-consistent ones.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...formula.problem import Weights
from .draft import Draft


class GroupShape(NamedTuple):
    """A group of so many consecutive inputs, and its weight when none of them is true."""

    size: int
    none: int | None = 0  # None in an exactly-one group


def use_group_inputs(
    draft: Draft, weights: Weights, groups: Sequence[GroupShape], thresholds: bool
) -> Weights:
    """Put the groups' inputs in the draft, each group's heaviest first. Returns their weights."""
    terms, clauses = zip(draft.x.tolist(), weights, strict=True), []
    inputs: list[list[tuple[int, int]]] = []
    for size, none in groups:
        members = list(islice(terms, size))
        if thresholds and none != 0:
            members = list(_thresholds(draft, members, none, clauses))[::-1]
        elif none:
            (no_member,) = draft.fresh(1).tolist()
            clauses += [*(x for x, _ in members), no_member, 0]
            members = sorted([*members, (no_member, none)], key=lambda term: -term[1])
        inputs.append([term for term in members if term[1]])
    if clauses and draft.takes(clauses.count(0)):
        draft.cnf.add_block(np.array(clauses, np.int32))
    draft.x = np.array([x for group in inputs for x, _ in group], np.int32)
    draft.group = np.arange(len(inputs)).repeat([len(group) for group in inputs])
    return tuple(weight for group in inputs for _, weight in group)


def _thresholds(
    draft: Draft, members: list[tuple[int, int]], none: int | None, clauses: list[int]
) -> Iterator[tuple[int, int]]:
    """For each weight above 0, ascending, a literal for "the group weighs at least this much"."""
    by_weight: dict[int, list[int]] = {} if none is None else {none: []}
    for x, weight in members:
        by_weight.setdefault(weight, []).append(x)
    lighter = by_weight.pop(0)  # literals of which one is true unless the next weight is reached
    for weight in sorted(by_weight):
        if none is not None and weight > none:  # only a true literal gives this much
            yield from ((x, weight) for x in by_weight[weight])
            continue
        if len(lighter) == 1:
            reached = -lighter[0]
        else:
            (reached,) = draft.fresh(1).tolist()
            clauses += [*lighter, reached, 0]
            clauses += [literal for x in by_weight[weight] for literal in (-x, reached, 0)]
        yield reached, weight
        lighter = [-reached, *by_weight[weight]]
