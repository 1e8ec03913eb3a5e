"""The multipartite at-most-one encoding (Krapivin, Przybocki and Subercaseaux 2026, Theorem 1).

The inputs are edges of a complete multipartite graph, and a true edge selects both its ends. At
most one edge is true if each part has at most one selected vertex and at most two parts have any.
2n + 2 sqrt(2n) + O(n^(1/3)) clauses. Arc consistent. `shape` chooses between:

- `published`: ceil(n^(1/6)) + 1 parts of ceil(sqrt(2) n^(1/3)) vertices, without the unused
  vertices. Parts are encoded by Lemma 5, and the inner constraints by that paper's product.
- `tuned`: the number of parts with the fewest clauses. Their sizes differ by at most one. A
  part is an at-most-one of its vertices and -z, and the inner constraints use the tuned product.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...formula.cnf import Formula, Literals
from ..at_most_one.base import AtMostOne
from ..encoding import Propagation, Size
from ..parts.inner import at_most_each
from .grid import Grid, root_up
from .product import Product, project

Parts = tuple[int, ...]  # the number of vertices in each part, largest first


@dataclass(frozen=True)
class Multipartite(AtMostOne):
    """At-most-one in about 2n + 2 sqrt(2n) clauses: inputs are edges of a multipartite graph."""

    name = "multipartite"
    source = "Krapivin, Przybocki and Subercaseaux 2026"

    shape: Literal["tuned", "published"] = "tuned"

    def at_most(self, cnf: Formula, x: Literals, k: int) -> None:
        parts = self.parts(len(x))
        y, z = cnf.fresh(sum(parts)), cnf.fresh(len(parts))
        for end in edges(len(x), parts):
            cnf.add_each(-x, y[end])  # a true edge selects its ends
        for size in dict.fromkeys(parts):
            alike = np.equal(parts, size)
            self._constrain_parts(cnf, y[np.repeat(alike, parts)].reshape(-1, size), z[alike])
        self._inner.encode(cnf, z, 0, 2)  # at most two parts have a selected vertex

    def at_most_size(self, n: int, k: int) -> Size:
        return self._size(n, self.parts(n))

    def propagation(self, n: int, k: int) -> Propagation:
        return Propagation.ARC_CONSISTENT

    def parts(self, n: int) -> Parts:
        if self.shape == "published":
            return published_parts(n)
        return min(balanced_parts(n, fewest=2), key=lambda parts: self._size(n, parts))

    @property
    def _inner(self) -> Product:
        return Product("tuned" if self.shape == "tuned" else "sequential")

    def _constrain_parts(self, cnf: Formula, y: Literals, z: Literals) -> None:
        """In each row of y at most one vertex is selected, and it implies the row's z."""
        if self.shape == "tuned":
            at_most_each(cnf, self._inner, np.column_stack([y, -z]), 1)
            return
        rows, columns = project(cnf, y, Grid.cube(y.shape[1], 2))
        at_most_each(cnf, self._inner, rows, 1)
        at_most_each(cnf, self._inner, columns, 1)
        cnf.add_each(-rows, z[:, None])

    def _part_size(self, vertices: int) -> Size:
        if self.shape == "tuned":
            return self._inner.size(vertices + 1, 0, 1)
        rows, columns = Grid.cube(vertices, 2).facet_sizes()
        lines = self._inner.size(rows, 0, 1) + self._inner.size(columns, 0, 1)
        return lines + Size(2 * vertices + rows, rows + columns)

    def _size(self, n: int, parts: Parts) -> Size:
        total = Size(2 * n, sum(parts) + len(parts)) + self._inner.size(len(parts), 0, 2)
        return sum((self._part_size(size) * times for size, times in Counter(parts).items()), total)


def published_parts(n: int) -> Parts:
    """The paper's parts, filled one after another until they have n edges."""
    q = root_up(8 * n * n, 6)
    parts, missing = [min(q, n)], n
    while missing > 0:
        earlier = sum(parts)
        parts.append(min(q, -(-missing // earlier)))
        missing -= parts[-1] * earlier
    return tuple(parts)


def balanced_parts(n: int, fewest: int) -> Iterator[Parts]:
    """For each promising number of parts, the fewest vertices that have n edges between them."""
    for p in range(fewest, 3 * root_up(n, 6) + 2):
        vertices = root_up(2 * n * p // (p - 1), 2)
        while True:
            q, larger = divmod(vertices, p)
            parts = (q + 1,) * larger + (q,) * (p - larger)
            if vertices**2 - sum(size**2 for size in parts) >= 2 * n:
                break
            vertices += 1
        if q:
            yield parts


def edges(n: int, parts: Parts) -> tuple[Literals, Literals]:
    """Both ends of the first n edges. Each vertex in turn is joined to those of earlier parts."""
    sizes = np.array(parts, np.intp)
    earlier = np.repeat(sizes.cumsum() - sizes, sizes)
    later_end = np.repeat(np.arange(len(earlier), dtype=np.int32), earlier)[:n]
    first_edge = (np.cumsum(earlier) - earlier).astype(np.int32)
    return np.arange(n, dtype=np.int32) - first_edge[later_end], later_end
