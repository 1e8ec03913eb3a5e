"""The nested at-most-one encoding (Biere, Le Berre, Lonca and Manthey 2014, section 2).

A new variable y splits the constraint in two: at most one of y and the first half, and at most one
of -y and the second half. Up to four literals are encoded pairwise, which is no larger. The paper's
halves overlap; here they are disjoint. It has 3n - 6 clauses and is arc consistent.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ...formula.cnf import Formula, Literals
from ..basic.binomial import add_subsets, subsets_size
from ..encoding import Propagation, Size
from ..parts.recursion import unfold, unfolded_size
from .base import AtMostOne

_PAIRWISE_UP_TO = 4


@dataclass(frozen=True)
class Nested(AtMostOne):
    """At-most-one, halved recursively by a variable that says which half may hold a true input."""

    name = "nested"
    source = "Biere, Le Berre, Lonca and Manthey 2014"

    def at_most(self, cnf: Formula, x: Literals, k: int) -> None:
        def step(rows: Literals) -> list[Literals]:
            count, n = rows.shape
            if n <= _PAIRWISE_UP_TO:
                add_subsets(cnf, -rows, 2)
                return []
            y = cnf.fresh(count, 1)
            return [np.hstack([rows[:, : n // 2], y]), np.hstack([-y, rows[:, n // 2 :]])]

        unfold(x, step)

    def at_most_size(self, n: int, k: int) -> Size:
        def step(n: int) -> tuple[Size, dict[int, int]]:
            if n <= _PAIRWISE_UP_TO:
                return subsets_size(n, 2), {}
            return Size(0, 1), Counter([n // 2 + 1, n - n // 2 + 1])

        return unfolded_size(n, step)

    def propagation(self, n: int, k: int) -> Propagation:
        return Propagation.AC_PLUS if n <= _PAIRWISE_UP_TO else Propagation.ARC_CONSISTENT
