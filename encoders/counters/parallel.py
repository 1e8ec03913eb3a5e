"""The parallel counter (Sinz 2005, section 3; the circuit is Muller and Preparata's).

With m = floor(log2 n), count 2^m - 1 of the inputs and all but one of the others recursively, and
add the two binary numbers with the remaining input as carry. Then compare the sum with k. An
upper bound needs only the clauses that make outputs true: 7 for a full adder, 3 for a half adder.

Size: at most 7n - 3m - 6 clauses and 2n - 2 auxiliaries. Unit propagation may miss a violation
until every input is assigned.

Additions to the paper: a range uses one counter, whose adders are equivalences. With `pruned`,
the counter has only as many bits as k: a carry out of the highest is forbidden instead of counted,
and the low bits of the sum that the comparison never reads are not computed.
"""

from dataclasses import dataclass

import numpy as np

from ...formula.cnf import Formula, Literals
from ..encoding import Size
from ..parts.adders import Adders
from ..parts.template import UP
from .binary_counter import BinaryCounter


@dataclass(frozen=True)
class Parallel(BinaryCounter):
    """A tree of binary adders and a comparator: about 7n clauses for any k."""

    name = "parallel"
    source = "Sinz 2005"

    pruned: bool = False

    def count(self, cnf: Formula, x: Literals, upper: int, directions: int) -> Literals:
        bits = []
        for inner, root in self._columns(len(x), upper, directions):
            bit, x = _add_column(cnf, x, inner, root)
            bits.append(bit)
        return np.array(bits, dtype=np.int32)

    def count_size(self, n: int, upper: int, directions: int) -> tuple[Size, int]:
        size, columns = Size(), self._columns(n, upper, directions)
        for place, (inner, root) in enumerate(columns):
            if (bits := n >> place) > 1:
                # The root lacks a right subtree if the bits are a power of two.
                addends = 2 if bits.bit_count() == 1 else 3
                size += inner.column_size(bits) + inner.size(addends) * -1 + root.size(addends)
        return size, len(columns)

    def _columns(self, n: int, upper: int, directions: int) -> list[tuple[Adders, Adders]]:
        """For each bit of the sum, the kind of its adders and of the last one among them."""
        if not self.pruned:
            return [(Adders(directions), Adders(directions))] * n.bit_length()
        width = upper.bit_length()
        unread = (upper ^ (upper + 1)).bit_length() - 1 if directions == UP else 0
        kinds = [Adders(directions, with_carry=place < width - 1) for place in range(width)]
        return [(kind, kind._replace(with_sum=place >= unread)) for place, kind in enumerate(kinds)]


def _add_column(cnf: Formula, bits: Literals, inner: Adders, last: Adders) -> tuple[int, Literals]:
    """Build all adders of one bit position. Return that bit of the sum, and the carries.

    Numbered from 1, the bits are the in-order nodes of the recursion tree: an odd one is a leaf,
    and an even one is the carry into the adder that joins its two subtrees.
    """
    n = len(bits)
    root = 1 << (n.bit_length() - 1)
    node = np.arange(2, n + 1, 2)
    reach = (node & -node) // 2
    left = node - reach
    # A right subtree that is cut short has its root at the largest power of two that fits.
    right = node + np.minimum(reach, (1 << np.frexp(n - node)[1].astype(np.int64)) // 2)

    total = np.insert(bits, 0, 0)
    summed = node if last.with_sum else node[node != root]
    total[summed] = cnf.fresh(len(summed))
    carries = cnf.fresh(len(node)) if inner.with_carry else np.zeros(len(node), dtype=np.int32)
    addends = [bits[1::2], total[left], total[right]]
    for kind, among in ((inner, node != root), (last, node == root)):
        for count, chosen in ((3, among & (node < n)), (2, among & (node == n))):
            if chosen.any():
                inputs = [addend[chosen] for addend in addends[:count]]
                kind.add(cnf, inputs, total[node[chosen]], carries[chosen])
    return int(total[root]), carries
