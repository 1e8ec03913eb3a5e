"""Making any encoding conditional, by adding a guard to the clauses that enforce its bound.

Most clauses only define auxiliaries. Each of those concludes "this much is reached", so setting
every auxiliary true satisfies them. The clauses that this leaves open enforce the bound, and get
the guard. In some encodings an auxiliary says "at most this much"; there the value is false. Only
signs are read, so this also works on the clauses of PySAT and of users.

Either value gives a correct result. With the guard false, that value satisfies all clauses, so the
inputs are free. With the guard true, the clauses are the unguarded ones. The better value also
lets propagation make the guard false where it would otherwise have found a conflict.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..formula.cnf import Formula


class _SignFit(NamedTuple):
    """Counts of the clauses that speak against one sign for conclusions, the worst kind first."""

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
