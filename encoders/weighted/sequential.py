"""The sequential weight counter (Hölldobler, Manthey and Steinke 2012).

Register s(i, v) holds once the true inputs among x[0..i] weigh at least v. Up to 2nk clauses and
nk auxiliaries. Arc consistent.

Beyond the paper: registers that cannot be reached, or can no longer lead past k, are left out.
"""

from itertools import accumulate

import numpy as np

from ...formula.problem import Weights
from .arrays import exact, ragged
from .draft import Draft


def weight_counter(draft: Draft, weights: Weights, k: int) -> None:
    x, group, w = draft.x, draft.group, exact(weights)
    reached = draft.heaviest(w).cumsum()
    low = np.maximum(k + 1 - (reached[-1] - reached), 1)  # group i has the registers low..high
    high = np.minimum(reached, k)
    high_before = np.append(0, high[:-1])
    low_added, high_added = np.maximum(low[group], w + 1), high_before[group] + w
    registers, staying, alone, added = (
        np.maximum(last - first + 1, 0)
        for first, last in (
            (low, high),
            (low, high_before),
            (low[group], w),
            (low_added, np.minimum(high_added, k)),
        )
    )
    overflowing = np.flatnonzero(high_added > k)
    clauses = len(overflowing) + sum(sum(part.tolist()) for part in (staying, alone, added))
    if not draft.takes(clauses, sum(registers.tolist())):
        return

    cnf = draft.cnf
    zero = cnf.num_variables + 1 + registers.cumsum() - registers - low  # s(i, v) is zero[i] + v
    zero_before = np.roll(zero, 1)
    cnf.fresh(int(registers.sum()))
    before, after = zero_before + low, zero + low
    for i, v in ragged(alone.astype(np.intp)):  # a true input counts
        cnf.add_each(-x[i], after[group[i]] + v)
    for i, v in ragged(staying.astype(np.intp)):  # sums never fall
        cnf.add_each(-(before[i] + v), after[i] + v)
    before, after = zero_before[group] + low_added - w, zero[group] + low_added
    for i, v in ragged(added.astype(np.intp)):  # a true input adds its weight
        cnf.add_each(-x[i], -(before[i] + v), after[i] + v)
    cnf.add_each(-x[overflowing], -(zero_before[group] + k + 1 - w)[overflowing])  # no overflow


def has_more_registers(weights: Weights, k: int, most: int) -> bool:
    """Whether there are more than `most`, without groups. Each register takes at least a clause."""
    excess = sum(weights) - k
    for reached in accumulate(weights):
        most -= min(reached, k) - max(reached - excess, 0)
        if most < 0:
            return True
    return False
