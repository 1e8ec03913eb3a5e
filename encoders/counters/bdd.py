"""The decision diagram of Bailleux, Boufkhad and Roussel (2006), with every weight 1.

A node D(i, b) holds exactly when at most b of the first i inputs are true. Four clauses tie it to
the i-th input and to D(i - 1, b) and D(i - 1, b - 1). The root D(n, k) is asserted. A range also
denies D(n, lower - 1), and the two roots share their nodes.

Size: (k + 1)(n - k) auxiliaries and under four clauses for each. Arc consistent, and an
assignment of the inputs propagates to every node.

Departures from the paper: nodes that are constant get no variable, and D(i, 0) follows the same
recurrence as the others. The paper defines it by i + 1 clauses over the inputs, which makes the
size quadratic in n even for k = 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...formula.cnf import Formula, Literals
from ...formula.problem import Weights
from ..encoding import Propagation, Size
from ..weighted.base import GroupAware, WeightedShape
from ..weighted.bdd import decision_diagram
from ..weighted.draft import Draft
from ..weighted.short_bdd import ShortDiagram, is_short, short_diagram


@dataclass(frozen=True)
class Bdd(GroupAware):
    """A decision diagram with a node for each prefix and bound: about 4k(n - k) clauses."""

    name = "bdd"
    source = "Bailleux, Boufkhad and Roussel 2006"
    keeps_count = True
    weighted_propagation = Propagation.ARC_CONSISTENT

    def at_most(self, cnf: Formula, x: Literals, k: int) -> None:
        cnf.add_each(_diagram(cnf, x, k)[-1, -1])

    def at_most_size(self, n: int, k: int) -> Size:
        nodes = (k + 1) * (n - k)
        return Size(4 * nodes - (k + 1) - (n - k) + 1, nodes)

    def between(self, cnf: Formula, x: Literals, lower: int, upper: int) -> None:
        enough, too_many = self.exceeds(cnf, x, (lower - 1, upper))
        cnf.add_each([enough, -too_many])

    def exceeds(self, cnf: Formula, x: Literals, ks: Sequence[int]) -> list[int]:
        d = _diagram(cnf, x, ks[0])
        roots = [d[-1, -1]]
        for below, k in pairwise(ks):
            d = np.concatenate((d[-1:, : len(x) - k], cnf.fresh(k - below, len(x) - k)))
            _define(cnf, x[below:], d)
            roots.append(d[-1, -1])
        return [-int(root) for root in roots]

    def between_size(self, n: int, lower: int, upper: int) -> Size:
        rows = upper - lower + 1
        nodes = rows * (n - upper)
        return self.at_most_size(n, lower - 1) + Size(4 * nodes - rows + 1, nodes)

    def weighted_at_most(self, draft: Draft, weights: Weights, k: int) -> None:
        if draft.has_groups or not is_short(weights, k):
            decision_diagram(draft, weights, k)
        elif draft.takes((short := short_diagram(weights, k)).clauses, short.auxiliaries):
            short.add_onto(draft.cnf, draft.x.tolist())

    def short(self, shape: WeightedShape) -> ShortDiagram | None:
        if shape.groups or not is_short(shape.weights, shape.upper):
            return None
        return short_diagram(shape.weights, shape.upper)

    def propagation(self, n: int, k: int) -> Propagation:
        return Propagation.AC_PLUS


def _diagram(cnf: Formula, x: Literals, k: int) -> Literals:
    """The nodes below D(n, k), as a rectangle: d[b, j] is D(b + j + 1, b)."""
    d = cnf.fresh(k + 1, len(x) - k)
    none, first = d[0], x[: len(x) - k]
    cnf.add_each(-none, -first)
    cnf.add_each(-none[1:], none[:-1])
    cnf.add_each(first[0], none[0])
    cnf.add_each(-none[:-1], first[1:], none[1:])
    _define(cnf, x, d)
    return d


def _define(cnf: Formula, x: Literals, d: Literals) -> None:
    """Define every row of d but the first, where node d[b, j] decides on x[b + j]."""
    node, if_true, if_false = d[1:], d[:-1], d[1:, :-1]
    decided = sliding_window_view(x[1:], d.shape[1])
    cnf.add_each(-if_true, node)
    cnf.add_each(-node, -decided, if_true)
    cnf.add_each(-node[:, 1:], if_false)
    cnf.add_each(-if_false, decided[:, 1:], node[:, 1:])
    cnf.add_each(decided[:, 0], node[:, 0])  # in the first column, if_false is constantly true
