"""The totalizer cut off at the bound (Büttner and Rintanen 2005).

To refuse more than k true inputs, no node of the tree has to count beyond k + 1.

Size: O(nk) clauses and O(n log k) auxiliaries. Arc consistent.

Beyond the paper: a bound above n/2 becomes a lower bound on the negated inputs, which needs only
n - k wires in a node, and a range shares one tree.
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
