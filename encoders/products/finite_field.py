"""Arithmetic in the field of q elements, q a prime power, on arrays."""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import count

import numpy as np
from numpy.typing import NDArray

Elements = NDArray[np.int64]


@lru_cache(maxsize=4096)
def prime_of(q: int) -> int | None:
    """The prime of which q >= 2 is a power, if there is one."""
    p = next((p for p in range(2, math.isqrt(q) + 1) if q % p == 0), q)
    while q % p == 0:
        q //= p
    return p if q == 1 else None


def prime_powers(least: int) -> Iterator[int]:
    return filter(prime_of, count(max(least, 2)))


class Field:
    """The elements are 0..q-1. Their digits in base p are the coefficients of polynomials in X."""

    def __init__(self, q: int) -> None:
        p = prime_of(q)
        if p is None:
            raise ValueError(f"no field has {q} elements")
        self._q, self._p = q, p
        self._places = [p**i for i in range(round(math.log(q, p)))]
        self._powers = np.array(next(filter(None, map(self._powers_of_x, range(1, q)))))
        self._logarithms = np.zeros(q, np.int64)
        self._logarithms[self._powers] = np.arange(q - 1)

    def add(self, a: Elements, b: Elements) -> Elements:
        digits = ((a // place + b // place) % self._p * place for place in self._places)
        return sum(digits, np.zeros(1, np.int64))

    def multiply(self, a: Elements, b: Elements) -> Elements:
        product = self._powers[(self._logarithms[a] + self._logarithms[b]) % (self._q - 1)]
        return np.where((a == 0) | (b == 0), 0, product)

    def _powers_of_x(self, overflow: int) -> list[int] | None:
        """1, X, X^2, ... if they are all the non-zero elements when X^degree is `overflow`."""
        top, rest = np.divmod(np.arange(self._q), self._places[-1])
        carried = sum(top * (overflow // place) % self._p * place for place in self._places)
        times_x = self.add(rest * self._p, np.asarray(carried)).tolist()
        powers = [1]
        while len(powers) < self._q and times_x[powers[-1]] != 1:
            powers.append(times_x[powers[-1]])
        return powers if len(powers) == self._q - 1 else None
