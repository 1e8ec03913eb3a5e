"""Sets of slots, one per column, such that among any k columns each has a slot to itself.

This is the Reed-Solomon family of Kautz and Singleton (1964). The base-q digits of a column are a
polynomial of degree below d, and a slot is a point with a value there. Two polynomials agree in at
most d - 1 points, so t = (k - 1)(d - 1) + 1 points suffice. The first point is the one at infinity,
where the value is the leading digit: it allows t = q + 1, and has fewer slots when m < q^d.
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
        """How many slots the first columns have between them."""
        return -(-columns // self.q ** (self.d - 1)) + (self.t - 1) * min(columns, self.q)

    def loads(self) -> list[tuple[int, int]]:
        """Pairs of a number of columns, and how many slots have that many."""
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
