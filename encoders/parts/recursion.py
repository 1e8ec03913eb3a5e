"""Building and counting constructions that reduce a constraint to shorter ones of its kind."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

import numpy as np

from ...formula.cnf import Literals
from ...formula.errors import TooLargeError
from ..encoding import Size

# Sizes are exact up to here, and still fit a float. Beyond it, a size can have millions of digits.
COUNTED_DIGITS = 300
_MOST_COUNTED = 10**COUNTED_DIGITS


def too_many_to_count() -> TooLargeError:
    return TooLargeError(f"this encoding would take more than 10^{COUNTED_DIGITS} clauses")


def counted(size: Size) -> Size:
    """Return the size, or raise if it has more than COUNTED_DIGITS digits."""
    if size.clauses > _MOST_COUNTED:
        raise too_many_to_count()
    return size


def unfold(x: Literals, step: Callable[[Literals], Iterable[Literals]]) -> None:
    """Run a recursion with all constraints of one length in one batch, the longest first.

    `step` gets a matrix with a constraint in each row, and gives the matrices left to encode.
    """
    pending = defaultdict(list, {len(x): [x[None]]})
    while pending:
        for rows in step(np.concatenate(pending.pop(max(pending)))):
            pending[rows.shape[1]].append(rows)


def unfolded_size(n: int, step: Callable[[int], tuple[Size, Mapping[int, int]]]) -> Size:
    """The size of a recursive construction on n inputs.

    `step` returns the size of one step, and how many constraints of each length it leaves. An
    explicit stack allows thousands of levels. Short ones come first, so that a huge size is refused
    early.
    """
    clauses: dict[int, int] = {}
    auxiliaries: dict[int, int] = {}
    stack = [(n, *step(n))]
    while stack:
        length, own, left = stack[-1]
        if missing := [shorter for shorter in left if shorter not in clauses]:
            stack.append((min(missing), *step(min(missing))))
            continue
        stack.pop()
        clauses[length], auxiliaries[length] = own.clauses, own.auxiliaries
        for shorter, times in left.items():
            clauses[length] += times * clauses[shorter]
            auxiliaries[length] += times * auxiliaries[shorter]
        if clauses[length] > _MOST_COUNTED:
            raise too_many_to_count()
    return Size(clauses[n], auxiliaries[n])
