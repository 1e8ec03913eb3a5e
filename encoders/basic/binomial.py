"""The binomial encoding, called pairwise for k = 1 (folklore; Frisch and Giannaros 2010, 3.1).

One clause forbids each set of k + 1 inputs: C(n, k + 1) clauses and no auxiliaries. AC+.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...formula.cnf import Formula, Literals
from ..encoding import Encoding, Propagation, Size
from ..parts.recursion import COUNTED_DIGITS, counted, too_many_to_count


@dataclass(frozen=True)
class Binomial(Encoding):
    """One clause for each set of k + 1 inputs; pairwise when k = 1."""

    name = "binomial"
    source = "folklore"
    keeps_count = True

    def at_most(self, cnf: Formula, x: Literals, k: int) -> None:
        add_subsets(cnf, -x[None], k + 1)

    def at_most_size(self, n: int, k: int) -> Size:
        return subsets_size(n, k + 1)

    def propagation(self, n: int, k: int) -> Propagation:
        return Propagation.AC_PLUS


def add_subsets(cnf: Formula, rows: Literals, width: int) -> None:
    """For each row, add every choice of `width` of its literals as a clause."""
    count, n = rows.shape
    if count == 1:
        block = _subsets(rows[0], width)
    else:
        positions = _subsets(np.arange(1, n + 1, dtype=np.int32), width)
        block = np.pad(rows, ((0, 0), (1, 0))).take(positions, axis=1)
    cnf.add_block(block.reshape(-1), block.size // (width + 1))


def subsets_size(n: int, width: int) -> Size:
    """What `add_subsets` adds for one row."""
    # math.comb takes seconds for a large r, so first refuse by C(n, r) >= 2^r for r <= n/2.
    if min(width, n - width) * math.log10(2) > COUNTED_DIGITS:
        raise too_many_to_count()
    return counted(Size(math.comb(n, width)))


def _subsets(x: Literals, width: int) -> Literals:
    """Every choice of `width` of x as a row that ends in 0."""
    n = len(x)
    if width > n:
        return np.empty((0, width + 1), np.int32)
    if 2 * width > n + 1:
        omitted = _subsets(np.arange(n, dtype=np.int32), n - width)[::-1, :-1]
        kept = np.ones((len(omitted), n + 1), dtype=bool)
        np.put_along_axis(kept, omitted, False, axis=1)
        return np.broadcast_to(np.pad(x, (0, 1)), kept.shape)[kept].reshape(-1, width + 1)
    # In lexicographic order, the subsets that can follow x[first] are a suffix of the shorter ones.
    tails = np.zeros((1, 1), np.int32)
    for length in range(1, width + 1):
        table = np.empty((math.comb(n - width + length, length), length + 1), np.int32)
        start = 0
        for first in range(width - length, n - length + 1):
            count = math.comb(n - first - 1, length - 1)
            table[start : start + count, 0] = x[first]
            table[start : start + count, 1:] = tails[-count:]
            start += count
        tails = table
    return tails
