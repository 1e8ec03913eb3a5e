"""Constraints sorted by shape: what is left of one without its literals. Each is encoded once."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple, TypeAlias

import numpy as np

from ..formula.cnf import Formula, Literals
from ..formula.normal import normal, sides
from ..formula.problem import Constraint
from .encoding import PLAIN, Encoding, Propagation, Size
from .groups.constraint import GroupedConstraint
from .groups.reduction import NONE, at_most_sums
from .two_way import add_shared, may_share
from .weighted.base import GroupAware, Weighted, WeightedShape, taking_weights
from .weighted.group_inputs import GroupShape

Shape: TypeAlias = tuple[int, int, int]  # n, lower, upper


class Rows(NamedTuple):
    """The inputs of the constraints of one shape. A guard comes last in its row."""

    unguarded: list[Literals]
    guarded: list[Literals]

    @property
    def count_both(self) -> int:
        return len(self.unguarded) + len(self.guarded)

    def add(self, literals: Literals, guard: int | None) -> None:
        if guard is None:
            self.unguarded.append(literals)
        else:
            self.guarded.append(np.append(literals, np.int32(guard)))


@dataclass(frozen=True)
class Shapes:
    """Some constraints in normal form, and the clauses that are built already.

    Those clauses are what normalising left, and the counters that serve two directions.
    """

    encoding: Encoding
    clauses: Formula
    inputs: int  # the variables of `clauses` that are no auxiliaries
    shared: dict[Encoding, tuple[int, int]] = field(default_factory=dict)  # see `add_shared`
    waiting: list[Constraint] = field(default_factory=list)  # for `add_shared`
    counting: dict[Shape, Rows] = field(default_factory=lambda: defaultdict(_no_rows))
    weighted: dict[WeightedShape, Rows] = field(default_factory=lambda: defaultdict(_no_rows))

    def weighted_choices(self) -> dict[WeightedShape, Weighted]:
        """The construction for each weighted shape."""
        if not self.weighted:
            return {}
        among = sum(rows.count_both for rows in self.weighted.values())
        chooser = taking_weights(self.encoding)
        return {shape: chooser.weighted_choice(shape, among) for shape in self.weighted}

    def propagation(self) -> Propagation:
        """The level that each bound is sure to reach. AC+ is not promised with weights."""
        levels = [self.encoding.range_propagation(*shape) for shape in self.counting]
        levels += (choice.weighted_propagation for choice in self.weighted_choices().values())
        levels += (counter.propagation(*shape) for counter, shape in self.shared.items())
        return min([*levels, Propagation.ARC_CONSISTENT])

    def size(self) -> Size:
        """Exactly what encoding them adds."""
        total = Size(self.clauses.num_clauses, self.clauses.num_variables - self.inputs)
        for shape, rows in self.counting.items():
            total += self.encoding.size(*shape) * rows.count_both
        for shape, choice in self.weighted_choices().items():
            total += choice.drafted(shape, keep=-1).size * self.weighted[shape].count_both
        return total

    def choice(self) -> str:
        """In words, what encodes them."""
        used = [self.encoding.choice(*shape) for shape in self.counting]
        used += map(str, [*self.shared, *self.weighted_choices().values()])
        return " and ".join(name for name in dict.fromkeys(used) if name != PLAIN) or PLAIN


def sorted_by_shape(
    constraints: Iterable[Constraint], encoding: Encoding, variables: int, in_order: bool = False
) -> Shapes:
    """Unless `in_order`, weighted literals are put heaviest first, which saves clauses."""
    shapes = Shapes(encoding, Formula(variables), variables)
    for raw in constraints:
        if isinstance(raw, GroupedConstraint) and isinstance(encoding, GroupAware):
            _add_grouped(shapes, raw, in_order)
        elif raw.weights is None and raw.guard is None:  # these come by the hundred thousand
            n = len(raw.literals)
            shapes.counting[n, max(raw.lower, 0), min(raw.upper, n)].unguarded.append(raw.literals)
        elif encoding.takes_raw_weights and raw.weights and raw.shape_tag == "weighted":
            shape = WeightedShape(raw.weights, raw.lower, raw.upper)
            shapes.weighted[shape].add(raw.literals, raw.guard)
        elif isinstance(encoding, Weighted) and (side := plain_at_most(raw, in_order)):
            shapes.weighted[side[1]].unguarded.append(np.array(side[0], np.int32))
        else:
            _add_normalised(shapes, raw, in_order)
    if shapes.waiting:
        used, others = add_shared(shapes.clauses, shapes.waiting, encoding)
        shapes.shared.update(used)
        for constraint in others:
            _add_counting(shapes, constraint)
    return shapes


def plain_at_most(raw: Constraint, in_order: bool) -> tuple[list[int], WeightedShape] | None:
    """A short cut to the literals and the shape, for the usual kind of weighted constraint.

    None if the normal form is more than this one bound: if literals repeat or are forced, the
    weights have a common divisor, or they amount to a cardinality constraint.
    """
    if not raw.weights or raw.guard is not None:
        return None
    x, weights, lower, k = raw.literals.tolist(), raw.weights, raw.lower, raw.upper
    if min(weights) < 0:
        shift = sum([weight for weight in weights if weight < 0])
        x = [
            literal if weight > 0 else -literal for literal, weight in zip(x, weights, strict=True)
        ]
        weights, lower, k = [*map(abs, weights)], lower - shift, k - shift
    ascending, total = sorted(weights), sum(weights)
    if lower > 0 and k >= total:
        x, lower, k = [-literal for literal in x], 0, total - lower
    if lower > 0 or not ascending[0] or not ascending[-1] <= k < total:
        return None
    fitting, excess = bisect_right([*accumulate(ascending)], k), total - k
    if sum(ascending[-fitting:]) <= k or len({*map(abs, x)}) < len(x):
        return None
    if math.gcd(*ascending[: bisect_left(ascending, excess)]) != 1:
        return None
    if ascending[-1] > excess:  # one such literal that is false makes up the excess
        weights = [min(weight, excess) for weight in weights]
        k = sum(weights) - excess
    if not in_order:
        order = sorted(range(len(x)), key=weights.__getitem__, reverse=True)
        x, weights = [x[at] for at in order], sorted(weights, reverse=True)
    return x, WeightedShape(tuple(weights), 0, k)


def _add_normalised(shapes: Shapes, raw: Constraint, in_order: bool) -> None:
    for constraint in normal(raw, shapes.clauses):
        if may_share(constraint):
            shapes.waiting.append(constraint)
        elif constraint.weights is None:
            _add_counting(shapes, constraint)
        else:
            whole = taking_weights(shapes.encoding).shares_weighted_bounds
            for part in [constraint] if whole else sides(constraint):
                _add_weighted(shapes, part, in_order)


def _add_counting(shapes: Shapes, constraint: Constraint) -> None:
    x, lower, upper = constraint.literals, constraint.lower, constraint.upper
    shapes.counting[len(x), max(lower, 0), min(upper, len(x))].add(x, constraint.guard)


def _add_grouped(shapes: Shapes, constraint: GroupedConstraint, in_order: bool) -> None:
    """The groups keep their order, which in most models puts related choices side by side."""
    clauses, guard = [], constraint.guard
    for groups, bound in at_most_sums(constraint, clauses):
        members = [
            sorted((x for x in group if x != NONE), key=group.__getitem__, reverse=True)
            for group in groups
        ]
        pairs = list(zip(groups, members, strict=True))
        x = np.array([literal for literals in members for literal in literals], np.int32)
        weights = tuple(group[literal] for group, literals in pairs for literal in literals)
        if len(x) == len(groups):
            _add_normalised(shapes, Constraint(x, 0, bound, weights, guard), in_order)
        else:
            sizes = tuple(GroupShape(len(literals), group.get(NONE)) for group, literals in pairs)
            shapes.weighted[WeightedShape(weights, 0, bound, sizes)].add(x, guard)
    end = [0] if guard is None else [-guard, 0]
    shapes.clauses.add_block(np.array([x for clause in clauses for x in clause + end], np.int32))


def _add_weighted(shapes: Shapes, constraint: Constraint, in_order: bool) -> None:
    x = constraint.literals
    weights = constraint.weights or (1,) * len(x)
    if not in_order:
        order = sorted(range(len(x)), key=weights.__getitem__, reverse=True)
        x, weights = x[order], tuple([weights[at] for at in order])
    shape = WeightedShape(weights, constraint.lower, constraint.upper)
    shapes.weighted[shape].add(x, constraint.guard)


def _no_rows() -> Rows:
    return Rows([], [])
