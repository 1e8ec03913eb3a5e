"""DIMACS CNF. The reader also takes KNF and CNF+ lines, which often come under `p cnf`."""

from collections.abc import Iterable, Iterator

import numpy as np

from ..errors import UnsupportedError, warn
from ..normal import normalised
from ..problem import Problem
from . import cnfplus, knf
from .statements import Positions, StatementReader, header_and_clauses
from .tokens import Tokens


class DimacsReader(StatementReader):
    kinds = ("cnf", "knf", "cnf+")

    def __init__(self, name: str, kind: str) -> None:
        super().__init__(name, kind)
        self._expected = {kind}

    def read(self, pieces: Iterable[bytes]) -> Problem:
        problem = super().read(pieces)
        # Each piece gives its weighted lines first, and the order must not depend on the pieces.
        problem.constraints.sort(key=lambda constraint: constraint.weights is None)
        return problem

    def prepared(self, piece: bytes) -> bytes:
        return cnfplus.without_weighted(piece, self.problem) if b"*" in piece else piece

    def ends(self, tokens: Tokens) -> Positions:
        closing = tokens.values == 0
        if tokens.has_keywords:
            closing[1:] &= ~knf.is_mark(tokens.values[:-1])
            closing[1:] |= cnfplus.is_relation(tokens.values[:-1])
        return np.flatnonzero(closing)

    def add(self, tokens: Tokens, ends: Positions) -> None:
        if not tokens.has_keywords:
            return self.problem.cnf.add_block(self.literals(tokens), len(ends))
        values, starts = tokens.values, np.append(0, ends[:-1] + 1)
        is_knf = knf.is_mark(values[starts])
        is_plus = cnfplus.is_relation(values[np.maximum(ends - 1, 0)]) & ~is_knf
        marks, bounds = starts[is_knf], ends[is_plus]
        literals = self.literals(tokens, np.concatenate([marks, marks + 1, bounds - 1, bounds]))
        in_clause = np.repeat(~(is_knf | is_plus), ends - starts + 1)
        for start, end in zip(marks.tolist(), ends[is_knf].tolist(), strict=True):
            knf.add_constraint(self.problem, tokens, literals, start, end)
        for start, end in zip(starts[is_plus].tolist(), bounds.tolist(), strict=True):
            cnfplus.add_constraint(self.problem, tokens, literals, start, end)
            # Some writers close a constraint like a clause. That 0 is no empty clause.
            if end + 1 < len(values) and not tokens.starts_line(end + 1):
                if values[end + 1]:
                    raise tokens.error(end, "expected the end of the line after the bound")
                in_clause[end + 1] = False
        self.problem.cnf.add_block(literals[in_clause])
        for kind, found in (("knf", marks), ("cnf+", bounds)):
            if len(found) and kind not in self._expected:
                self._expected.add(kind)
                warn(
                    f"{self.name}, line {tokens.line(found[0])}: a constraint of {kind.upper()}, "
                    f"read as such, although the header is not 'p {kind}'"
                )


def write_dimacs(problem: Problem) -> Iterator[bytes]:
    problem = normalised(problem)
    if problem.constraints:
        others = "KNF, CNF+ or OPB" if all(c.is_cardinality for c in problem.constraints) else "OPB"
        raise UnsupportedError(f"DIMACS CNF holds no constraints; encode them, or write {others}")
    return header_and_clauses(problem, "cnf")
