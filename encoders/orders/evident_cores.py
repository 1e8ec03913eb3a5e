"""The cores that can be read off the clauses, without a solver."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ...formula.cnf import Formula

# More clauses than this are left to the solver, since each takes a step in Python.
_MOST_CLAUSES = 200_000


def evident_cores(cnf: Formula, literals: list[int]) -> Iterator[tuple[list[int], int]]:
    """Disjoint sets of the literals, each with how many of them must be true.

    A clause of nothing but these literals needs one. A clique of binary clauses needs all but one.
    """
    clauses = _clauses_within(cnf, literals)
    partners: dict[int, set[int]] = defaultdict(set)
    for a, b in (clause for clause in clauses if len(clause) == 2):
        partners[a].add(b)
        partners[b].add(a)
    used: set[int] = set()
    for clause in clauses:
        if used.isdisjoint(clause):
            members = _clique(clause, partners, used) if len(clause) == 2 else clause
            used.update(members)
            yield members, len(members) - len(clause) + 1


def _clauses_within(cnf: Formula, literals: list[int]) -> list[list[int]]:
    """Short clauses first, then those that overlap with few others: they leave room for more."""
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


def _clique(pair: list[int], partners: dict[int, set[int]], used: set[int]) -> list[int]:
    members, candidates = list(pair), (partners[pair[0]] & partners[pair[1]]) - used
    for other in sorted(candidates, key=lambda literal: (len(partners[literal]), literal)):
        if other in candidates:
            members.append(other)
            candidates &= partners[other]
    return members
