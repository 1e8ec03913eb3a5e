"""The gates of circuits that count in unary, where wire j says "more than j are true"."""

import numpy as np

from ...formula.cnf import Formula, Literals
from ..encoding import Size
from .template import BOTH, DOWN, UP, renaming

_CELLS_AT_ONCE = 1 << 15

# The clauses of a comparator, by output and direction. Wire 3 is 1 OR 2, and wire 4 is 1 AND 2.
_COMPARATOR = {
    (0, UP): [-1, 3, 0, -2, 3, 0],
    (1, UP): [-1, -2, 4, 0],
    (0, DOWN): [1, 2, -3, 0],
    (1, DOWN): [1, -4, 0, 2, -4, 0],
}
_LITERALS = np.concatenate(list(_COMPARATOR.values()))
_KEPT = np.array(
    [
        [
            bool((either, both)[output] & direction)
            for (output, direction), literals in _COMPARATOR.items()
            for _ in literals
        ]
        for both in range(BOTH + 1)
        for either in range(BOTH + 1)
    ]
)


def compare(cnf: Formula, a: Literals, b: Literals, needs: bytes) -> Literals:
    """Sort each pair (a[i], b[i]) into the outputs 2i and 2i + 1.

    needs[j] holds the directions of output j. An output without any is not built, and is 0.
    """
    need = np.frombuffer(needs, dtype=np.uint8).reshape(-1, 2)
    wires = np.zeros((len(a), 4), dtype=np.int32)
    wires[:, 0], wires[:, 1] = a, b
    wires[:, 2:][need != 0] = cnf.fresh(len(needs) - needs.count(0))
    kind = need[:, 0] + (BOTH + 1) * need[:, 1]
    for first in range(0, len(a), _CELLS_AT_ONCE):
        part = slice(first, first + _CELLS_AT_ONCE)
        cnf.add_block(renaming(wires[part]).take(_LITERALS, axis=1)[_KEPT.take(kind[part], axis=0)])
    return wires[:, 2:].reshape(-1)


def compare_size(needs: bytes) -> Size:
    outputs = len(needs) - needs.count(0)
    doubled = needs[0::2].count(UP) + needs[1::2].count(DOWN)
    return Size(outputs + doubled + 2 * needs.count(BOTH), outputs)


def comparators_size(outputs: int, directions: int) -> Size:
    """`compare_size` for this many consecutive outputs that all have the same directions."""
    either, both = (outputs + 1) // 2, outputs // 2
    up, down = 2 * either + both, either + 2 * both
    return Size((up if directions & UP else 0) + (down if directions & DOWN else 0), outputs)


def add_directly(
    cnf: Formula, a: Literals, b: Literals, y: Literals, first: int, directions: int
) -> None:
    """Make y[t] the wire first + t of the unary sum a + b, with a clause for each pair of counts.

    A 0 in y stands for a wire whose value the bound fixes: false for UP, and true for DOWN.
    """
    if directions & UP:  # i in a and j in b make i + j
        none = np.zeros(1, dtype=np.int32)
        _add_pairs(cnf, np.concatenate((none, -a)), np.concatenate((none, -b)), y, first + 1)
    if directions & DOWN:  # at most i in a and at most j in b make at most i + j
        _add_pairs(cnf, np.append(a, 0), np.append(b, 0), -y, first)


def direct_clauses(a: int, b: int, first: int, stop: int, directions: int) -> int:
    """The clauses of `add_directly` for the wires first..stop - 1."""
    up = _pairs_below(a, b, stop + 1) - _pairs_below(a, b, first + 1) if directions & UP else 0
    down = _pairs_below(a, b, stop) - _pairs_below(a, b, first) if directions & DOWN else 0
    return up + down


def _add_pairs(cnf: Formula, a: Literals, b: Literals, y: Literals, first: int) -> None:
    """The clauses (a[i], b[j], y[t]) with i + j = first + t."""
    if len(a) < len(b):
        a, b = b, a
    step = max(1, _CELLS_AT_ONCE // len(b))
    for start in range(0, len(y), step):
        heads = y[start : start + step]
        total = np.arange(first + start, first + start + len(heads))
        least = np.maximum(total - (len(a) - 1), 0)
        pairs = np.minimum(total + 1, len(b)) - least
        ends = pairs.cumsum()
        j = np.arange(ends[-1]) - (ends - pairs - least).repeat(pairs)
        rows = np.zeros((len(j), 4), dtype=np.int32)
        rows[:, 0] = a.take(total.repeat(pairs) - j)
        rows[:, 1] = b.take(j)
        rows[:, 2] = heads.repeat(pairs)
        kept = rows != 0
        kept[:, 3] = True
        cnf.add_block(rows[kept], len(j))


def _pairs_below(a: int, b: int, total: int) -> int:
    """How many 0 <= i <= a and 0 <= j <= b have i + j < total, for total <= a + b + 1."""
    twice = total * (total + 1)
    if total > a:
        twice -= (total - a - 1) * (total - a)
    if total > b:
        twice -= (total - b - 1) * (total - b)
    return twice // 2
