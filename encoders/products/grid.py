"""Inputs as points of a grid. Leaving out one axis projects them onto a facet of the grid."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...formula.cnf import Literals


def root_up(n: int, degree: int) -> int:
    """The least p with p ** degree >= n."""
    p = int(n ** (1 / degree))
    while p**degree < n:
        p += 1
    return p


def rectangle_widths(n: int) -> range:
    """The widths, up to that of a square, that are worth trying for a rectangle of n points."""
    root = root_up(n, 2)
    return range(max(2, root - 4 * math.isqrt(root)), root + 1)


class Grid(NamedTuple):
    """n points, of which all but `spokes` fill a box in order, with the first axis varying fastest.

    When there are too few points to use every axis, each remaining axis gets a single point, its
    spoke, one step from the origin. A facet holds only the points that are projected onto it.
    """

    n: int
    sides: tuple[int, ...]
    spokes: int = 0

    @classmethod
    def cube(cls, n: int, axes: int) -> "Grid":
        return cls(n, (root_up(n, axes),) * axes)

    @classmethod
    def tight(cls, n: int, axes: int) -> "Grid":
        """Nearly equal sides, and every facet smaller than n. It needs n > axes."""
        if axes > (n - 1).bit_length():  # too few points to reach every axis by counting
            used = 0
            while n - (axes - used) > 2**used:
                used += 1
            return cls(n, (2,) * used, axes - used)
        sides = [root_up(n, axes)] * axes
        for axis in reversed(range(axes)):
            if math.prod(sides) // sides[axis] * (sides[axis] - 1) >= n:
                sides[axis] -= 1
        return cls(n, tuple(sides))

    def facet_sizes(self) -> list[int]:
        """The points in the facet of each axis of the box. That of a spoke has n - 1."""
        sizes, stride = [], 1
        for side in self.sides:
            layers, rest = divmod(self.n - self.spokes, stride * side)
            sizes.append(layers * stride + min(rest, stride) + self.spokes)
            stride *= side
        return sizes

    def projections(self) -> Iterator[tuple[int, Literals]]:
        """For each axis, the size of its facet, and the place in it of every point."""
        boxed, stride = self.n - self.spokes, 1
        points = np.arange(self.n, dtype=np.int32)
        for side, size in zip(self.sides, self.facet_sizes(), strict=True):
            places = points // min(stride * side, self.n) * stride + points % stride
            places[boxed:] = np.arange(size - self.spokes, size)
            yield size, places
            stride = min(stride * side, self.n)
        for spoke in range(boxed, self.n):
            yield self.n - 1, np.insert(points[:-1], spoke, 0)
