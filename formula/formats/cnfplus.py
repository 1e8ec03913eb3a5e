"""MiniCard's CNF+: DIMACS clauses, and `LITERALS <= BOUND` or `LITERALS >= BOUND`.

`LITERALS = BOUND` and PySAT's weighted lines, `w WEIGHT*LITERAL ... <= BOUND`, are read too. They
are not written, because MiniCard does not know them.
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
from .tokens import EQUAL, GREATER_EQUAL, HUGE, LESS_EQUAL, Tokens

_NUMBER = rb"[-+]?\d{1,%d}(?:\.0+)?" % MAX_DIGITS
_LITERAL = rb"[-+]?[1-9]\d{0,8}"
# Patterns for the parts of one line. Each part starts with its own white space.
WEIGHTED_SUM = rb"[ \t]*w(?:[ \t]+%b\*%b)++" % (_NUMBER, _LITERAL)
PLAIN_SUM = rb"(?:[ \t]+%b)*+" % _LITERAL
BOUND = rb"[ \t]*(?P<relation>[<>=]?=)[ \t]*(?P<bound>%b)(?:[ \t]+0)?[ \t]*$" % _NUMBER
_WEIGHTED = re.compile(rb"(?m)^(?P<sum>%b)%b" % (WEIGHTED_SUM, BOUND))


def is_relation(values: NDArray[np.int64]) -> NDArray[np.bool_]:
    return (values == LESS_EQUAL) | (values == GREATER_EQUAL) | (values == EQUAL)


def add_constraint(
    problem: Problem, tokens: Tokens, literals: Literals, start: int, end: int
) -> None:
    if tokens.values[end] < -HUGE or tokens.starts_line(end):
        raise tokens.error(end - 1, "expected a bound at the end of the line")
    members, bound = literals[start : end - 1], int(tokens.values[end])
    relation = tokens.values[end - 1]
    lower = 0 if relation == LESS_EQUAL else bound
    upper = len(members) if relation == GREATER_EQUAL else bound
    problem.constraints.append(Constraint(members, lower, upper))


def without_weighted(piece: bytes, problem: Problem) -> bytes:
    """Move the weighted lines out of the text and into the problem."""
    return _WEIGHTED.sub(lambda line: moved(line, problem), piece)


def moved(line: re.Match[bytes], problem: Problem) -> bytes:
    """Add the constraint of a line, and return the text that is left of it.

    A line with too large a variable is left whole, to be refused with its line number.
    """
    terms = line["sum"].replace(b"*", b" ").replace(b"w", b"").split()
    literals, weights = [int(term.partition(b".")[0]) for term in terms], None
    if b"w" in line["sum"]:
        literals, weights = literals[1::2], literals[0::2]
    if max(map(abs, literals), default=0) > MAX_FILE_VARIABLE:
        return line[0]
    bound, relation = int(line["bound"].partition(b".")[0]), line["relation"]
    lower, upper = None if relation == b"<=" else bound, None if relation == b">=" else bound
    problem.between(literals, lower, upper, weights=weights)
    return b""


def write_cnfplus(problem: Problem) -> Iterator[bytes]:
    problem = plain(problem)
    if any(constraint.weights for constraint in problem.constraints):
        raise UnsupportedError("CNF+ holds no weighted constraints; encode them, or write OPB")
    if any(constraint.guard for constraint in problem.constraints):
        raise UnsupportedError("CNF+ holds no guards; encode the constraints, or write KNF or OPB")
    lines = (f"{spelled(c.literals)} <= {c.upper}\n".encode() for c in problem.constraints)
    return chain(header_and_clauses(problem, "cnf+"), lines)
