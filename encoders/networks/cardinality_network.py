"""Cardinality networks (Asín, Nieuwenhuis, Oliveras and Rodríguez-Carbonell 2011, sections 4, 5).

Take the smallest power of two above k as the block length. Sort each block of the inputs, and merge
it with the leading outputs of all blocks after it; only one block's length of each merger's outputs
is passed on. Deny output k + 1 of the first merger. As in the paper's table 1, the padding and
every gate that cannot reach an asserted output are left out.

`card3` has the three clauses of a comparator that carry ones to the outputs, or for a lower bound
the three that carry zeros. `card6` has all six. A bound above n/2 counts the negated inputs, and a
range uses one network.

Size: O(n log^2 k) clauses and auxiliaries. Arc consistent; in `card6` an assignment of the inputs
also propagates to every auxiliary.

Departure from the paper: in a range, a gate of `card3` that reaches only one of the two asserted
outputs gets only the direction of that bound. `card6` is the paper's network for ranges.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...formula.cnf import Formula, Literals
from ...formula.errors import TooLargeError
from ..encoding import Size
from ..parts.counting import Counting, Wanted
from ..parts.template import BOTH, Template
from .odd_even import merge, prune_merger, sort, sort_size

# Pruning takes memory in proportion to a block. Sorting two longer ones passes 2^31 variables.
_LONGEST_BLOCK = 1 << 23


class _Links(NamedTuple):
    """Equal links of the chain, in a row. Each sorts a block and merges it with what follows."""

    repeats: int
    need: bytes  # of the merger's outputs, those that are dropped included


@dataclass(frozen=True)
class Card3(Counting):
    """A cardinality network with three clauses a comparator: O(n log^2 k) clauses."""

    name = "card3"
    source = "Asín et al. 2011"
    flips = True

    def network(self, cnf: Formula, x: Literals, wanted: Wanted) -> Literals:
        block, chain, last = self._chain(len(x), wanted)
        stop = len(x) - len(last)
        y = sort(cnf, x[stop:], last)
        for repeats, need in reversed(chain):
            start = stop - repeats * block
            if repeats == 1:
                y = _link(cnf, np.concatenate((x[start:stop], y)), block, need)
            else:
                link = Template.of(_link, 2 * block, block, need)
                y = link.chain_onto(cnf, x[start:stop].reshape(repeats, block)[::-1], y)
            stop = start
        return y

    def network_size(self, n: int, wanted: Wanted) -> Size:
        block, chain, last = self._chain(n, wanted)
        size = sort_size(last)
        for repeats, need in chain:
            merger = prune_merger(block, need)
            size += (sort_size(merger.a) + merger.size) * repeats
        return size

    def _chain(self, n: int, wanted: Wanted) -> tuple[int, list[_Links], bytes]:
        """The block length, the links from the outputs down, and the need of the last block."""
        block = 1 << (wanted.width - 1).bit_length()
        if block > _LONGEST_BLOCK:
            raise TooLargeError(
                f"{self.name} counting to {wanted.width:,} takes more than 2^31 variables"
            )
        asked = np.zeros(min(n, block), dtype=np.uint8)
        for outputs, direction in wanted.by_direction:
            asked[outputs.start : outputs.stop] |= BOTH if self.equivalences else direction
        need, chain = asked.tobytes(), []
        while n > block:
            merged = need.ljust(min(n, 2 * block), b"\0")
            following = prune_merger(block, merged).b
            # Once a link needs of the next just what it gives, all with two full inputs are equal.
            repeats = n // block - 1 if following == need else 1
            chain.append(_Links(repeats, merged))
            n, need = n - repeats * block, following
        return block, chain, need


@dataclass(frozen=True)
class Card6(Card3):
    """A cardinality network with six clauses a comparator: O(n log^2 k) clauses."""

    name = "card6"
    keeps_count = True
    equivalences = True


def _link(cnf: Formula, x: Literals, block: int, need: bytes) -> Literals:
    """Sort x[:block] and merge it with the sorted x[block:]."""
    head = sort(cnf, x[:block], prune_merger(block, need).a)
    return merge(cnf, np.concatenate((head, x[block:])), block, need)[:block]
