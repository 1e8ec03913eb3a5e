"""Circuits of two-input AND and OR gates, built and evaluated a batch of gates at a time."""

import numpy as np
from numpy.typing import NDArray

Wires = NDArray[np.int32]


class Circuit:
    """Wires 0..inputs-1 are the inputs. Each gate adds a wire, and the last is the output."""

    def __init__(self, inputs: int) -> None:
        self.inputs = inputs
        self.gates = 0
        self.batches: list[tuple[np.ufunc, Wires, Wires]] = []

    def both(self, left: Wires, right: Wires) -> Wires:
        return self._add(np.bitwise_and, left, right)

    def either(self, left: Wires, right: Wires) -> Wires:
        return self._add(np.bitwise_or, left, right)

    def any_by_group(self, wires: Wires, groups: NDArray[np.integer]) -> Wires:
        """The OR of each group's wires, by ascending group: len(wires) - groups gates."""
        order = np.argsort(groups, kind="stable")
        wires, groups = wires[order], groups[order]
        while True:
            # Those at an odd place in their group join the one before.
            odd = np.flatnonzero((np.arange(len(groups)) - np.searchsorted(groups, groups)) % 2)
            if not len(odd):
                return wires
            wires[odd - 1] = self.either(wires[odd - 1], wires[odd])
            wires, groups = np.delete(wires, odd), np.delete(groups, odd)

    def evaluate(self, inputs: NDArray[np.uint64]) -> NDArray[np.uint64]:
        """The output for many assignments at once: a row per input, a bit per assignment."""
        values = np.empty((self.inputs + self.gates, inputs.shape[1]), np.uint64)
        values[: self.inputs], start = inputs, self.inputs
        for operation, left, right in self.batches:
            operation(values[left], values[right], out=values[start : start + len(left)])
            start += len(left)
        return values[-1].copy()

    def _add(self, operation: np.ufunc, left: Wires, right: Wires) -> Wires:
        first = self.inputs + self.gates
        self.batches.append((operation, left.copy(), right.copy()))
        self.gates += len(left)
        return np.arange(first, first + len(left), dtype=np.int32)
