"""The adder network of Eén and Sörensson (2006, section 5.4).

Keep a queue of bits for each power of two, the inputs in the first. While a queue holds three
bits, a full adder takes them, appends their sum to the same queue and their carry to the next; a
half adder takes a last pair. The bit that is left belongs to the binary sum, which is compared
with the bounds.

Every adder is a full equivalence, of 14 or 7 clauses, so one network serves both bounds of a
range. No redundant clauses are added. Size: about 14n clauses and 2n auxiliaries. Unit
propagation may miss a violation until every input is assigned.

With `one_way`, a single bound gets only the implications that it needs: half the clauses.
"""

from dataclasses import dataclass

import numpy as np

from ...formula.cnf import Formula, Literals
from ...formula.problem import Weights
from ..encoding import Size
from ..parts.adders import Adders
from ..parts.template import BOTH
from ..weighted.adder import adder_network, one_way_adder_network
from ..weighted.base import GroupAware, WeightedShape
from ..weighted.draft import Draft
from .binary_counter import BinaryCounter


@dataclass(frozen=True)
class Adder(BinaryCounter, GroupAware):
    """Queues of full adders, each an equivalence, and a comparator: about 14n clauses."""

    name = "adder"
    source = "Eén and Sörensson 2006"
    keeps_count = keeps_weighted_count = True

    one_way: bool = False

    def count(self, cnf: Formula, x: Literals, upper: int, directions: int) -> Literals:
        adders, bits = self._adders(directions), []
        while len(x):
            sums, carries = cnf.fresh(2, len(x) // 2)
            queue = np.concatenate((x, sums))
            full = (len(x) - 1) // 2
            adders.add(cnf, list(queue[: 3 * full].reshape(-1, 3).T), sums[:full], carries[:full])
            if full < len(sums):
                adders.add(cnf, [queue[-3:-2], queue[-2:-1]], sums[full:], carries[full:])
            bits.append(queue[-1])
            x = carries
        return np.array(bits, dtype=np.int32)

    def count_size(self, n: int, upper: int, directions: int) -> tuple[Size, int]:
        adders, width = self._adders(directions), n.bit_length()
        return sum((adders.column_size(n >> place) for place in range(width)), Size()), width

    def _adders(self, directions: int) -> Adders:
        return Adders(directions if self.one_way else BOTH)

    @property
    def shares_weighted_bounds(self) -> bool:
        return not self.one_way

    def add_weighted(self, draft: Draft, shape: WeightedShape) -> None:
        if shape.lower:
            adder_network(draft, shape.weights, shape.lower, shape.upper)
        else:
            super().add_weighted(draft, shape)

    def weighted_at_most(self, draft: Draft, weights: Weights, k: int) -> None:
        if self.one_way:
            one_way_adder_network(draft, weights, k)
        else:
            adder_network(draft, weights, 0, k)
