"""The totalizer cut off at the bound (Büttner and Rintanen 2005).

Each node of a binary tree counts its true inputs in unary. To forbid more than k of them, no node
has to count beyond k + 1. It has O(nk) clauses and O(n log k) auxiliaries, and is arc consistent.

Additions to the paper: a bound above n/2 becomes a lower bound on the negated inputs, which needs
only n - k outputs in each node, and both bounds of a range share one tree.
"""

from dataclasses import dataclass

from ...formula.cnf import Formula, Literals
from ..encoding import Size
from ..parts.counting import Counting, Wanted
from ..parts.unary_tree import totalize, totalize_size


@dataclass(frozen=True)
class KTotalizer(Counting):
    """A tree of unary adders that count only to k + 1: O(nk) clauses."""

    name = "k-totalizer"
    source = "Büttner and Rintanen 2005"
    flips = True

    def network(self, cnf: Formula, x: Literals, wanted: Wanted) -> Literals:
        return totalize(cnf, x, wanted.width, wanted.directions)

    def network_size(self, n: int, wanted: Wanted) -> Size:
        return totalize_size(n, wanted.width, wanted.directions)
