"""Removes the constant wires with which some encoders fill a network or start a counter.

Variables are eliminated as units, as pure literals, or by resolution. None of these steps changes
the models over the remaining variables.
"""

import numpy as np

from ...formula.cnf import Literals
from ...formula.shuffle import rename
from ..clauses import Clauses, Mask

_MAX_WIDTH = 3  # of a clause with a constant wire


def without_constants(clauses: Clauses, protected: Mask, propagate: bool) -> tuple[Clauses, Mask]:
    """The simplified clauses, and a mask of the variables that were eliminated.

    A false wire has a unit clause and no definition, so it is pure. So is each wire that thereby
    loses its last definition. A true wire looks just like an input that a unit clause fixes, so it
    is eliminated only with `propagate`. The `origin` of a simplified clause is its position among
    the given clauses.
    """
    state = _Elimination(clauses, protected)
    units, binary = clauses.rows(1).reshape(-1), clauses.rows(2).reshape(-1)
    thrice = binary[(state.counts[binary] == 3) & (clauses.counts(binary)[binary] == 3)]
    if propagate:
        state.propagate(units)
    else:
        state.eliminate_pure(units)
    # A comparator with a false input turns "u or false -> w" into the copy "u -> w".
    copies = clauses.literals_of(np.flatnonzero(~state.alive & (clauses.widths == 2)))
    # The counters of PBLib and pindakaas have no unit clauses. Their highest false wire is in three
    # binary clauses and no others.
    state.eliminate_pure(thrice)
    source = state.eliminate_copies(copies[:0] if propagate else copies)

    left = state.alive[clauses.owner] & ~state.is_false[clauses.literals]
    widths = np.bincount(clauses.owner[left], minlength=len(clauses))[state.alive]
    literals = rename(clauses.literals[left], source)
    return Clauses(literals, widths, np.flatnonzero(state.alive), clauses.top), state.eliminated


class _Elimination:
    def __init__(self, clauses: Clauses, protected: Mask) -> None:
        self._clauses, self._fixed = clauses, protected.copy()  # variables that stay as they are
        self._fixed[np.abs(clauses.literals[clauses.widths[clauses.owner] > _MAX_WIDTH])] = True
        self.counts = clauses.counts(clauses.literals)  # in the clauses that are alive
        self.alive = np.ones(len(clauses), dtype=bool)
        self.is_false = np.zeros(len(self.counts), dtype=bool)
        self.eliminated = np.zeros_like(protected)

    def eliminate_pure(self, candidates: Literals) -> None:
        while len(pure := self._open(candidates[self.counts[-candidates] == 0])):
            candidates = -self._satisfy(pure)

    def propagate(self, units: Literals) -> None:
        """After a conflict an empty clause is left, which no encoding accounts for."""
        clauses = self._clauses
        while len(units := self._open(units)):
            units = units[(units > 0) | ~np.isin(-units, units)]
            self._satisfy(units)
            self.is_false[-units] = True
            ids = np.unique(clauses.containing(-units))
            shortened = clauses.select(ids[self.alive[ids]])
            free = ~self.is_false[shortened.literals]
            widths = np.bincount(shortened.owner[free], minlength=len(shortened))
            units = shortened.literals[free & (widths[shortened.owner] == 1)]

    def eliminate_copies(self, candidates: Literals) -> Literals:
        """Gives for each variable the literal that it copies, or itself."""
        clauses = self._clauses
        source = np.arange(clauses.top + 1, dtype=np.int32)
        if not len(wires := self._open(candidates[self.counts[candidates] == 1])):
            return source
        wires = wires[~np.isin(-wires, wires)]
        ids = clauses.containing(wires)
        ids = ids[self.alive[ids]]
        wires, ids = wires[clauses.widths[ids] == 2], ids[clauses.widths[ids] == 2]
        variables, sums = np.abs(wires), clauses.literals_of(ids).reshape(-1, 2).sum(axis=1)
        source[variables] = (wires - sums) * np.sign(wires)
        for _ in range(len(wires).bit_length()):  # a copy of a copy
            source = rename(source, source)
        circular = np.isin(np.abs(source[variables]), variables)
        source[variables[circular]] = variables[circular]
        self.alive[ids[~circular]] = False
        self.eliminated[variables[~circular]] = True
        return source

    def _open(self, literals: Literals) -> Literals:
        return np.unique(literals[~self._fixed[np.abs(literals)]])

    def _satisfy(self, true: Literals) -> Literals:
        """Remove the clauses of these literals, and give all the literals that they had."""
        self.eliminated[np.abs(true)] = self._fixed[np.abs(true)] = True
        ids = np.unique(self._clauses.containing(true))
        ids = ids[self.alive[ids]]
        self.alive[ids] = False
        lost = self._clauses.literals_of(ids)
        np.subtract.at(self.counts, lost, 1)
        return lost
