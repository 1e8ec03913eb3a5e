"""MiniCard's CNF+: DIMACS clauses, and `LITERALS <= BOUND` or `LITERALS >= BOUND`.

PySAT's weighted lines, `w WEIGHT*LITERAL ... <= BOUND`, are read. They are not written, because
MiniCard does not know them.
"""

import re
from collections.abc import Iterator
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ..cnf import Literals
from ..errors import UnsupportedError
from ..plain import plain
from ..problem import Constraint, Problem
from .causes import MAX_DIGITS
from .statements import MAX_FILE_VARIABLE, header_and_clauses, spelled
from .tokens import GREATER_EQUAL, HUGE, LESS_EQUAL, Tokens

_NUMBER = rb"[-+]?\d{1,%d}" % MAX_DIGITS
_WEIGHTED = re.compile(
    rb"(?m)^[ \t]*w((?:[ \t]+%b\*-?[1-9]\d{0,8})++)[ \t]+([<>])=[ \t]*(%b)(?:[ \t]+0)?[ \t]*$"
    % (_NUMBER, _NUMBER)
)


def is_relation(values: NDArray[np.int64]) -> NDArray[np.bool_]:
    return (values == LESS_EQUAL) | (values == GREATER_EQUAL)


def add_constraint(
    problem: Problem, tokens: Tokens, literals: Literals, start: int, end: int
) -> None:
    if tokens.values[end] < -HUGE or tokens.starts_line(end):
        raise tokens.error(end - 1, "expected a bound at the end of the line")
    members, bound = literals[start : end - 1], int(tokens.values[end])
    bounds = (0, bound) if tokens.values[end - 1] == LESS_EQUAL else (bound, len(members))
    problem.constraints.append(Constraint(members, *bounds))


def without_weighted(piece: bytes, problem: Problem) -> bytes:
    """Move the weighted lines into the problem. A faulty one stays, to be refused with its line."""

    def moved(line: re.Match[bytes]) -> bytes:
        numbers = list(map(int, line[1].replace(b"*", b" ").split()))
        if max(map(abs, numbers[1::2])) > MAX_FILE_VARIABLE:
            return line[0]
        add = problem.at_most if line[2] == b"<" else problem.at_least
        add(numbers[1::2], int(line[3]), weights=numbers[0::2])
        return b""

    return _WEIGHTED.sub(moved, piece)


def write_cnfplus(problem: Problem) -> Iterator[bytes]:
    problem = plain(problem)
    if any(constraint.weights for constraint in problem.constraints):
        raise UnsupportedError("CNF+ holds no weighted constraints; encode them, or write OPB")
    if any(constraint.guard for constraint in problem.constraints):
        raise UnsupportedError("CNF+ holds no guards; encode the constraints, or write KNF or OPB")
    lines = (f"{spelled(c.literals)} <= {c.upper}\n".encode() for c in problem.constraints)
    return chain(header_and_clauses(problem, "cnf+"), lines)
