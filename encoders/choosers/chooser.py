"""The base class of the encodings that only pick among others."""

from abc import abstractmethod
from dataclasses import dataclass

from ...formula.cnf import Formula, Literals
from ...formula.problem import Weights
from ..encoding import Encoding, Propagation, Size
from ..weighted.base import GroupAware, WeightedShape
from ..weighted.draft import Draft


@dataclass(frozen=True)
class Chooser(GroupAware):
    """A subclass implements `chosen`, `shared` and `weighted_choice`."""

    source = "cardlab"

    @abstractmethod
    def shared(self, n: int, lower: int, upper: int) -> Encoding | None:
        """One structure for both bounds, or None if each gets an encoding of its own."""

    def at_most(self, cnf: Formula, x: Literals, k: int) -> None:
        self.chosen(len(x), k).at_most(cnf, x, k)

    def at_most_size(self, n: int, k: int) -> Size:
        return self.chosen(n, k).at_most_size(n, k)

    def propagation(self, n: int, k: int) -> Propagation:
        return self.chosen(n, k).propagation(n, k)

    def between(self, cnf: Formula, x: Literals, lower: int, upper: int) -> None:
        (self._for_range(len(x), lower, upper) or super()).between(cnf, x, lower, upper)

    def between_size(self, n: int, lower: int, upper: int) -> Size:
        return (self._for_range(n, lower, upper) or super()).between_size(n, lower, upper)

    def range_propagation(self, n: int, lower: int, upper: int) -> Propagation:
        return (self._for_range(n, lower, upper) or super()).range_propagation(n, lower, upper)

    def choice(self, n: int, lower: int, upper: int) -> str:
        return (self._for_range(n, lower, upper) or super()).choice(n, lower, upper)

    def weighted_at_most(self, draft: Draft, weights: Weights, k: int) -> None:
        self.weighted_choice(WeightedShape(weights, 0, k)).weighted_at_most(draft, weights, k)

    def _for_range(self, n: int, lower: int, upper: int) -> Encoding | None:
        return self.shared(n, lower, upper) if 2 <= lower <= upper <= n - 2 else None
