"""The one way to make any encoding conditional: a guard on the clauses that enforce its bound.

Those clauses are told from the ones that define auxiliaries by their signs, so this works on the
clauses of PySAT and of users too. A definition concludes "this much is reached", and so holds once
every auxiliary is true; what is then still open enforces the bound. Where the auxiliaries say "at
most this much", the same goes for false.

Either sign is correct for any clauses. With the guard false, that one value of the auxiliaries
satisfies them all, so the inputs are free. With the guard true, they are the unguarded clauses. The
right sign adds that propagation makes the guard false where it would have found a conflict.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..formula.cnf import Formula


class _SignFit(NamedTuple):
    """How badly one sign does as that of the conclusions. The first field matters most."""

    asserted: int  # unit clauses, which would conclude from nothing
    undecided: int  # clauses with several conclusions
    enforcing: int  # clauses with none


def guarded(template: Formula, n: int) -> Formula:
    """A template over the inputs 1..n, made to hold only if a further input, n + 1, is true."""
    flat = template.flat()
    ends = np.flatnonzero(flat == 0)
    units = np.diff(ends, prepend=-1) == 2
    true, false = flat > n, flat < -n
    conclusions = min(
        (np.diff(sign.cumsum(dtype=np.int32)[ends], prepend=0) for sign in (true, false)),
        key=lambda counts: _sign_fit(counts, units),
    )
    result = Formula(template.num_variables + 1)
    result.add_block(np.insert(flat + true - false, ends[units | (conclusions == 0)], -(n + 1)))
    return result


def _sign_fit(conclusions: NDArray[np.integer], units: NDArray[np.bool_]) -> _SignFit:
    counts = conclusions[units].sum(), (conclusions > 1).sum(), (conclusions == 0).sum()
    return _SignFit(*map(int, counts))
