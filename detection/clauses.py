"""A formula's clauses, indexed for search."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..formula.cnf import Formula, Literals
from ..formula.shuffle import rename

Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]


class AtMost(NamedTuple):
    """At most k of the literals, which are over distinct variables, are true."""

    literals: tuple[int, ...]
    k: int

    @classmethod
    def of(cls, literals: Iterable[int], k: int) -> "AtMost":
        return cls(tuple(sorted(map(int, literals), key=abs)), k)

    def renamed(self, new: Literals) -> "AtMost":
        return AtMost.of(rename(np.array(self.literals), new).tolist(), self.k)


@dataclass(frozen=True, eq=False)
class Encoded:
    """An encoding of a lower and an upper bound: the clauses that hold any of its auxiliaries."""

    sides: tuple[AtMost, AtMost]  # the clauses imply both; either may be trivial
    members: Indices  # the variables that the bounds count
    auxiliaries: Indices
    exact: bool  # whether the clauses allow every assignment of the members within the bounds

    def renamed(self, new: Literals) -> "Encoded":
        sides = self.sides[0].renamed(new), self.sides[1].renamed(new)
        members, auxiliaries = np.abs(new[self.members]), np.abs(new[self.auxiliaries])
        return Encoded(sides, members.astype(np.intp), auxiliaries.astype(np.intp), self.exact)


def spans(starts: Indices, lengths: Indices) -> Indices:
    """The concatenation of range(start, start + length) for each start and length."""
    positions = np.repeat(starts - np.cumsum(lengths) + lengths, lengths)
    positions += np.arange(len(positions))
    return positions


class Clauses:
    """Clauses with no variable twice, as one array of literals.

    `origin` is each clause's position in the formula. A table by literal has 2 * top + 1 entries,
    so that a negative literal indexes it from the end.
    """

    def __init__(self, literals: Literals, widths: Indices, origin: Indices, top: int) -> None:
        self.literals, self.widths, self.origin, self.top = literals, widths, origin, top
        self.starts = np.cumsum(widths) - widths
        self.owner = np.repeat(np.arange(len(widths), dtype=np.int32), widths)

    @classmethod
    def of(cls, cnf: Formula) -> "Clauses":
        """Indexes the formula, leaving out repeated literals, tautologies and empty clauses."""
        flat = cnf.flat()
        real = flat != 0
        keys = np.cumsum(~real)[real] << 32
        keys += 2 * np.abs(flat[real]).astype(np.int64) + (flat[real] < 0)
        keys.sort()
        keys = keys[np.diff(keys, prepend=-1) != 0]
        owner = keys >> 32
        tautology = np.zeros(cnf.num_clauses, dtype=bool)
        tautology[owner[1:][np.diff(keys >> 1) == 0]] = True
        keys, owner = keys[~tautology[owner]], owner[~tautology[owner]]
        literals = (keys >> 1 & 0x7FFFFFFF).astype(np.int32)
        literals[keys & 1 == 1] *= -1
        widths = np.bincount(owner)
        origin = np.flatnonzero(widths)
        return cls(literals, widths[origin], origin, int(np.abs(literals).max(initial=0)))

    def without_gaps(self) -> tuple["Clauses", Literals]:
        """Renumbers the variables that occur as 1, 2, ..., and gives the old number of each."""
        variables = np.abs(self.literals)
        if self.top <= len(variables):
            old = np.flatnonzero(np.bincount(variables, minlength=1)).astype(np.int32)
        else:  # a table by variable could exceed the memory
            old = np.unique(variables)
        old = np.insert(old, 0, 0)
        if len(old) == self.top + 1:
            return self, old
        literals = np.searchsorted(old, variables).astype(np.int32) * np.sign(self.literals)
        return Clauses(literals, self.widths, self.origin, len(old) - 1), old

    def __len__(self) -> int:
        return len(self.widths)

    def select(self, ids: Indices) -> "Clauses":
        return Clauses(self.literals_of(ids), self.widths[ids], self.origin[ids], self.top)

    def without(self, variables: Indices) -> "Clauses":
        """The clauses that have none of the variables."""
        if not len(variables):
            return self
        kept = np.ones(len(self), dtype=bool)
        kept[self.owner[np.isin(np.abs(self.literals), variables)]] = False
        return self.select(np.flatnonzero(kept))

    def literals_of(self, ids: Indices) -> Literals:
        return self.literals[spans(self.starts[ids], self.widths[ids])]

    def lists(self, ids: Indices) -> Iterator[list[int]]:
        for first in range(0, len(ids), 1 << 14):
            part = ids[first : first + (1 << 14)]
            literals, stops = self.literals_of(part).tolist(), np.cumsum(self.widths[part]).tolist()
            yield from (literals[a:b] for a, b in zip([0, *stops], stops, strict=False))

    def rows(self, width: int) -> Literals:
        """The clauses of that width, one in each row."""
        return self.literals[self.widths[self.owner] == width].reshape(-1, width)

    def counts(self, literals: Literals) -> Indices:
        """A table by literal: how often each occurs among those given."""
        size = 2 * self.top + 1
        return np.bincount(literals % size, minlength=size)

    def containing(self, literals: ArrayLike) -> Indices:
        """The clauses that contain any of the literals, each once per literal that it contains."""
        ids, starts, counts = self._occurrences
        literals = np.asarray(literals, dtype=np.intp)
        if literals.ndim == 0:
            return ids[starts[literals] : starts[literals] + counts[literals]]
        return ids[spans(starts[literals], counts[literals])]

    def occurrences(self, literals: ArrayLike) -> Indices:
        return self._occurrences[2][np.asarray(literals, dtype=np.intp)]

    def excluded_by(self, literal: int) -> Literals:
        """The literal's neighbours in the NAND graph: a binary clause forbids each such pair."""
        ids = self.containing(-literal)
        starts = self.starts[ids[self.widths[ids] == 2]]
        first, second = self.literals[starts], self.literals[starts + 1]
        return -np.where(first == -literal, second, first)

    def dominated_by(self, constraint: AtMost) -> Indices:
        """The clauses that follow from the constraint, by Barth's rule.

        L >= d dominates L' >= 1 if at most d - 1 literals of L are missing from L'. For at-most-k
        that says: the clause has the negations of more than k of its literals.
        """
        ids = np.sort(self.containing(np.negative(constraint.literals)))
        later = ids[constraint.k :]
        return later[later == ids[: len(later)]]

    @cached_property
    def _occurrences(self) -> tuple[Indices, Indices, Indices]:
        keys = (self.literals % (2 * self.top + 1)).astype(np.int64) << 32
        keys |= self.owner
        keys.sort()
        keys &= 0xFFFFFFFF
        counts = self.counts(self.literals)
        return keys, np.cumsum(counts) - counts, counts
