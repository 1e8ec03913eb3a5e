"""The totalizer (Bailleux and Boufkhad 2003).

A balanced binary tree over the inputs. Each node holds, in unary, how many inputs below it are
true, and a clause for each pair of counts of its children ties it to them. A bound is a unit
clause on the root.

Size: about n log2 n auxiliaries and n^2 / 2 clauses for each direction. Arc consistent.

Departures from the paper, which always has both directions and asserts every output beyond the
bounds: a single bound gets only the direction that it needs, and each bound one unit clause.
"""

from dataclasses import dataclass

from ...formula.cnf import Formula, Literals
from ...formula.problem import Weights
from ..encoding import Propagation, Size
from ..parts.counting import Counting, Wanted
from ..parts.unary_tree import totalize, totalize_size
from ..weighted.base import GroupAware, WeightedShape
from ..weighted.draft import Draft
from ..weighted.short_bdd import has_table
from ..weighted.totalizer import generalised_totalizer, has_more_clauses


@dataclass(frozen=True)
class Totalizer(Counting, GroupAware):
    """A tree of unary adders that counts all inputs: about n^2 / 2 clauses."""

    name = "totalizer"
    source = "Bailleux and Boufkhad 2003"
    weighted_propagation = Propagation.ARC_CONSISTENT

    def weighted_at_most(self, draft: Draft, weights: Weights, k: int) -> None:
        generalised_totalizer(draft, weights, k)

    def surely_exceeds(self, shape: WeightedShape, most: int) -> bool:
        weights, _, k, groups = shape
        return not groups and has_table(weights) and has_more_clauses(weights, k, most)

    def network(self, cnf: Formula, x: Literals, wanted: Wanted) -> Literals:
        return totalize(cnf, x, len(x), wanted.directions)

    def network_size(self, n: int, wanted: Wanted) -> Size:
        return totalize_size(n, n, wanted.directions)
