"""Finds at-most-one constraints by unit propagation, without knowing the auxiliaries."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Set

import numpy as np

from .budget import Budget
from .clauses import AtMost, Clauses
from .propagator import Propagator

# Smaller cliques mean little, since every AND or OR gate has one of three literals.
_MIN_SIZE = 4
# In propagated literals rather than seconds, so that every machine finds the same. Not tuned.
_MAX_WORK = 30_000_000


def probed_cliques(clauses: Clauses, budget: Budget) -> Iterator[AtMost]:
    """Grow a clique from each binary clause that is part of a longer chain of implications."""
    pairs = -clauses.rows(2)
    in_pairs = clauses.counts(pairs.reshape(-1)) > 0
    pairs = pairs[in_pairs[-pairs].any(axis=1)]
    prober = _Prober(clauses, budget)
    # For each literal, the cliques that it is in or that have a member which implies it.
    explained: defaultdict[int, set[int]] = defaultdict(set)
    for number, (a, b) in enumerate(np.unique(np.sort(pairs), axis=0).tolist()):
        budget.check()
        if prober.work > _MAX_WORK:
            return
        if explained[a] & explained[b] or not (prober.excluded_by(a) and prober.excluded_by(b)):
            continue
        members = prober.split(prober.grown([a, b], prober.excluded_by(a) & prober.excluded_by(b)))
        if len(members) >= _MIN_SIZE:
            for literal in set().union(*map(prober.excluded_by, members)):
                explained[-literal].add(number)
            yield AtMost.of(members, 1)


class _Prober:
    def __init__(self, clauses: Clauses, budget: Budget) -> None:
        self._propagator = Propagator(clauses, budget)
        self._in_long_clause = clauses.counts(clauses.literals[clauses.widths[clauses.owner] > 2])
        self.work = 0

    def excluded_by(self, literal: int) -> Set[int]:
        """Empty for a literal that is always true or always false, which is no member."""
        excluded = self._propagator.excluded_by([literal]) or frozenset()
        self.work += len(excluded) + 10
        return excluded

    def grown(self, members: list[int], candidates: Set[int]) -> list[int]:
        """Add literals that the problem uses elsewhere first, and then those that imply most."""
        candidates = candidates - {sign * member for member in members for sign in (1, -1)}
        ranks = [(self._in_long_clause[c] > 0, len(self.excluded_by(c)), c) for c in candidates]
        for _, reach, literal in sorted(ranks, reverse=True):
            if reach and literal in candidates:
                members = [*members, literal]
                candidates = (candidates & self.excluded_by(literal)) - {-literal}
        return members

    def split(self, members: list[int]) -> list[int]:
        """Replace a member by two or more literals, while possible: it was their auxiliary."""
        while self.work <= _MAX_WORK:
            times = Counter(x for member in members for x in self.excluded_by(member))
            almost = {literal for literal, count in times.items() if count >= len(members) - 1}
            for member in members:
                others = [other for other in members if other != member]
                larger = self.grown(others, self._instead_of(member, almost, others))
                if len(larger) > len(members):
                    members = larger
                    break
            else:
                break
        return members

    def _instead_of(self, member: int, almost: set[int], others: Iterable[int]) -> set[int]:
        """The literals in `almost` that all the other members exclude, but this one does not."""
        return almost - self.excluded_by(member) - {member, *others}
