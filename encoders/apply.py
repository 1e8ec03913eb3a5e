"""From a problem to CNF: check that it fits, encode each shape once, and copy those clauses."""

import logging
import math
from collections import Counter
from collections.abc import Mapping

import numpy as np

from ..formula.arguments import readable
from ..formula.cnf import Formula
from ..formula.errors import TooLargeError
from ..formula.problem import Problem
from .encoding import Encoding, Prepared, Propagation, Size
from .guards import guarded
from .memory import BYTES_PER_CLAUSE, MemoryShortError, require_room
from .native import Native
from .parts.copies import add_copies
from .shapes import Rows, Shape, Shapes, sorted_by_shape
from .weighted.base import Weighted, WeightedShape, taking_weights
from .weighted.short_bdd import ShortDiagram

# Weighted clauses are kept while they are counted, up to so many. The rest are built afterwards.
_KEPT_WHILE_COUNTING = 1 << 24


def problem_size(problem: Problem, encoding: Encoding) -> Size:
    """What `encode_problem` adds."""
    if isinstance(encoding.unordered, Native):
        return Size()
    if encoding.adapts:
        before, after = problem.cnf, encode_problem(problem, encoding).cnf
        return Size(
            after.num_clauses - before.num_clauses, after.num_variables - before.num_variables
        )
    # Only with weights does the size depend on the order.
    weighted = any(constraint.weights for constraint in problem.constraints)
    prepared = (encoding if weighted else encoding.unordered).prepare(problem)
    normalising = Size(prepared.problem.cnf.num_clauses - problem.cnf.num_clauses)
    return sum((shapes_of(part).size() for part in prepared.parts), normalising)


def encode_problem(problem: Problem, encoding: Encoding, max_clauses: float = math.inf) -> Problem:
    """A new problem with clauses in place of the constraints. Variables keep their numbers.

    Raises `TooLargeError` if it would have more than `max_clauses`.
    """
    return encode_prepared(encoding.prepare(problem), max_clauses)


def encode_prepared(prepared: Prepared, max_clauses: float = math.inf) -> Problem:
    """The second half of `encode_problem`, for callers that time or report the first."""
    result = prepared.problem.copy()
    if not isinstance(prepared.encoding, Native):
        for part in prepared.parts:
            constraints, variables = part.problem.constraints, result.cnf.num_variables
            shapes = sorted_by_shape(constraints, part.encoding, variables, part.in_order)
            add_constraints(result.cnf, shapes, max_clauses)
        result.constraints = []
    return result


def shapes_of(prepared: Prepared) -> Shapes:
    constraints, variables = prepared.problem.constraints, prepared.problem.cnf.num_variables
    return sorted_by_shape(constraints, prepared.encoding, variables, prepared.in_order)


def add_constraints(cnf: Formula, shapes: Shapes, max_clauses: float = math.inf) -> None:
    """Encode them all, or raise and leave `cnf` as it was."""
    encoding, encoded = shapes.encoding, shapes.clauses.copy()
    variables = encoded.num_variables
    try:
        choices = shapes.weighted_choices()
        built, weighted_size = _counted(shapes, choices)
        counts = {shape: rows.count_both for shape, rows in shapes.counting.items()}
        predicted = require_fit(counts, encoding, variables, weighted_size).clauses
        if (total := cnf.num_clauses + encoded.num_clauses + predicted) > max_clauses:
            raise TooLargeError(
                f"{encoding} gives {readable(total)} clauses, and the limit is {max_clauses:,}"
            )
        for (n, lower, upper), rows in shapes.counting.items():
            if len(rows.unguarded) == 1 and not rows.guarded:
                encoding.encode(encoded, rows.unguarded[0], lower, upper)
            else:
                template = Formula()
                encoding.encode(template, template.fresh(n), lower, upper)
                _add_rows(encoded, template, rows)
        for shape, rows in shapes.weighted.items():
            _add_rows(encoded, built.pop(shape, None) or choices[shape].drafted(shape).cnf, rows)
    except MemoryError:
        raise MemoryShortError(f"{encoding} ran out of memory while building its clauses") from None
    cnf.add_encoded(encoded, variables)
    _warn_of_weaker(shapes, choices)


def require_fit(
    counts: Mapping[Shape, int], encoding: Encoding, variables: int, more: Size | None = None
) -> Size:
    """The predicted size of these constraints and `more`. Raises unless that fits in memory."""
    total = more or Size()
    memory = total.clauses * BYTES_PER_CLAUSE
    for (n, lower, upper), count in () if encoding.counted_by_building else counts.items():
        size = encoding.size(n, lower, upper)
        total += size * count
        memory += count * size.clauses * BYTES_PER_CLAUSE
        if not size.auxiliaries and lower <= upper:
            # Without auxiliaries, each clause of at-most-k has k + 1 literals.
            for k in (upper, n - lower):
                memory += count * encoding.size(n, 0, k).clauses * max(k - 2, 0) * 8
    require_room(str(encoding), total, variables, memory)
    return total


def _counted(
    shapes: Shapes, choices: Mapping[WeightedShape, Weighted]
) -> tuple[dict[WeightedShape, Formula | ShortDiagram], Size]:
    """The size of all weighted constraints, and the clauses of those that are built already."""
    built: dict[WeightedShape, Formula | ShortDiagram] = {}
    clauses = auxiliaries = 0
    for shape, choice in choices.items():
        rows = shapes.weighted[shape]
        if rows.count_both == len(rows.unguarded) == 1 and (size := choice.short(shape)):
            built[shape] = size
        else:
            draft = choice.drafted(shape, keep=_KEPT_WHILE_COUNTING - clauses)
            size = draft.size
            if draft.kept:
                built[shape] = draft.cnf
        clauses += size.clauses * rows.count_both
        auxiliaries += size.auxiliaries * rows.count_both
    return built, Size(clauses, auxiliaries)


def _add_rows(cnf: Formula, template: Formula | ShortDiagram, rows: Rows) -> None:
    if isinstance(template, ShortDiagram):
        template.add_onto(cnf, rows.unguarded[0].tolist())
        return
    if rows.unguarded:
        add_copies(cnf, template, np.array(rows.unguarded, np.int32))
    if rows.guarded:
        inputs = np.array(rows.guarded, np.int32)
        add_copies(cnf, guarded(template, inputs.shape[1] - 1), inputs)


def _warn_of_weaker(shapes: Shapes, choices: Mapping[WeightedShape, Weighted]) -> None:
    used: Counter[str] = Counter()
    for shape, choice in choices.items():
        promised = taking_weights(shapes.encoding).weighted_propagation
        if choice.weighted_propagation < promised == Propagation.ARC_CONSISTENT:
            used[str(choice)] += shapes.weighted[shape].count_both
    for name, count in used.items():
        logging.getLogger("cardlab").warning(
            f"no arc-consistent encoding fits {count:,} weighted bound{'s' * (count > 1)}, "
            f"so {shapes.encoding} used {name}"
        )
