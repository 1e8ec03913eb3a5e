"""What an encoding that takes weights adds to the contract."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from ...formula.problem import Weights
from ..encoding import Encoding, Propagation
from .draft import Draft


@dataclass(frozen=True)
class Weighted(Encoding):
    weighted_propagation: ClassVar[Propagation] = Propagation.NONE

    @abstractmethod
    def weighted_at_most(self, draft: Draft, weights: Weights, k: int) -> None:
        """Let the true inputs weigh at most k. The weights descend from at most k, and pass it."""
