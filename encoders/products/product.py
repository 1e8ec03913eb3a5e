"""The product encoding (Chen 2010; for k >= 2, Frisch and Giannaros 2010, section 3.5).

The inputs are points of a grid with k + 1 axes. Leaving out one axis projects them onto a facet.
Any k + 1 points stay distinct in at least one facet, so it is enough to allow at most k in each
facet, recursively. For a fixed k, that takes (k + 1)n + O(n^(k/(k+1))) clauses. It is arc
consistent. Facet points that no input reaches are left out. `base` selects the variant:

- `binomial` follows Frisch and Giannaros, and uses the binomial encoding for n < 7 and n = k + 1.
  The sides of the grid are nearly equal, and it holds the paper's k + 2 points that make every
  facet smaller than n. Up to n = 2^k a facet may be smaller by just one, so the size explodes as k
  grows.
- `sequential` follows Krapivin, Przybocki and Subercaseaux (2026). The sides are equal. It uses the
  sequential counter for n <= (k + 1)^k (section 5.1), and for k = 1 pairwise up to n = 4 (3.1).
- `tuned` is not published. Every step, the first included, takes whichever has the fewest clauses:
  binomial, nested, sequential, or a product over one of several nearly cubic grids.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from ...formula.cnf import Formula, Literals
from ..at_most_one.nested import Nested
from ..basic.binomial import Binomial
from ..counters.sequential import Sequential
from ..encoding import Encoding, Propagation, Size
from ..parts.inner import at_most_each
from ..parts.recursion import unfold, unfolded_size
from .grid import Grid, rectangle_widths, root_up


@dataclass(frozen=True)
class Product(Encoding):
    """Place the inputs in a grid with k + 1 axes, and constrain each projection recursively."""

    name = "product"
    source = "Chen 2010; Frisch and Giannaros 2010"

    base: Literal["binomial", "sequential", "tuned"] = "binomial"

    def at_most(self, cnf: Formula, x: Literals, k: int) -> None:
        def step(rows: Literals) -> list[Literals]:
            choice = self._choose(rows.shape[1], k)
            if isinstance(choice, Grid):
                return project(cnf, rows, choice)
            at_most_each(cnf, choice, rows, k)
            return []

        unfold(x, step)

    def at_most_size(self, n: int, k: int) -> Size:
        return _size(self, n, k)

    def propagation(self, n: int, k: int) -> Propagation:
        choice = self._choose(n, k)
        return Propagation.ARC_CONSISTENT if isinstance(choice, Grid) else choice.propagation(n, k)

    def in_base_case(self, n: int, k: int) -> bool:
        return not isinstance(self._choose(n, k), Grid)

    def _choose(self, n: int, k: int) -> Grid | Encoding:
        """The grid for n inputs, or the encoding of the base case."""
        if self.base == "tuned":
            return _tuned(n, k)[1]
        if self.base == "binomial":
            return Binomial() if n < 7 or n <= k + 1 else Grid.tight(n, k + 1)
        if k == 1 and n <= 4:
            return Binomial()
        return Grid.cube(n, k + 1) if fills_cube(n, k) else Sequential()


def fills_cube(n: int, k: int) -> bool:
    """Whether n > (k + 1)^k, so that the inputs use every axis of a cube with k + 1 axes."""
    return k < n.bit_length() and n > (k + 1) ** k


def project(cnf: Formula, rows: Literals, grid: Grid) -> list[Literals]:
    """The facets of each row's grid. A true input makes its projection true in all of them."""
    facets = []
    for size, places in grid.projections():
        facets.append(cnf.fresh(len(rows), size))
        cnf.add_each(-rows, facets[-1].take(places, axis=1))
    return facets


@lru_cache(maxsize=4096)
def _size(product: Product, n: int, k: int) -> Size:
    def step(n: int) -> tuple[Size, dict[int, int]]:
        choice = product._choose(n, k)
        if not isinstance(choice, Grid):
            return choice.size(n, 0, k), {}
        facets = Counter(choice.facet_sizes())
        if choice.spokes:
            facets[n - 1] += choice.spokes
        return Size((k + 1) * n, sum(size * times for size, times in facets.items())), facets

    return unfolded_size(n, step)


@lru_cache(maxsize=1 << 16)
def _tuned(n: int, k: int) -> tuple[int, Grid | Encoding]:
    """The fewest clauses, and the first step towards them."""
    options: list[tuple[int, Grid | Encoding]] = []
    if n <= k + 8:  # binomial loses beyond this, and would take long to count
        options.append((math.comb(n, k + 1), Binomial()))
    if n > k + 1:
        counter = Sequential().at_most_size(n, k).clauses
        options.append((3 * n - 6, Nested()) if k == 1 else (counter, Sequential()))
    if k == 1 and n > 8:
        options.append(_tuned_rectangle(n))
    elif k > 1:
        for grid in _near_cubes(n, k):
            # With n facet points or more, a step costs more than the sequential counter.
            if sum(facets := grid.facet_sizes()) < n:
                options.append(((k + 1) * n + sum(_tuned(size, k)[0] for size in facets), grid))
    return min(options, key=lambda option: option[0])


def _tuned_rectangle(n: int) -> tuple[int, Grid]:
    clauses, width = min(
        (_tuned(width, 1)[0] + _tuned(-(-n // width), 1)[0], width) for width in rectangle_widths(n)
    )
    return 2 * n + clauses, Grid(n, (width, -(-n // width)))


def _near_cubes(n: int, k: int) -> Iterator[Grid]:
    if fills_cube(n, k):
        root = root_up(n, k + 1)
        for side in range(max(2, root - 2), root + 2):
            for longer in range(k):
                sides = (side + 1,) * longer + (side,) * (k - longer)
                yield Grid(n, (*sides, -(-n // math.prod(sides))))
