"""The base classes of the encodings that take weights."""

import math
from abc import abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

from ...formula.errors import UnsupportedError
from ...formula.problem import Problem, Weights
from ..encoding import Encoding, Prepared, Propagation, Size
from ..groups.finding import with_groups
from .draft import Draft, OutgrownError
from .group_inputs import GroupShape, use_group_inputs
from .short_bdd import ShortDiagram

# For messages. This file cannot import the catalogue, so a test compares the two.
TAKING_WEIGHTS = (
    "sequential",
    "totalizer",
    "modulo-totalizer",
    "adder",
    "bdd",
    "watchdog",
    "smallest",
    "smallest-propagating",
    "auto",
)


class WeightedShape(NamedTuple):
    """A weighted constraint in normal form, without its literals. `lower` is 0 in an at-most.

    Only an at-most has `groups`. They then cover all weights, some of which may be 0.
    """

    weights: Weights
    lower: int
    upper: int
    groups: tuple[GroupShape, ...] = ()


@dataclass(frozen=True)
class Weighted(Encoding):
    """An encoding that also takes weights."""

    # What unit propagation is sure to reach on each bound. The tests measure it.
    weighted_propagation: ClassVar[Propagation] = Propagation.NONE
    keeps_weighted_count: ClassVar[bool] = False

    @abstractmethod
    def weighted_at_most(self, draft: Draft, weights: Weights, k: int) -> None:
        """Let the true inputs weigh at most k, for max(weights) <= k < sum(weights)."""

    @property
    def shares_weighted_bounds(self) -> bool:
        """Whether `add_weighted` takes both bounds of a range. Else it gets one at a time."""
        return False

    def add_weighted(self, draft: Draft, shape: WeightedShape) -> None:
        self.weighted_at_most(draft, shape.weights, shape.upper)

    def weighted_choice(self, shape: WeightedShape, among: int = 1) -> "Weighted":
        """The encoding that builds this shape, in a problem with `among` weighted bounds."""
        return self

    def short(self, shape: WeightedShape) -> ShortDiagram | None:
        """The same clauses as `drafted` gives, if there is a quicker way for so small a shape."""
        return None

    def surely_exceeds(self, shape: WeightedShape, most: int) -> bool:
        """Whether a quick look shows more than `most` clauses, so that counting is needless."""
        return False

    def drafted(
        self, shape: WeightedShape, keep: float = math.inf, most: float = math.inf
    ) -> Draft:
        """The shape's exact size, with its clauses unless they are more than `keep`."""
        draft = Draft(str(self), len(shape.weights), keep, most)
        if shape.groups:
            thresholds = self.weighted_propagation >= Propagation.ARC_CONSISTENT
            weights = use_group_inputs(draft, shape.weights, shape.groups, thresholds)
            shape = WeightedShape(weights, 0, shape.upper)
        self.add_weighted(draft, shape)
        return draft

    def size_within(self, shape: WeightedShape, most: int) -> Size | None:
        """The exact size, or None if it is more than `most` clauses. Counting then stops early."""
        if short := self.short(shape):
            return Size(short.clauses, short.auxiliaries) if short.clauses <= most else None
        if self.surely_exceeds(shape, most):
            return None
        try:
            return self.drafted(shape, keep=-1, most=most).size
        except OutgrownError:
            return None


@dataclass(frozen=True)
class GroupAware(Weighted):
    """A weighted encoding that takes an at-most-one group as one input (see `Draft.group`)."""

    use_groups: bool = field(default=False, kw_only=True)  # find the groups of a whole problem

    def prepare(self, problem: Problem) -> Prepared:
        return Prepared(with_groups(problem) if self.use_groups else problem, self)


def taking_weights(encoding: Encoding) -> Weighted:
    """The encoding itself, if it takes weights."""
    if not isinstance(encoding, Weighted) and not encoding.propagation_known:
        raise UnsupportedError(
            f"{encoding.name} does not encode constraints with unequal weights; "
            f"define weighted_at_most in {encoding.source}"
        )
    if not isinstance(encoding, Weighted):
        raise UnsupportedError(
            f"{encoding.name} does not encode constraints with unequal weights; "
            f"these do: {', '.join(TAKING_WEIGHTS)}"
        )
    return encoding
