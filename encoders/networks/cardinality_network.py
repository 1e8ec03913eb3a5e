"""Cardinality networks (Asín, Nieuwenhuis, Oliveras and Rodríguez-Carbonell 2011, sections 4, 5).

Split the inputs into blocks whose length is the smallest power of two above k. Sort each block and
merge it with the result of the blocks after it, keeping only one block's length of outputs. Output
k + 1 of the final merger must be false. As in the paper's table 1, padding and gates that do not
lead to a constrained output are left out.

A comparator of `card3` has the three clauses that propagate true values to its outputs, or for a
lower bound the three that propagate false values. `card6` has all six. A bound above n/2 counts the
negated inputs, and both bounds of a range share one network.

Both have O(n log^2 k) clauses and auxiliaries. `card3` is arc consistent, and `card6` is AC+.

Difference from the paper: in a range, a gate of `card3` that leads to the output of only one bound
gets only the clauses for that bound. `card6` is the paper's network for ranges.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...formula.cnf import Formula, Literals
from ...formula.errors import TooLargeError
from ..encoding import Size
from ..parts.counting import Counting, Wanted
from ..parts.template import BOTH, Subcircuit
from .odd_even import merge, prune_merger, sort, sort_size

# Longer blocks need over 2^31 variables. Refuse them early, as even counting takes much memory.
_LONGEST_BLOCK = 1 << 23


class _Links(NamedTuple):
    """Consecutive identical links. A link sorts a block and merges it with the blocks after it."""

    repeats: int
    need: bytes  # for every output of the merger; see odd_even.py


@dataclass(frozen=True)
class Card3(Counting):
    """A cardinality network with three clauses per comparator: O(n log^2 k) clauses."""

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
                link = Subcircuit.of(_link, 2 * block, block, need)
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
        """The block length, the links starting at the outputs, and the last block's `need`."""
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
            # Once a link's input and output needs agree, all further full links are identical.
            repeats = n // block - 1 if following == need else 1
            chain.append(_Links(repeats, merged))
            n, need = n - repeats * block, following
        return block, chain, need


@dataclass(frozen=True)
class Card6(Card3):
    """A cardinality network with six clauses per comparator: O(n log^2 k) clauses."""

    name = "card6"
    keeps_count = True
    equivalences = True


def _link(cnf: Formula, x: Literals, block: int, need: bytes) -> Literals:
    """Sort x[:block] and merge it with the sorted x[block:]."""
    head = sort(cnf, x[:block], prune_merger(block, need).a)
    return merge(cnf, np.concatenate((head, x[block:])), block, need)[:block]
