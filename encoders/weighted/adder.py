"""Adder networks with weights (Warners 1998; Eén and Sörensson 2006).

An input joins the column of each power of two that its weight has. Adders reduce a column to one
bit, and pass their carries to the next. O(n log w) clauses. Unit propagation may miss a violation
until every input is assigned.
"""

import heapq
import math
from itertools import combinations

import numpy as np

from ...formula.cnf import Literals
from ...formula.problem import Weights
from ..parts.adders import Adders
from ..parts.template import BOTH, UP
from .arrays import Sums, exact
from .draft import Draft

_LEFT_TO_SUBSETS = 4  # for so few bits, a clause for each subset is cheaper than adders
_SHORT_COLUMN = 30


def adder_network(draft: Draft, weights: Weights, lower: int, upper: int) -> None:
    """Every adder is an equivalence, so one network serves both bounds."""
    bits, carries, w = [], draft.x[:0], exact(weights)
    for place in range(upper.bit_length()):
        column = np.append(draft.with_bit(w, place), carries)
        left, carries = _reduce(draft, Adders(BOTH), column, 1)
        bits.append(int(left[0]) if len(left) else 0)
    draft.add(-carries)  # they weigh more than the upper bound
    # A bit without a literal is false.
    for place, bit in enumerate(bits):
        higher = list(enumerate(bits))[place + 1 :]
        ones = [-other for at, other in higher if upper >> at & 1]
        if bit and not upper >> place & 1 and all(ones):
            draft.add([-bit], *ones)
        if lower >> place & 1:
            draft.add([bit], *(other for at, other in higher if not lower >> at & 1))


def one_way_adder_network(draft: Draft, weights: Weights, k: int) -> None:
    """Only the implications that raise the sum: half the clauses, or fewer.

    A constant fills k up to all ones, so that too much is a carry out of the top column. Then no
    comparator is needed, nor any column's last bit.
    """
    w = exact(weights) if draft.has_groups else _equal_weights_counted(draft, weights)
    x = draft.x
    last_column = int(w.max()).bit_length() - 1
    carries = x[:0]
    for place in range(max(k.bit_length(), last_column + 1)):
        bits, most = np.append(draft.with_bit(w, place), carries), k >> place
        if most == 1:
            draft.add(-x[w >> place > 1])
            bits, _ = _reduce(draft, Adders(UP, with_carry=False), bits, _LEFT_TO_SUBSETS)
        if most == 1 or (place >= last_column and _few_subsets(len(bits), most + 1)):
            _each_subset(draft, bits, most + 1, 0)
            return
        bits, carries = _reduce(draft, Adders(UP), bits, _LEFT_TO_SUBSETS)
        # Where k has a 0 the constant has a 1, so that one bit fewer makes each carry.
        for needed in range(1 + most % 2, len(bits) + 1, 2):
            carry = draft.fresh(1) if len(bits) > 1 else bits
            if len(bits) > 1:
                _each_subset(draft, bits, needed, int(carry[0]))
            carries = np.append(carries, carry)


def _equal_weights_counted(draft: Draft, weights: Weights) -> Sums:
    """Replace three inputs of equal weight by the two outputs of an adder, as long as possible.

    That saves an adder in each column. Returns the weights of the draft's new inputs.
    """
    by_weight: dict[int, list[int]] = {}
    for x, weight in zip(draft.x.tolist(), weights, strict=True):
        by_weight.setdefault(weight, []).append(x)
    pending = sorted(by_weight)
    while pending:
        weight = heapq.heappop(pending)
        if len(by_weight[weight]) > 2 and weight.bit_count() > 1:
            left, carries = _reduce(draft, Adders(UP), np.array(by_weight[weight], np.int32), 2)
            if 2 * weight not in by_weight:
                heapq.heappush(pending, 2 * weight)
            by_weight[weight] = left.tolist()
            by_weight.setdefault(2 * weight, []).extend(carries.tolist())
    draft.x = np.array([x for same in by_weight.values() for x in same], np.int32)
    draft.group = np.arange(len(draft.x))
    return exact([weight for weight, same in by_weight.items() for _ in same])


def _few_subsets(n: int, size: int) -> bool:
    """Whether a clause for each subset of this size is cheaper than more adders."""
    return size >= n or (n <= _SHORT_COLUMN and math.comb(n, size) <= 3 * n)


def _each_subset(draft: Draft, bits: Literals, size: int, implied: int) -> None:
    if size <= len(bits):
        subsets = np.array(list(combinations((-bits).tolist(), size)), np.int32)
        if draft.takes(len(subsets)):
            draft.cnf.add_rows(np.column_stack((subsets, np.full(len(subsets), implied))))


def _reduce(draft: Draft, adders: Adders, bits: Literals, most: int) -> tuple[Literals, Literals]:
    """Add up bits of equal weight until at most so many are left: those, and the carries."""
    full = max(0, min((len(bits) - most + 1) // 2, (len(bits) - 1) // 2))
    half = int(len(bits) - 2 * full > most)
    sums, carries = draft.fresh(2, full + half)
    queue = np.concatenate((bits, sums))
    if full and draft.takes(full * adders.size(3).clauses):
        adders.add(draft.cnf, list(queue[: 3 * full].reshape(-1, 3).T), sums[:full], carries[:full])
    if half and draft.takes(adders.size(2).clauses):
        adders.add(draft.cnf, [queue[-3:-2], queue[-2:-1]], sums[full:], carries[full:])
    return queue[3 * full + 2 * half :], carries
