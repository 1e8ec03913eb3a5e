"""The totalizer (Bailleux and Boufkhad 2003).

A balanced binary tree over the inputs. Each node holds, in unary, how many inputs below it are
true, and a clause for each pair of counts of its children ties it to them. A bound is a unit
clause on the root.

Size: about n log2 n auxiliaries and n^2 / 2 clauses for each direction. Arc consistent.

Departures from the paper, which always has both directions and asserts every output beyond the
bounds: a single bound gets only the direction that it needs, and each bound one unit clause.
"""

from dataclasses import dataclass
from functools import lru_cache

from ...formula.cnf import Formula, Literals
from ..encoding import Size
from ..parts.counting import Counting, Wanted
from ..parts.template import templated
from ..parts.unary import add_directly, direct_clauses


@dataclass(frozen=True)
class Totalizer(Counting):
    """A tree of unary adders that counts all inputs: about n^2 / 2 clauses."""

    name = "totalizer"
    source = "Bailleux and Boufkhad 2003"

    def network(self, cnf: Formula, x: Literals, wanted: Wanted) -> Literals:
        return totalize(cnf, x, len(x), wanted.directions)

    def network_size(self, n: int, wanted: Wanted) -> Size:
        return totalize_size(n, n, wanted.directions)


@lru_cache(maxsize=4096)
def totalize_size(n: int, width: int, directions: int) -> Size:
    if n == 1:
        return Size()
    size, halves = Size(), (n // 2, n - n // 2)
    a, b = (min(half, width) for half in halves)
    for half, wires in zip(halves, (a, b), strict=True):
        size += totalize_size(half, wires, directions)
    return size + Size(direct_clauses(a, b, 0, width, directions), width)


@templated(totalize_size)
def totalize(cnf: Formula, x: Literals, width: int, directions: int) -> Literals:
    """The first `width` wires of the number of true inputs, for width <= len(x)."""
    if len(x) == 1:
        return x
    halves = x[: len(x) // 2], x[len(x) // 2 :]
    a, b = (totalize(cnf, half, min(len(half), width), directions) for half in halves)
    y = cnf.fresh(width)
    add_directly(cnf, a, b, y, 0, directions)
    return y
