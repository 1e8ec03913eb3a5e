"""Growing clauses into constraints by unit propagation (Biere et al. 2014, section 4)."""

from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from itertools import combinations
from typing import TypeAlias

import numpy as np

from .budget import Budget
from .clauses import AtMost, Clauses, Indices, Mask
from .propagator import Propagator

# The literals that are false when all the given ones are true; None if those cannot all be.
Exclusion: TypeAlias = Callable[[Sequence[int]], Set[int] | None]


def semantic(clauses: Clauses, max_k: int, budget: Budget) -> Iterator[AtMost]:
    """Algorithm 6: expand the clauses, shortest first."""
    seeds = np.flatnonzero((clauses.widths >= 2) & (clauses.widths <= max_k + 1))
    seeds = seeds[np.argsort(clauses.widths[seeds], kind="stable")]
    dominated = np.zeros(len(clauses), dtype=bool)
    return expand_each(clauses, seeds, dominated, Propagator(clauses, budget).excluded_by)


def expand_each(
    clauses: Clauses, seeds: Indices, dominated: Mask, excluded_by: Exclusion
) -> Iterator[AtMost]:
    """Expand each seed that no constraint dominates yet, and keep `dominated` up to date."""
    for seed in open_seeds(seeds, dominated):
        start, width = clauses.starts[seed], clauses.widths[seed]
        constraint = _expand(clauses.literals[start : start + width].tolist(), excluded_by)
        if len(constraint.literals) > width:
            dominated[clauses.dominated_by(constraint)] = True
            yield constraint


def open_seeds(seeds: Indices, dominated: Mask) -> Iterator[int]:
    """The seed clauses, skipping each one that has become dominated in the meantime."""
    for first in range(0, len(seeds), 1024):
        part = seeds[first : first + 1024]
        yield from (seed for seed in part[~dominated[part]].tolist() if not dominated[seed])


def _expand(clause: list[int], excluded_by: Exclusion) -> AtMost:
    """Algorithm 5: a literal may join if every k of the members make it false. Lowest first."""
    members, k = sorted((-literal for literal in clause), key=abs), len(clause) - 1
    candidates = _narrow(None, combinations(members, k), excluded_by)  # Algorithm 3
    for new in sorted(candidates - {*members, *clause}, key=lambda x: (abs(x), x)):
        if new in candidates and -new != members[-1]:
            subsets = [(*subset, new) for subset in combinations(members, k - 1)]
            candidates = _narrow(candidates, subsets, excluded_by)  # Algorithm 4
            members.append(new)
    return AtMost.of(members, k)


def _narrow(
    candidates: Set[int] | None, subsets: Iterable[Sequence[int]], excluded_by: Exclusion
) -> Set[int]:
    """The candidates that every subset excludes. None stands for all literals."""
    for subset in subsets:
        if candidates is not None and not candidates:
            break
        if (excluded := excluded_by(subset)) is not None:
            candidates = excluded if candidates is None else candidates & excluded
    return candidates or frozenset()
