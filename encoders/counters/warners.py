"""Warners' linear transformation (1998), with every coefficient 1.

Split the inputs into halves, sum each half recursively, and add the two binary numbers with a
ripple-carry adder. Compare the total with k. Unlike in the parallel counter no input serves as a
carry, so every addition starts with a half adder.

A single bound gets only the implications from true inputs to true outputs; a range uses one tree
with full equivalences. Size for one bound: 10n to 11n clauses and 4n to 5n auxiliaries. That is
more than the 8n and 2n that Sinz (2005, table 1) quotes: the construction here follows the outline
of Asín et al. (2011, section 6), and Warners' own clauses may differ. Unit propagation may miss a
violation until every input is assigned.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...formula.cnf import Formula, Literals
from ..encoding import Size
from ..parts.adders import Adders
from ..parts.template import templated
from .binary_counter import BinaryCounter


@dataclass(frozen=True)
class Warners(BinaryCounter):
    """A balanced tree of ripple-carry adders and a comparator: about 10n clauses."""

    name = "warners"
    source = "Warners 1998"

    def count(self, cnf: Formula, x: Literals, upper: int, directions: int) -> Literals:
        return _sum(cnf, x, Adders(directions))

    def count_size(self, n: int, upper: int, directions: int) -> tuple[Size, int]:
        return _sum_size(n, Adders(directions)), _width(n)


def _width(n: int) -> int:
    """The bits in the sum of n inputs: one more for each level of the tree."""
    return (n - 1).bit_length() + 1


@lru_cache(maxsize=4096)
def _sum_size(n: int, adders: Adders) -> Size:
    if n == 1:
        return Size()
    short, long = n // 2, n - n // 2
    full = _width(short) - 1
    addition = adders.size(3) * full + adders.size(2) * (_width(long) - full)
    return _sum_size(short, adders) + _sum_size(long, adders) + addition


@templated(_sum_size)
def _sum(cnf: Formula, x: Literals, adders: Adders) -> Literals:
    if len(x) == 1:
        return x
    a, b = _sum(cnf, x[: len(x) // 2], adders), _sum(cnf, x[len(x) // 2 :], adders)
    total, carry = cnf.fresh(2, len(b))
    m = len(a)
    adders.add(cnf, [a[:1], b[:1]], total[:1], carry[:1])
    adders.add(cnf, [a[1:], b[1:m], carry[: m - 1]], total[1:m], carry[1:m])
    adders.add(cnf, [b[m:], carry[m - 1 : -1]], total[m:], carry[m:])
    return np.append(total, carry[-1])
