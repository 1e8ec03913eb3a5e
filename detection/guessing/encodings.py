"""Selects encodings that do not overlap from those that the guesses lead to."""

from bisect import insort
from collections.abc import Iterable, Iterator

import numpy as np

from ..budget import Budget
from ..clauses import Clauses, Encoded, Indices, Mask
from .guesses import by_clause_shape, clusters
from .recognise import recognise

# Every gate encodes a bound on three literals. Such a bound is accepted only at the end, since it
# may be part of a larger encoding.
_MIN_SIZE = 4


def guessed_encodings(
    clauses: Clauses, protected: Mask, max_k: int, budget: Budget
) -> Iterator[Encoded]:
    """Encodings such that no auxiliary of one occurs in another, or in any other clause."""
    search = _Selection(clauses, protected, max_k, budget)
    yield from search.following(by_clause_shape(clauses))
    if search.explains_all():
        return
    # Constraints often share their members, so guess that every other variable is auxiliary.
    yield from search.following([np.ones(clauses.top + 1, dtype=bool)])
    yield from search.accepted(0)


class _Selection:
    def __init__(self, clauses: Clauses, protected: Mask, max_k: int, budget: Budget) -> None:
        self._clauses, self._protected = clauses, protected
        self._max_k, self._budget = max_k, budget
        self._auxiliary = np.zeros(clauses.top + 1, dtype=bool)
        self._taken = self._auxiliary.copy()  # auxiliaries and members
        self._tried: set[bytes] = set()
        self._waiting: list[Encoded] = []

    def explains_all(self) -> bool:
        return bool(self._taken[np.abs(self._clauses.literals)].all())

    def following(self, guesses: Iterable[Mask]) -> Iterator[Encoded]:
        """Try the largest clusters first. One that proves smaller waits for those of its size."""
        known = self._protected | self._taken
        for cluster in clusters(self._clauses, guesses, known, self._budget):
            self._budget.check()
            yield from self.accepted(max(len(cluster.inputs) + 1, _MIN_SIZE))
            key = cluster.auxiliaries.tobytes()
            if key in self._tried or not self._is_free(cluster.inputs, cluster.auxiliaries):
                continue
            self._tried.add(key)
            encoded = recognise(self._clauses, cluster, self._protected, self._max_k, self._budget)
            if encoded and len(encoded.members) == len(cluster.inputs) >= _MIN_SIZE:
                yield self._take(encoded)
            elif encoded:
                insort(self._waiting, encoded, key=lambda e: (len(e.members), -len(e.auxiliaries)))
        yield from self.accepted(_MIN_SIZE)

    def accepted(self, size: int) -> Iterator[Encoded]:
        """Accept the waiting encodings of at least this size that overlap no accepted one."""
        while self._waiting and len(self._waiting[-1].members) >= size:
            encoded = self._waiting.pop()
            if self._is_free(encoded.members, encoded.auxiliaries):
                yield self._take(encoded)

    def _is_free(self, members: Indices, auxiliaries: Indices) -> bool:
        return not (self._taken[auxiliaries].any() or self._auxiliary[members].any())

    def _take(self, encoded: Encoded) -> Encoded:
        self._auxiliary[encoded.auxiliaries] = True
        self._taken[encoded.members] = self._taken[encoded.auxiliaries] = True
        return encoded
