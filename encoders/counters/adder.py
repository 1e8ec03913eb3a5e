"""The adder network of Eén and Sörensson (2006, section 5.4).

Keep a queue of bits for each power of two, the inputs in the first. While a queue holds three
bits, a full adder takes them, appends their sum to the same queue and their carry to the next; a
half adder takes a last pair. The bit that is left belongs to the binary sum, which is compared
with the bounds.

Every adder is a full equivalence, of 14 or 7 clauses, so one network serves both bounds of a
range. No redundant clauses are added. Size: about 14n clauses and 2n auxiliaries. Unit
propagation may miss a violation until every input is assigned.
"""

from dataclasses import dataclass

import numpy as np

from ...formula.cnf import Formula, Literals
from ..encoding import Size
from ..parts.template import BOTH
from .binary_counter import Adders, BinaryCounter

_ADDERS = Adders(BOTH)


@dataclass(frozen=True)
class Adder(BinaryCounter):
    """Queues of full adders, each an equivalence, and a comparator: about 14n clauses."""

    name = "adder"
    source = "Eén and Sörensson 2006"

    def count(self, cnf: Formula, x: Literals, upper: int, directions: int) -> Literals:
        bits = []
        while len(x):
            sums, carries = cnf.fresh(2, len(x) // 2)
            queue = np.concatenate((x, sums))
            full = (len(x) - 1) // 2
            _ADDERS.add(cnf, list(queue[: 3 * full].reshape(-1, 3).T), sums[:full], carries[:full])
            if full < len(sums):
                _ADDERS.add(cnf, [queue[-3:-2], queue[-2:-1]], sums[full:], carries[full:])
            bits.append(queue[-1])
            x = carries
        return np.array(bits, dtype=np.int32)

    def count_size(self, n: int, upper: int, directions: int) -> tuple[Size, int]:
        width = n.bit_length()
        return sum((_ADDERS.column_size(n >> place) for place in range(width)), Size()), width
