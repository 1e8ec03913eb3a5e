"""The sequential counter (Sinz 2005, section 2).

It counts the true inputs in unary, left to right: s[i, j] holds once more than j of x[0..i] are
true. 2nk + n - 3k - 1 clauses and (n - 1)k auxiliaries. Arc consistent, but not AC+ as Frisch and
Giannaros (2010) have it: with every input false, the registers stay unassigned.

With `pruned`, the registers that cannot be reached, or can no longer lead to k + 1, are left out:
2k(n - k) + n - 2k clauses and k(n - k) auxiliaries, as in PySAT's sequential counter.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from numpy.lib.stride_tricks import sliding_window_view

from ...formula.cnf import Formula, Literals
from ...formula.problem import Weights
from ..encoding import Propagation, Size
from ..weighted.base import GroupAware, WeightedShape
from ..weighted.draft import Draft
from ..weighted.sequential import has_more_registers, weight_counter
from .bdd import Bdd


@dataclass(frozen=True)
class Sequential(GroupAware):
    """Count the true inputs in unary, left to right."""

    name = "sequential"
    source = "Sinz 2005"
    weighted_propagation = Propagation.ARC_CONSISTENT

    pruned: bool = False

    def at_most(self, cnf: Formula, x: Literals, k: int) -> None:
        if self.pruned:
            _pruned_counter(cnf, x, k)
            return
        s = cnf.fresh(len(x) - 1, k)
        cnf.add_each(-s[0, 1:])  # one input counts to at most one
        cnf.add_each(-x[:-1], s[:, 0])  # a true input counts
        cnf.add_each(-s[:-1], s[1:])  # counts never fall
        cnf.add_each(-x[1:-1, None], -s[:-1, :-1], s[1:, 1:])  # a true input adds one
        cnf.add_each(-x[1:], -s[:, -1])  # no overflow

    def at_most_size(self, n: int, k: int) -> Size:
        if self.pruned:
            return Size(2 * k * (n - k) + n - 2 * k, k * (n - k))
        return Size(2 * n * k + n - 3 * k - 1, (n - 1) * k)

    def exceeds(self, cnf: Formula, x: Literals, ks: Sequence[int]) -> list[int]:
        # With both directions, the pruned counter's registers are the diagram's nodes, negated.
        return Bdd().exceeds(cnf, x, ks)

    def weighted_at_most(self, draft: Draft, weights: Weights, k: int) -> None:
        weight_counter(draft, weights, k)

    def surely_exceeds(self, shape: WeightedShape, most: int) -> bool:
        return not shape.groups and has_more_registers(shape.weights, shape.upper, most)

    def propagation(self, n: int, k: int) -> Propagation:
        return Propagation.ARC_CONSISTENT


def _pruned_counter(cnf: Formula, x: Literals, k: int) -> None:
    """Here s[i, j] holds once more than j of x[0..i + j] are true."""
    s = cnf.fresh(len(x) - k, k)
    latest = sliding_window_view(-x, k + 1)  # latest[i, j] is -x[i + j]
    cnf.add_each(latest[:, 0], s[:, 0])  # a true input counts
    cnf.add_each(-s[:-1], s[1:])  # counts never fall
    cnf.add_each(latest[:, 1:-1], -s[:, :-1], s[:, 1:])  # a true input adds one
    cnf.add_each(latest[:, -1], -s[:, -1])  # no overflow
