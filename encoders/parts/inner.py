"""Helpers for constructions that use another encoding inside."""

import numpy as np

from ...formula.cnf import Formula, Literals
from ...formula.errors import InputError
from ..encoding import Encoding, Propagation
from .copies import add_copies


def at_most_each(
    cnf: Formula, encoding: Encoding, rows: Literals, k: int, unless: Literals | None = None
) -> None:
    """Allow at most k in each row, or any number where the row's literal in `unless` holds.

    That literal is added only to the clauses without a positive auxiliary, which enforce the bound.
    """
    count, n = rows.shape
    if count == 1 and unless is None:
        encoding.encode(cnf, rows[0], 0, k)
    elif count:
        inputs = rows if unless is None else np.column_stack([rows, unless])
        template = Formula(inputs.shape[1])
        encoding.encode(template, np.arange(1, n + 1, dtype=np.int32), 0, k)
        add_copies(cnf, template if unless is None else _guarded(template, n + 1), inputs)


def _guarded(template: Formula, guard: int) -> Formula:
    """The template with `guard`, its last input, in each clause without a positive auxiliary."""
    flat = template.flat()
    ends = np.flatnonzero(flat == 0)
    forbids = np.diff(np.cumsum(flat > guard)[ends], prepend=0) == 0
    guarded = Formula(template.num_variables)
    guarded.add_block(np.insert(flat, ends[forbids], guard), template.num_clauses)
    return guarded


def require_at_least(encoding: Encoding, **least: int) -> None:
    """Raise if one of the named parameters is set to less than its given minimum."""
    for parameter, minimum in least.items():
        value = getattr(encoding, parameter)
        if value is not None and value < minimum:
            raise InputError(
                f"{parameter} of {encoding.name} must be {minimum} or more, not {value}"
            )


def inner_limitation(inner: Encoding, k: int) -> str | None:
    """The restriction, if any, that keeps an inner encoding from encoding at-most-k in general."""
    limitation = inner.limitation(k + 3, k)
    return limitation and f"{limitation} while it uses {inner.name}"


def weakest_propagation(*at_most_ones: tuple[Encoding, int]) -> Propagation:
    """The propagation level of a product of at-most-ones, given as (encoding, length) pairs."""
    levels = [encoding.propagation(n, 1) for encoding, n in at_most_ones if n > 2]
    return min([Propagation.ARC_CONSISTENT, *levels])
