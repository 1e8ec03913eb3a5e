"""The disjunctive product (Krapivin, Przybocki and Subercaseaux 2026, Theorem 4).

The inputs are points of a cube with k + 1 axes. A facet is the cube with one axis left out. The
true inputs are projected onto the first facet and onto one other facet d, which the auxiliary w[d]
selects. That facet must keep the projected points apart, so counting in it counts the inputs. It
takes 2n + O(k n^(k/(k+1))) clauses. For k >= 2, unit propagation may miss a conflict.

`inner` counts a facet. It is also the paper's base case for n <= (k + 1)^k, so with k = 10 the
product starts only above 2.6 * 10^10 inputs. The paper does not specify `at_most_one`. Facet points
that no input reaches are left out. The numbers in the code are those of the paper's clauses.
"""

from dataclasses import dataclass

import numpy as np

from ...formula.cnf import Formula, Literals
from ..counters.parallel import Parallel
from ..encoding import Encoding, Propagation, Size
from ..parts.inner import at_most_each, inner_limitation, weakest_propagation
from .grid import Grid
from .product import Product, fills_cube


@dataclass(frozen=True)
class DisjunctiveProduct(Encoding):
    """A product that projects onto two facets only: about 2n clauses for a small k."""

    name = "disjunctive-product"
    source = "Krapivin, Przybocki and Subercaseaux 2026"

    inner: Encoding = Parallel()
    at_most_one: Encoding = Product()

    def at_most(self, cnf: Formula, x: Literals, k: int) -> None:
        if not fills_cube(len(x), k):
            self.inner.encode(cnf, x, 0, k)
            return
        grid = Grid.cube(len(x), k + 1)
        p = grid.sides[0]
        facets = [(cnf.fresh(size), places) for size, places in grid.projections()]
        # The paper's first facet is that of the last axis, whose lines all have the same length.
        first, first_places = facets.pop()
        w = cnf.fresh(k)
        cnf.add_each(-x, first[first_places])  # (1)
        cnf.add_each(-x, *(facet[places] for facet, places in facets))  # (2)
        for d, (facet, _) in enumerate(facets):
            lines = first.reshape(-1, p, p**d).swapaxes(1, 2).reshape(-1, p)
            self.inner.encode(cnf, facet, 0, k)  # (3)
            at_most_each(cnf, self.at_most_one, lines, 1, unless=np.full(len(lines), -w[d]))  # (4)
            cnf.add_each(-facet, w[d])  # (6)
        self.at_most_one.encode(cnf, w, 0, 1)  # (5)

    def at_most_size(self, n: int, k: int) -> Size:
        if not fills_cube(n, k):
            return self.inner.size(n, 0, k)
        grid = Grid.cube(n, k + 1)
        p = grid.sides[0]
        *facets, first = grid.facet_sizes()
        total = Size(2 * n, first + k) + self.at_most_one.size(k, 0, 1)
        total += self.at_most_one.size(p, 0, 1) * (k * first // p)
        return sum((Size(facet, facet) + self.inner.size(facet, 0, k) for facet in facets), total)

    def propagation(self, n: int, k: int) -> Propagation:
        if not fills_cube(n, k):
            return self.inner.propagation(n, k)
        if k > 1:
            return Propagation.NONE
        rows, columns = Grid.cube(n, 2).facet_sizes()
        return weakest_propagation((self.inner, rows), (self.at_most_one, columns))

    def in_base_case(self, n: int, k: int) -> bool:
        return not fills_cube(n, k)

    def limitation(self, n: int, k: int) -> str | None:
        return inner_limitation(self.inner, k) or inner_limitation(self.at_most_one, 1)
