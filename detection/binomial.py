"""Finds constraints in the binomial encoding, which has a clause for every k + 1 literals."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from .budget import Budget
from .clauses import AtMost, Clauses, Mask
from .semantic import expand_each, open_seeds


def binomial(clauses: Clauses, dominated: Mask, max_k: int, budget: Budget) -> Iterator[AtMost]:
    """Extend each clause that is not yet dominated to a constraint, using clauses of its width."""
    for width in np.flatnonzero(np.bincount(clauses.widths)).tolist():
        budget.check()
        if not 2 <= width <= max_k + 1:
            continue
        # The smallest constraint has width + 1 literals, each in `width` of its clauses.
        rows = clauses.rows(width)
        frequent = (clauses.counts(rows.reshape(-1)) >= width)[rows].all(axis=1)
        seeds = np.flatnonzero(clauses.widths == width)[frequent]
        if width == 2:
            for seed in open_seeds(seeds, dominated):
                clique = _clique(clauses, seed, budget)
                if len(clique.literals) > 2:
                    dominated[clauses.dominated_by(clique)] = True
                    yield clique
        elif len(seeds):
            lookup = _Lookup(clauses.select(seeds), width, budget)
            yield from expand_each(clauses, seeds, dominated, lookup.excluded_by)


def _clique(clauses: Clauses, seed: int, budget: Budget) -> AtMost:
    """Extend a binary clause, always by the literal that leaves the most candidates."""
    budget.check()
    start = clauses.starts[seed]
    members = (-clauses.literals[start : start + 2]).tolist()
    first, second = (clauses.excluded_by(member).tolist() for member in members)
    candidates = set(first).intersection(second)
    neighbours = {}
    for literal in sorted(candidates):
        budget.check()
        neighbours[literal] = candidates.intersection(clauses.excluded_by(literal).tolist())
    while neighbours:
        budget.check()
        # A candidate that excludes all the others rules none of them out, so all such are added.
        best = [literal for literal, near in neighbours.items() if len(near) == len(neighbours) - 1]
        best = best or [max(neighbours, key=lambda literal: len(neighbours[literal]))]
        members += best
        left = neighbours[best[0]].difference(best)
        neighbours = {literal: neighbours[literal] & left for literal in sorted(left)}
    return AtMost.of(members, 1)


class _Lookup:
    """For k true literals, finds those that a clause of width k + 1 then makes false."""

    def __init__(self, clauses: Clauses, width: int, budget: Budget) -> None:
        self._clauses, self._rows, self._budget = clauses, -clauses.rows(width), budget
        self._sets_with = lru_cache(maxsize=256)(self._index)

    def excluded_by(self, literals: Sequence[int]) -> set[int]:
        self._budget.check()
        return self._sets_with(literals[-1]).get(frozenset(literals), set())

    def _index(self, literal: int) -> dict[frozenset[int], set[int]]:
        index: dict[frozenset[int], set[int]] = {}
        for row in self._rows[self._clauses.containing(-literal)].tolist():
            self._budget.check()
            whole = frozenset(row)
            for last in row:
                if last != literal:
                    index.setdefault(whole - {last}, set()).add(last)
        return index
