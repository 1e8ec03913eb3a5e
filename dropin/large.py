"""The clauses of one constraint from cardlab's encoders. This module is loaded on first use."""

from functools import lru_cache
from typing import Any

import numpy as np

from ..encoders.choosers.fastest import Fastest
from ..encoders.encoding import Encoding
from ..encoders.parts.copies import add_copies
from ..encoders.single import add_constraint
from ..formula.cnf import Formula
from ..formula.errors import UnsupportedError
from ..formula.problem import Constraint, Weights
from .quick import Clauses

_AUTO = Fastest()


def resolved(spec: Any, shape_tag: str) -> Encoding:
    """The encoding for this shape, without an order, which would need the program's clauses."""
    # These are slow to import, and `auto` does without them.
    from ..encoders.catalogue import resolve
    from ..encoders.native import NO_CLAUSES, Native
    from ..encoders.per_tag import PerTag

    encoding = resolve(spec).unordered
    if isinstance(encoding, PerTag):
        encoding = encoding.for_shape(shape_tag).unordered
    if isinstance(encoding, Native):
        raise UnsupportedError(NO_CLAUSES)
    return _AUTO if encoding.name == _AUTO.name else encoding


named = lru_cache(maxsize=64)(resolved)


def encoded(
    encoding: Encoding | None,
    x: list[int],
    weights: list[int] | None,
    bounds: tuple[int, int],
    conditions: list[int],
    top: int,
    may_refuse: bool = False,
) -> tuple[Clauses, int] | None:
    """The clauses, whose auxiliaries follow `top`, and the last variable.

    The encoding None stands for `auto`. With `may_refuse`, the result is None, and not an error,
    if the encoding does not support the constraint.
    """
    try:
        shape = tuple(weights or ()) or None, len(x), bounds, len(conditions)
        template = _template(encoding or _AUTO, *shape)
    except UnsupportedError:
        if may_refuse:
            return None
        raise
    add_copies(cnf := Formula(top), template, np.array([x + conditions], np.int32))
    return list(cnf), cnf.num_variables


@lru_cache(maxsize=16)  # programs repeat a few shapes, such as one for each machine's capacity
def _template(
    encoding: Encoding, weights: Weights | None, n: int, bounds: tuple[int, int], conditions: int
) -> Formula:
    cnf = Formula()
    x, only_if = cnf.fresh(n), cnf.new_variables(conditions)
    guard = cnf.conjunction(only_if) if only_if else None
    add_constraint(cnf, [Constraint(x, *bounds, weights, guard)], encoding)
    return cnf
