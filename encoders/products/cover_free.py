"""Gives each column a set of slots, so that among any k columns each has a slot to itself.

This is the Reed-Solomon cover-free family of Kautz and Singleton (1964). The base-q digits of a
column's number are the coefficients of a polynomial of degree below d. Its slots are the pairs
(point, value at that point). Two such polynomials agree in at most d - 1 points, so t = (k - 1)(d -
1) + 1 points suffice. The first is the point at infinity, where the value is the leading digit. It
allows t = q + 1, and gives fewer slots when m < q^d.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .finite_field import Field


def points_needed(k: int, d: int) -> int:
    return (k - 1) * (d - 1) + 1


class CoverFree(NamedTuple):
    """The slots of m <= q^d columns at t <= q + 1 points."""

    q: int
    d: int
    m: int
    t: int

    def values(self) -> NDArray[np.int64]:
        """values[j, e] is the polynomial of column j at point e."""
        columns = np.arange(self.m)[:, None]
        leading = columns // min(self.q ** (self.d - 1), self.m)
        finite = np.broadcast_to(columns, (self.m, self.t - 1))  # constants, for m <= q
        if self.m > self.q and self.t > 1:
            field, points = Field(self.q), np.arange(self.t - 1)
            finite = leading
            for power in reversed(range(self.d - 1)):
                digit = columns // min(self.q**power, self.m) % self.q
                finite = field.add(field.multiply(finite, points), digit)
        return np.hstack([leading, finite])

    def slots(self) -> NDArray[np.int32]:
        """slots[j] are those of column j, numbered so that the first columns use the first ones."""
        pairs = self.values() * self.t + np.arange(self.t)
        _, first_use, slot = np.unique(pairs, return_index=True, return_inverse=True)
        return np.argsort(np.argsort(first_use)).astype(np.int32)[slot].reshape(pairs.shape)

    def slots_used(self, columns: int) -> int:
        """The number of different slots in the first `columns` columns."""
        return -(-columns // self.q ** (self.d - 1)) + (self.t - 1) * min(columns, self.q)

    def loads(self) -> list[tuple[int, int]]:
        """Pairs (c, s), each saying that s slots belong to exactly c columns."""
        run = self.q ** (self.d - 1)
        # At a finite point, each q columns in a row take every value once.
        load, fuller = divmod(self.m, self.q)
        pairs = [
            (run, self.m // run),
            (self.m % run, 1),
            (load + 1, (self.t - 1) * fuller),
            (load, (self.t - 1) * (self.q - fuller)),
        ]
        return [pair for pair in pairs if all(pair)]
