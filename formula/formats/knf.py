"""KNF: DIMACS clauses, and `k BOUND LITERALS 0` for "at least BOUND of the literals".

`g BOUND GUARD LITERALS 0` is the same, but is also satisfied if GUARD is true.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ..cnf import Literals
from ..errors import UnsupportedError
from ..plain import plain
from ..problem import Constraint, Problem
from .statements import header_and_clauses, spelled
from .tokens import AT_LEAST, GUARDED, HUGE, Tokens


def is_mark(values: NDArray[np.int64]) -> NDArray[np.bool_]:
    return (values == AT_LEAST) | (values == GUARDED)


def add_constraint(
    problem: Problem, tokens: Tokens, literals: Literals, start: int, end: int
) -> None:
    if (bound := int(tokens.values[start + 1])) < -HUGE:
        raise tokens.error(start, f"expected a bound after '{tokens.word(start).decode()}'")
    members, guard = literals[start + 2 : end], None
    if tokens.values[start] == GUARDED:
        if not len(members):
            raise tokens.error(start, "expected a bound and a guard after 'g'")
        members, guard = members[1:], -int(members[0])
    problem.constraints.append(Constraint(members, bound, len(members), None, guard))


def write_knf(problem: Problem) -> Iterator[bytes]:
    problem = plain(problem)
    if any(constraint.weights for constraint in problem.constraints):
        raise UnsupportedError("KNF holds no weighted constraints; encode them, or write OPB")
    return chain(header_and_clauses(problem, "knf"), map(_line, problem.constraints))


def _line(at_most: Constraint) -> bytes:
    bound = len(at_most.literals) - at_most.upper
    start = f"k {bound}" if at_most.guard is None else f"g {bound} {-at_most.guard}"
    return f"{start} {spelled(-at_most.literals)} 0\n".encode()
