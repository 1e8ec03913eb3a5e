"""Removes the constant inputs with which some encoders fill a network or start a counter."""

import numpy as np

from ...formula.cnf import Literals
from ...formula.shuffle import rename
from ..clauses import Clauses, Mask


def without_padding(clauses: Clauses, protected: Mask) -> tuple[Clauses, Mask]:
    """The simplified clauses, and a mask of the variables that were eliminated.

    A padding literal has a unit clause and never occurs negated. It is eliminated as a pure
    literal, and so is every wire that thereby loses its last definition. A wire that is left as a
    copy of another is eliminated by resolution. Neither step changes the models over the remaining
    variables. The `origin` of a simplified clause is its position among the given clauses.
    """
    counts = clauses.counts(clauses.literals)
    kept = protected.copy()
    kept[np.abs(clauses.literals[clauses.widths[clauses.owner] > 3])] = True
    eliminated = np.zeros_like(kept)
    alive = np.ones(len(clauses), dtype=bool)

    def eliminate_pure(candidates: Literals) -> None:
        while len(pure := candidates[(counts[-candidates] == 0) & ~kept[np.abs(candidates)]]):
            eliminated[np.abs(pure)] = kept[np.abs(pure)] = True
            satisfied = np.unique(clauses.containing(pure))
            satisfied = satisfied[alive[satisfied]]
            alive[satisfied] = False
            lost = clauses.literals_of(satisfied)
            np.subtract.at(counts, lost, 1)
            candidates = -np.unique(lost)

    binary = clauses.rows(2).reshape(-1)
    thrice = binary[(counts[binary] == 3) & (clauses.counts(binary)[binary] == 3)]
    eliminate_pure(clauses.rows(1).reshape(-1))
    # A comparator with a constant input turns "u or constant -> w" into the copy "u -> w".
    lost = clauses.literals_of(np.flatnonzero(~alive & (clauses.widths == 2)))
    # The counters of PBLib and pindakaas have no unit clause. Their highest constant shows by
    # being in three binary clauses and no others.
    eliminate_pure(thrice)
    lost = np.unique(lost[(counts[lost] == 1) & ~kept[np.abs(lost)]])
    literals = clauses.literals
    if len(lost):
        source = _sources(clauses, alive, lost[~np.isin(-lost, lost)])
        eliminated |= source != np.arange(len(source))
        literals = rename(literals, source)
    simplified = Clauses(literals, clauses.widths, np.arange(len(clauses)), clauses.top)
    return simplified if alive.all() else simplified.select(np.flatnonzero(alive)), eliminated


def _sources(clauses: Clauses, alive: Mask, wires: Literals) -> Literals:
    """For each variable, the literal that it copies, or itself. Marks the copying clauses as dead.

    Each of the wires has one living clause.
    """
    ids = clauses.containing(wires)
    ids = ids[alive[ids]]
    wires, ids = wires[clauses.widths[ids] == 2], ids[clauses.widths[ids] == 2]
    variables = np.abs(wires)
    source = np.arange(clauses.top + 1, dtype=np.int32)
    source[variables] = (wires - clauses.literals_of(ids).reshape(-1, 2).sum(1)) * np.sign(wires)
    for _ in range(len(wires).bit_length()):
        source = rename(source, source)
    circular = np.isin(np.abs(source[variables]), variables)
    source[variables[circular]] = variables[circular]
    alive[ids[~circular]] = False
    return source
