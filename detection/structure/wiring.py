"""The clauses of each literal, in a form that a Python loop can read quickly."""

import numpy as np

from ...formula.cnf import Literals
from ..clauses import Clauses


class Wiring:
    """For each literal its clauses, shortest first, each as (clause, second, third).

    `second` and `third` are the clause's other literals, or 0 if it has fewer. For a clause of four
    or more literals both are `long`, which is no literal.
    """

    def __init__(self, clauses: Clauses) -> None:
        self.long = clauses.top + 1
        literals, owner = clauses.literals, clauses.owner
        width, start = clauses.widths[owner], clauses.starts[owner]
        position = np.arange(len(literals)) - start
        order = np.argsort(4 * (literals % (2 * clauses.top + 1)) + np.minimum(width, 4) - 1)

        def other(step: int) -> Literals:
            found = np.where(width > step, literals[start + (position + step) % width], 0)
            return np.where(width > 3, self.long, found)

        counts = clauses.counts(literals)
        self._stops = np.cumsum(counts).data
        self._starts = (np.cumsum(counts) - counts).data
        self._rows = np.column_stack([owner, other(1), other(2)])[order]
        self._literals = literals.data
        self._bounds = np.append(clauses.starts, len(literals)).data
        self.occurrences = counts.data

    def clauses_with(self, literal: int) -> list[list[int]]:
        return self._rows[self._starts[literal] : self._stops[literal]].tolist()

    def literals_of(self, clause: int) -> list[int]:
        return self._literals[self._bounds[clause] : self._bounds[clause + 1]].tolist()
