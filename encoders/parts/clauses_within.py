"""The clauses that hold nothing but some given literals."""

import numpy as np

from ...formula.cnf import Formula

_MOST_CLAUSES = 200_000  # the rest are left out, since each takes a step in Python


def clauses_within(cnf: Formula, literals: list[int]) -> list[list[int]]:
    """Sorted by length, and then by how often their literals occur in the other such clauses."""
    flat = cnf.flat()
    counted = np.zeros(2 * cnf.num_variables + 1, bool)  # a negative literal counts from the end
    counted[[0, *literals]] = True
    ends = np.flatnonzero(flat == 0)
    lengths = np.diff(ends, prepend=-1) - 1
    within = (np.diff(np.cumsum(~counted[flat])[ends], prepend=0) == 0) & (lengths > 0)
    kept = flat[within.repeat(lengths + 1)]
    lengths = lengths[within]
    ends = np.cumsum(lengths + 1) - 1
    shifted = kept.astype(np.int64) + cnf.num_variables
    overlaps = np.diff(np.cumsum(np.bincount(shifted)[shifted])[ends], prepend=0)
    chosen = np.lexsort((overlaps, lengths))[:_MOST_CLAUSES]
    values = kept.data
    return [
        list(dict.fromkeys(values[end - length : end]))
        for end, length in zip(ends[chosen].tolist(), lengths[chosen].tolist(), strict=True)
    ]
