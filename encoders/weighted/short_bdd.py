"""The decision diagram of `bdd.py` for narrow layers, clause for clause, without its arrays.

Programs add small constraints by the thousand, and there NumPy's cost per call is ten times the
work itself. Here a node is one integer, so equal nodes are simply equal integers. It is 0 for
false, and it grows with the budget. With few inputs, that integer is the node's truth table. With
small weights, it is one more than the largest sum of the remaining inputs that fits the budget.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache, partial
from itertools import accumulate, islice
from operator import itemgetter, neg, sub
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...formula.cnf import Formula
from ...formula.problem import Weights

# Measured: beyond these, the arrays of bdd.py are faster.
_LONGEST_TABLE, _LARGEST_BOUND, _MEAN_WIDTH = 14, 1 << 16, 20
_MOST_NODES = 1 << 15  # bdd.py orders its clauses in batches of so many nodes
_EXACT_IN_FLOATS = 1 << 53
LONGEST_INLINED = 6  # after so many high edges an only child gets a variable, to keep clauses short

# An edge is a sort key and the literals that its clause has so far. The key gives the clause order
# of bdd.py: low edges first, then by the number of inlined high edges, then the last parent first.
_Edge = tuple[int, tuple[int, ...]]
_HIGH, _STEP, _STEPS, _FIRST_PARENT = 1 << 24, 1 << 16, 7 << 16, (1 << 16) - 1
# For one input: the node below it that is true, and a function from a node to its two children.
_Level = tuple[int, Callable[[int], tuple[int, int]]]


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


def is_short(weights: Weights, k: int) -> bool:
    """Whether `short_diagram` takes this constraint."""
    if has_table(weights):
        return True
    n = len(weights)
    small = k < _LARGEST_BOUND and n * _MEAN_WIDTH < _MOST_NODES
    return small and _most_nodes(weights, k) <= n * _MEAN_WIDTH


def has_table(weights: Weights) -> bool:
    """Whether the inputs are few enough to list all their assignments."""
    return len(weights) <= _LONGEST_TABLE and sum(weights) < _EXACT_IN_FLOATS


@lru_cache(maxsize=256)
def _most_nodes(weights: Weights, k: int) -> int:
    """A node has an undecided sum of the inputs above it, and a sum of those below that fits."""
    nodes, used, left = 0, 0, sum(weights)
    pairs = zip(weights, _sums(weights, k), _sums(weights[::-1], k)[::-1], strict=False)
    for weight, above, below in pairs:
        undecided, fitting = above >> max(k - left + 1, 0), below >> max(k - used, 0)
        nodes += min(undecided.bit_count(), fitting.bit_count() + 1)
        used, left = used + weight, left - weight
    return nodes


def _sums(weights: Weights, k: int) -> list[int]:
    """For each prefix, an integer whose bit s says that some of its weights add up to s <= k."""
    sums, fitting = [1], (2 << k) - 1
    for weight in weights:
        sums.append((sums[-1] | sums[-1] << weight) & fitting)
    return sums


def _by_sums(weights: Weights, k: int) -> tuple[int, Iterator[_Level]]:
    def children(below: int, weight: int, node: int) -> tuple[int, int]:
        high = (below & (1 << node - weight) - 1).bit_length() if node > weight else 0
        return (below & (1 << node) - 1).bit_length(), high

    whole, *tails = _sums(weights[::-1], k)[::-1]
    trues = islice(accumulate(weights, sub, initial=sum(weights) + 1), 1, None)
    splits = (partial(children, *each) for each in zip(tails, weights, strict=True))
    return whole.bit_length(), zip(trues, splits, strict=True)


def _by_tables(weights: Weights, k: int) -> tuple[int, Iterator[_Level]]:
    fits = _assignments(len(weights)).dot(np.array(weights, float)) <= k
    root = int.from_bytes(np.packbits(fits, bitorder="little").tobytes(), "little")
    return root, map(_halves, range(len(weights) - 1, -1, -1))


@cache
def _halves(inputs_below: int) -> _Level:
    half = 1 << inputs_below
    true = (1 << half) - 1
    return true, lambda node: (node & true, node >> half)


@lru_cache(maxsize=256)  # a chooser asks for the size, and then for the clauses
def short_diagram(weights: Weights, k: int) -> ShortDiagram:
    n = len(weights)
    # `asserted` is the root, and then its low children.
    asserted, levels = (_by_tables if has_table(weights) else _by_sums)(weights, k)
    layer: dict[int, list[_Edge]] = {}  # the other nodes, with the edges that lead to them
    done: list[_Edge] = []
    variable, parent = n, _FIRST_PARENT
    for x, (true, children) in zip(range(-1, -n - 1, -1), levels, strict=True):
        below, taken, last = {}, (x,), (x, 0)
        asserted, high = children(asserted)
        if high != asserted:
            parent -= 1
            if high:
                below[high] = [(_HIGH + parent, taken)]
            else:
                done.append((_HIGH + parent, last))
        for node in sorted(layer, reverse=True):
            edges, (low, high) = layer[node], children(node)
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
