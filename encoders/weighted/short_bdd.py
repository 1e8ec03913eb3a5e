"""The decision diagram of `bdd.py` for a few inputs, clause for clause, without its arrays.

Programs add short constraints by the thousand, and there NumPy's cost per call is ten times the
work itself. Here a node is its truth table, held in one integer. The lower half of the table is
the low child and the upper half is the high child, so equal nodes are simply equal integers.
"""

from collections.abc import Sequence
from functools import cache, lru_cache
from operator import itemgetter, neg
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...formula.cnf import Formula
from ...formula.problem import Weights

_LONGEST = 14  # measured: with more inputs, the arrays of bdd.py are faster
_EXACT_IN_FLOATS = 1 << 53
LONGEST_INLINED = 6  # after so many high edges an only child gets a variable, to keep clauses short

# An edge is a sort key and the literals that its clause has so far. The key gives the clause order
# of bdd.py: low edges first, then by the number of inlined high edges, then the last parent first.
_Edge = tuple[int, tuple[int, ...]]
_HIGH, _STEP, _STEPS, _FIRST_PARENT = 1 << 24, 1 << 16, 7 << 16, (1 << 16) - 1


class ShortDiagram(NamedTuple):
    """Clauses over the inputs 1..n and then the auxiliaries, each clause closed by 0."""

    literals: list[int]
    clauses: int
    auxiliaries: int

    def add_onto(self, cnf: Formula, x: Sequence[int]) -> None:
        top = cnf.num_variables
        cnf.num_variables = top + self.auxiliaries
        names = [0, *x, *range(top + self.auxiliaries, top, -1)]  # children get the lower numbers
        names += map(neg, names[:0:-1])
        renamed = itemgetter(*self.literals)(names)
        cnf.add_block(np.fromiter(renamed, np.int32, len(renamed)), self.clauses)


def is_short(weights: Weights) -> bool:
    return len(weights) <= _LONGEST and sum(weights) < _EXACT_IN_FLOATS


@lru_cache(maxsize=256)  # a chooser asks for the size, and then for the clauses
def short_diagram(weights: Weights, k: int) -> ShortDiagram:
    n = len(weights)
    allowed = np.packbits(_assignments(n).dot(np.array(weights, float)) <= k, bitorder="little")
    asserted = int.from_bytes(allowed.tobytes(), "little")  # the root, and then its low children
    layer: dict[int, list[_Edge]] = {}  # the other nodes, with the edges that lead to them
    done: list[_Edge] = []
    variable, parent, half = n, _FIRST_PARENT, 1 << n
    for x in range(-1, -n - 1, -1):
        half >>= 1
        true, below, taken, last = (1 << half) - 1, {}, (x,), (x, 0)
        high, asserted = asserted >> half, asserted & true
        if high != asserted:
            parent -= 1
            if high:
                below[high] = [(_HIGH + parent, taken)]
            else:
                done.append((_HIGH + parent, last))
        for node in sorted(layer, reverse=True):
            edges, low, high = layer[node], node & true, node >> half
            if low == high:
                if low != asserted:
                    below.setdefault(low, []).extend(edges)
                continue
            if low == true and not high:  # the node only says that this input is false
                for key, path in edges:
                    done.append((key, path + last))
                continue
            parent -= 1
            key, path = edges[0]
            key = (key & _STEPS) + _STEP if key >= _HIGH else key & _STEPS
            if len(edges) > 1 or key == LONGEST_INLINED * _STEP:
                variable += 1
                implied = variable, 0
                for key, path in edges:
                    done.append((key, path + implied))
                key, path = 0, (-variable,)
            key += parent
            if low in below:
                below[low].append((key, path))
            elif low != asserted:
                below[low] = [(key, path)]
            if not high:
                done.append((key + _HIGH, path + last))
            elif high in below:
                below[high].append((key + _HIGH, path + taken))
            else:
                below[high] = [(key + _HIGH, path + taken)]
        layer = below
    literals: list[int] = []
    for _, clause in sorted(done, key=itemgetter(0)):
        literals += clause
    return ShortDiagram(literals, len(done), variable - n)


@cache
def _assignments(n: int) -> NDArray[np.float64]:
    """A row of 0s and 1s for each assignment. The first input changes last."""
    return np.asfortranarray(np.arange(1 << n)[:, None] >> np.arange(n)[::-1] & 1, float)
