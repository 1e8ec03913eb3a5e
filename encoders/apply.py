"""From a problem to CNF. Constraints of equal shape are encoded once and relabelled."""

from collections import defaultdict
from typing import TypeAlias

import numpy as np

from ..formula.cnf import Formula, Literals
from ..formula.errors import TooLargeError
from ..formula.problem import Problem
from .encoding import Encoding, Prepared, Size
from .memory import require_room
from .native import Native
from .parts.copies import add_copies

Shape: TypeAlias = tuple[int, int, int]  # n, lower, upper

# A clause of three literals and its closing 0, and as much again while it is being built.
BYTES_PER_CLAUSE = 32


def problem_size(problem: Problem, encoding: Encoding) -> Size:
    """What `encode_problem` adds."""
    if isinstance(encoding.unordered, Native):
        return Size()
    if encoding.adapts:
        before, after = problem.cnf, encode_problem(problem, encoding).cnf
        return Size(
            after.num_clauses - before.num_clauses, after.num_variables - before.num_variables
        )
    shapes = by_shape(problem)
    return sum((encoding.size(*shape) * len(rows) for shape, rows in shapes.items()), Size())


def encode_problem(problem: Problem, encoding: Encoding) -> Problem:
    """A new problem with clauses in place of the constraints. Variables keep their numbers."""
    return encode_prepared(encoding.prepare(problem))


def encode_prepared(prepared: Prepared) -> Problem:
    """The second half of `encode_problem`, for callers that time or report the first."""
    result, encoding = prepared.problem.copy(), prepared.encoding
    if not isinstance(encoding, Native):
        add_constraints(result.cnf, by_shape(result), encoding, result.cnf.num_variables)
        result.constraints = []
    return result


def by_shape(problem: Problem) -> dict[Shape, list[Literals]]:
    shapes = defaultdict(list)
    for constraint in problem.constraints:
        n = len(constraint.literals)
        shapes[n, max(constraint.lower, 0), min(constraint.upper, n)].append(constraint.literals)
    return shapes


def add_constraints(
    cnf: Formula, shapes: dict[Shape, list[Literals]], encoding: Encoding, variables: int
) -> None:
    """Encode them all with auxiliaries above `variables`, or raise and leave `cnf` as it was."""
    require_fit({shape: len(rows) for shape, rows in shapes.items()}, encoding, variables)
    encoded = Formula(variables)
    try:
        for (n, lower, upper), rows in shapes.items():
            if len(rows) == 1:
                encoding.encode(encoded, rows[0], lower, upper)
            else:
                template = Formula()
                encoding.encode(template, template.fresh(n), lower, upper)
                add_copies(encoded, template, np.array(rows, np.int32))
    except MemoryError:
        raise TooLargeError(f"{encoding} ran out of memory while building its clauses") from None
    cnf.extend(encoded, variables)


def require_fit(counts: dict[Shape, int], encoding: Encoding, variables: int) -> None:
    """Raise, with the predicted size, unless so many constraints of each shape fit."""
    if encoding.counted_by_building:
        return
    total, memory = Size(), 0
    for (n, lower, upper), count in counts.items():
        size = encoding.size(n, lower, upper)
        total += size * count
        memory += count * size.clauses * BYTES_PER_CLAUSE
        if not size.auxiliaries and lower <= upper:
            # Without auxiliaries, each clause of at-most-k has k + 1 literals.
            for k in (upper, n - lower):
                memory += count * encoding.size(n, 0, k).clauses * max(k - 2, 0) * 8
    require_room(str(encoding), total, variables, memory)
