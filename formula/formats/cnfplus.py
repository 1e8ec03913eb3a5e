"""MiniCard's CNF+: DIMACS clauses, and `LITERALS <= BOUND` or `LITERALS >= BOUND`."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..plain import plain
from ..problem import Problem
from .dimacs import DimacsReader, Positions, header_and_clauses, spelled
from .tokens import GREATER_EQUAL, HUGE, LESS_EQUAL, Tokens


class CnfPlusReader(DimacsReader):
    kinds = ("cnf+", "cnf")

    def ends(self, tokens: Tokens) -> Positions:
        closing = tokens.values == 0
        closing[1:] |= _is_relation(tokens)[:-1]
        return np.flatnonzero(closing)

    def add(self, tokens: Tokens, ends: Positions) -> None:
        values, starts = tokens.values, np.append(0, ends[:-1] + 1)
        counting = _is_relation(tokens)[np.maximum(ends - 1, 0)]
        bounds = ends[counting]
        literals = self.literals(tokens, other=np.concatenate([bounds - 1, bounds]))
        in_clause = np.repeat(~counting, ends - starts + 1)
        for start, end in zip(starts[counting].tolist(), bounds.tolist(), strict=True):
            if values[end] < -HUGE or tokens.starts_line(end):
                raise tokens.error(end - 1, "expected a bound at the end of the line")
            # Some writers close a constraint like a clause. That 0 is no empty clause.
            if end + 1 < len(values) and values[end + 1] == 0:
                in_clause[end + 1] = tokens.starts_line(end + 1)
            add = self.problem.at_most if values[end - 1] == LESS_EQUAL else self.problem.at_least
            add(literals[start : end - 1], int(values[end]))
        self.problem.cnf.add_block(literals[in_clause])


def _is_relation(tokens: Tokens) -> NDArray[np.bool_]:
    return (tokens.values == LESS_EQUAL) | (tokens.values == GREATER_EQUAL)


def write_cnfplus(problem: Problem) -> Iterator[bytes]:
    problem = plain(problem)
    yield from header_and_clauses(problem, "cnf+")
    for constraint in problem.constraints:
        yield f"{spelled(constraint.literals)} <= {constraint.upper}\n".encode()
