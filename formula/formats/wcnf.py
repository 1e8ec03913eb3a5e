"""WCNF whose soft clauses all have one weight.

Each clause follows its weight. Under `p wcnf VARIABLES CLAUSES TOP` it is hard from the weight TOP
on; the form of 2022 has no header, and `h` in place of a hard clause's weight.
"""

from collections.abc import Iterable

import numpy as np

from ..cnf import Formula
from ..problem import Objective, Problem
from .dimacs import DimacsReader, Positions
from .text import quoted
from .tokens import HARD, HUGE, Tokens


class WcnfReader(DimacsReader):
    kinds = ("wcnf",)
    header_numbers = (2, 3)
    header_expected = False

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._soft = Formula()
        self._weight = 0
        self._weightless = 0

    def read(self, pieces: Iterable[bytes]) -> Problem:
        problem = super().read(pieces)
        self._soft.num_variables = problem.cnf.num_variables
        problem.objective = Objective(soft=self._soft, weight=self._weight or 1)
        return problem

    def statements(self) -> int:
        return super().statements() + self._soft.num_clauses + self._weightless

    def ends(self, tokens: Tokens) -> Positions:
        # In a run of zeros, every other one is a weight.
        positions = np.arange(len(tokens.values))
        last_other = np.maximum.accumulate(np.where(tokens.values != 0, positions, -2))
        return np.flatnonzero((positions - last_other) % 2)

    def add(self, tokens: Tokens, ends: Positions) -> None:
        starts = np.append(0, ends[:-1] + 1)
        literals, weights = self.literals(tokens, other=starts), tokens.values[starts]
        if len(bad := starts[(weights < 0) & (weights != HARD)]):
            raise tokens.error(bad[0], f"expected a weight, found {quoted(tokens.word(bad[0]))}")
        hard = weights == HARD
        if len(self.header) == 3:
            hard |= weights >= min(self.header[2], HUGE)
            for clause in np.flatnonzero(weights == HUGE):
                hard[clause] = int(tokens.word(starts[clause])) >= self.header[2]
        soft = ~hard & (weights > 0)
        self._check_weights(tokens, starts[soft])
        self._weightless += int(np.count_nonzero(~hard & ~soft))
        for cnf, chosen in ((self.problem.cnf, hard), (self._soft, soft)):
            kept = np.repeat(chosen, ends - starts + 1)
            kept[starts] = False
            cnf.add_block(literals[kept])

    def _check_weights(self, tokens: Tokens, positions: Positions) -> None:
        weights = tokens.values[positions]
        if len(huge := positions[weights == HUGE]):
            raise tokens.error(huge[0], "the weight of a soft clause must be below 2^62")
        if len(weights):
            self._weight = self._weight or int(weights[0])
        if len(other := positions[weights != self._weight]):
            raise tokens.error(
                other[0],
                f"a soft clause of weight {tokens.values[other[0]]} after one of weight "
                f"{self._weight}; weighted MaxSAT is not supported",
            )
