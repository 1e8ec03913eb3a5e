"""Adder networks with weights (Warners 1998; Eén and Sörensson 2006).

An input joins the column of each power of two that its weight has. Adders reduce a column to one
bit, and pass their carries to the next. O(n log w) clauses. Unit propagation may miss a violation
until every input is assigned.
"""

import numpy as np

from ...formula.cnf import Literals
from ...formula.problem import Weights
from ..parts.adders import Adders
from ..parts.template import BOTH, UP
from .arrays import binary_columns, exact
from .draft import Draft


def adder_network(draft: Draft, weights: Weights, lower: int, upper: int) -> None:
    """Every adder is an equivalence, so one network serves both bounds."""
    bits, carries = [], draft.x[:0]
    for column in binary_columns(exact(weights), upper.bit_length()):
        left, carries = _reduce(draft, Adders(BOTH), np.append(draft.x[column], carries), 1)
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
    """Only the implications that raise the sum: half the clauses.

    A constant fills k up to all ones, so that too much is a carry out of the top column. Then no
    comparator is needed, nor any column's last bit.
    """
    *columns, top = binary_columns(exact(weights), k.bit_length())
    carries = draft.x[:0]
    for place, column in enumerate(columns):
        bits = np.append(draft.x[column], carries)
        if k >> place & 1:
            left, carries = _reduce(draft, Adders(UP), bits, 3)
            if len(left) > 1:
                last = draft.fresh(1)
                if draft.takes(_CARRY_ONLY.size(len(left)).clauses):
                    _CARRY_ONLY.add(draft.cnf, list(left[:, None]), last, last)
                carries = np.append(carries, last)
        else:  # the constant has a 1 here, so any further bit carries
            left, carries = _reduce(draft, Adders(UP), bits, 2)
            last = draft.fresh(1) if len(left) == 2 else left
            draft.add(-left[: 2 * (len(left) - 1)], last)
            carries = np.append(carries, last)
    _at_most_one(draft, np.append(draft.x[top], carries))


_CARRY_ONLY = Adders(UP, with_sum=False)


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


def _at_most_one(draft: Draft, bits: Literals) -> None:
    left, _ = _reduce(draft, Adders(UP, with_carry=False), bits, 4)
    first, second = np.triu_indices(len(left), 1)
    draft.add(-left[first], -left[second])
