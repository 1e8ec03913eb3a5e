"""The global polynomial watchdog (Bailleux, Boufkhad and Roussel 2009).

For each power of two, a totalizer counts the true inputs whose weight has it. Every second output
is carried into the next count. A constant, the tare, makes k + 1 a multiple of the highest power,
so that one output of the last count means "too much". O(n^2 log w) clauses. Unit propagation finds
every conflict, but is not arc consistent. Without weights it is a totalizer cut off at k + 1.

As in Paxian, Reimer and Becker (2018), only the outputs that the last one depends on are built.
"""

from dataclasses import dataclass

import numpy as np

from ...formula.cnf import Formula, Literals
from ...formula.problem import Weights
from ..encoding import Propagation, Size
from ..parts.template import UP
from ..parts.unary_tree import totalize, totalize_size
from .arrays import exact, ragged
from .base import GroupAware
from .draft import Draft


@dataclass(frozen=True)
class Watchdog(GroupAware):
    """A totalizer for each bit of the weights, each carrying half its count into the next."""

    name = "watchdog"
    source = "Bailleux, Boufkhad and Roussel 2009"
    weighted_propagation = Propagation.CONFLICT

    def at_most(self, cnf: Formula, x: Literals, k: int) -> None:
        cnf.add_each(-totalize(cnf, x, k + 1, UP)[k])

    def at_most_size(self, n: int, k: int) -> Size:
        return totalize_size(n, k + 1, UP) + Size(1)

    def propagation(self, n: int, k: int) -> Propagation:
        return Propagation.ARC_CONSISTENT

    def weighted_at_most(self, draft: Draft, weights: Weights, k: int) -> None:
        top = max(weights).bit_length() - 1
        tare = -(k + 1) % (1 << top)
        w = exact(weights)
        buckets = [draft.with_bit(w, place) for place in range(top + 1)]
        most_carried = [0]
        for place, bucket in enumerate(buckets[:-1]):
            most_carried.append((len(bucket) + most_carried[-1] + (tare >> place & 1)) // 2)

        # From the top down: the carries that the wanted counts need, and the counts that give them.
        too_much = (k + 1 + tare) >> top
        wanted, carried_to = [range(too_much, too_much + 1)], [range(0)]
        for place in range(top, 0, -1):
            counts, odd = wanted[0], tare >> (place - 1) & 1
            if not counts:
                break
            first = max(counts[0] - len(buckets[place]), 1)
            last = min(counts[-1], most_carried[place])
            carried_to.insert(0, range(first, last + 1))
            wanted.insert(0, range(2 * first - odd, 2 * last - odd + 1, 2))

        carries = np.zeros(1, np.int32)  # carries[j] holds once j are carried
        for bucket, counts, to in zip(buckets[-len(wanted) :], wanted, carried_to, strict=True):
            if counts:
                outputs = _count(draft, bucket, carries, counts, asserted=not to)
                carries = np.zeros(max(to.stop, 1), np.int32)
                carries[to.start : to.stop] = outputs[: len(to)]


def _count(
    draft: Draft, bucket: Literals, carries: Literals, counts: range, asserted: bool
) -> Literals:
    """A literal for each wanted count of bucket plus carries. `asserted` forbids them."""
    own = np.zeros(min(len(bucket), counts[-1]) + 1, np.int32)  # own[i] holds once i are true
    if len(bucket):
        size = totalize_size(len(bucket), len(own) - 1, UP)
        if draft.takes(size.clauses, size.auxiliaries):
            own[1:] = totalize(draft.cnf, bucket, len(own) - 1, UP)
    total = np.array(counts)
    if not asserted and 1 in (len(own), len(carries)):
        return max(own, carries, key=len)[total]
    outputs = np.zeros(1, np.int32) if asserted else draft.fresh(len(total))
    least = np.maximum(total - (len(carries) - 1), 0)
    ways = np.minimum(total, len(own) - 1) - least + 1
    if draft.takes(int(ways.sum())):
        for row, i in ragged(ways):
            i += least[row]
            draft.cnf.add_rows(np.stack((-own[i], -carries[total[row] - i], outputs[row]), axis=1))
    return outputs
