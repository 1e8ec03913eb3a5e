"""Random choices that are the same on every machine and in every NumPy version.

NumPy keeps the raw output of PCG64 stable, but not the methods of its Generator.
"""

import hashlib

import numpy as np
from numpy.typing import NDArray


class Seeded:
    """A stream of random choices, determined by the text of the given keys."""

    def __init__(self, *keys: int | str) -> None:
        digest = hashlib.sha256("/".join(map(str, keys)).encode()).digest()
        self._bits = np.random.PCG64(int.from_bytes(digest, "big"))

    def uniform(self, count: int) -> NDArray[np.float64]:
        """Numbers in [0, 1)."""
        return (np.asarray(self._bits.random_raw(count)) >> np.uint64(11)) / 2.0**53

    def below(self, bound: int) -> int:
        return int(self._bits.random_raw()) * bound >> 64

    def permutation(self, count: int) -> NDArray[np.intp]:
        return np.argsort(np.asarray(self._bits.random_raw(count)), kind="stable")
