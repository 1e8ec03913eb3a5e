"""KNF: DIMACS clauses, and `k BOUND LITERALS 0` for "at least BOUND of the literals"."""

from collections.abc import Iterator

import numpy as np

from ..plain import plain
from ..problem import Problem
from .dimacs import DimacsReader, Positions, header_and_clauses, spelled
from .tokens import AT_LEAST, HUGE, Tokens


class KnfReader(DimacsReader):
    kinds = ("knf", "cnf")

    def ends(self, tokens: Tokens) -> Positions:
        closing = tokens.values == 0
        closing[1:] &= tokens.values[:-1] != AT_LEAST
        return np.flatnonzero(closing)

    def add(self, tokens: Tokens, ends: Positions) -> None:
        starts = np.append(0, ends[:-1] + 1)
        counting = tokens.values[starts] == AT_LEAST
        marks = starts[counting]
        literals = self.literals(tokens, other=np.concatenate([marks, marks + 1]))
        self.problem.cnf.add_block(literals[np.repeat(~counting, ends - starts + 1)])
        for mark, end in zip(marks.tolist(), ends[counting].tolist(), strict=True):
            if (bound := int(tokens.values[mark + 1])) < -HUGE:
                raise tokens.error(mark, "expected a bound after 'k'")
            self.problem.at_least(literals[mark + 2 : end], bound)


def write_knf(problem: Problem) -> Iterator[bytes]:
    problem = plain(problem)
    yield from header_and_clauses(problem, "knf")
    for constraint in problem.constraints:
        x = constraint.literals
        yield f"k {len(x) - constraint.upper} {spelled(-x)} 0\n".encode()
