"""The balanced tree of unary adders that the totalizers and the watchdog use."""

from functools import lru_cache

from ...formula.cnf import Formula, Literals
from ..encoding import Size
from .template import templated
from .unary import add_directly, direct_clauses


@lru_cache(maxsize=4096)
def totalize_size(n: int, width: int, directions: int) -> Size:
    if n == 1:
        return Size()
    size, halves = Size(), (n // 2, n - n // 2)
    a, b = (min(half, width) for half in halves)
    for half, wires in zip(halves, (a, b), strict=True):
        size += totalize_size(half, wires, directions)
    return size + Size(direct_clauses(a, b, 0, width, directions), width)


@templated(totalize_size)
def totalize(cnf: Formula, x: Literals, width: int, directions: int) -> Literals:
    """Count the true inputs in unary, and return the first `width` <= len(x) outputs."""
    if len(x) == 1:
        return x
    halves = x[: len(x) // 2], x[len(x) // 2 :]
    a, b = (totalize(cnf, half, min(len(half), width), directions) for half in halves)
    y = cnf.fresh(width)
    add_directly(cnf, a, b, y, 0, directions)
    return y
