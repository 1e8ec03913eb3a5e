"""The clauses of one constraint from cardlab's encoders. This module is loaded on first use."""

from functools import lru_cache
from typing import Any

import numpy as np

from ..encoders.choosers.fastest import Fastest
from ..encoders.encoding import Encoding
from ..encoders.single import add_constraint
from ..formula.cnf import Formula
from ..formula.errors import UnsupportedError
from ..formula.problem import Constraint
from .small import Clauses, Template

_AUTO = Fastest()
_MOST_KEPT_CLAUSES = 2000  # so that all the templates together take under 30 MB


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


@lru_cache(maxsize=128)
def counting_template(n: int, lower: int, upper: int) -> Template | None:
    """What `auto` builds, if it is short enough to keep. Copying is three times as quick."""
    if _AUTO.size(n, lower, upper).clauses > _MOST_KEPT_CLAUSES:
        return None
    cnf = Formula()
    _AUTO.encode(cnf, cnf.fresh(n), lower, upper)
    return Template(list(cnf), cnf.num_variables - n)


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
    cnf = Formula(top)
    guard = cnf.conjunction(conditions) if conditions else None
    constraint = Constraint(np.array(x, np.int32), *bounds, tuple(weights or ()) or None, guard)
    try:
        add_constraint(cnf, [constraint], encoding or _AUTO)
    except UnsupportedError:
        if may_refuse:
            return None
        raise
    return list(cnf), cnf.num_variables
