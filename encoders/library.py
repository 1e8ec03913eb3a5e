"""The functions with which a Python program adds one constraint to a Formula."""

from collections.abc import Iterable
from functools import lru_cache
from typing import SupportsIndex, TypeAlias

from ..formula.arguments import Conditions, integer, literal_list
from ..formula.cnf import Formula
from ..formula.errors import InputError, UnsupportedError, public
from ..formula.problem import Problem, bounded, conditional
from .apply import require_fit
from .catalogue import CATALOGUE, resolve
from .encoding import Encoding
from .groups.constraint import checked_groups, with_given_groups
from .groups.finding import grouped_constraints
from .native import NO_CLAUSES, Native
from .orders.ordered import Ordered
from .per_tag import PerTag
from .single import add_constraint
from .specs import Spec
from .weighted.base import GroupAware

Groups: TypeAlias = Iterable[Iterable[SupportsIndex]]

DEFAULT = "smallest-propagating"
_LONG_RANGE = 1 << 20


@public
def at_most(
    formula: Formula,
    literals: Iterable[SupportsIndex],
    k: int,
    encoding: Spec = DEFAULT,
    *,
    weights: Iterable[int] | None = None,
    only_if: Conditions = None,
    iff: SupportsIndex | None = None,
    groups: Groups | None = None,
    **parameters: object,
) -> str:
    """Allow at most k of the literals to be true. Returns the name of the encoding used.

    With `weights`, a true literal counts as its weight. With `only_if`, the bound holds only where
    that literal is true, or all in a list of literals. The literal `iff` is made true exactly where
    the bound holds. `groups` are disjoint lists of the literals, with the promise that at most one
    literal of each is true. Weighted encodings take each as one input. No clause enforces that.
    """
    bounds = None, integer(k, "the bound")
    return _add(
        formula, literals, bounds, _resolved(encoding, parameters), weights, only_if, iff, groups
    )


@public
def at_least(
    formula: Formula,
    literals: Iterable[SupportsIndex],
    k: int,
    encoding: Spec = DEFAULT,
    *,
    weights: Iterable[int] | None = None,
    only_if: Conditions = None,
    iff: SupportsIndex | None = None,
    groups: Groups | None = None,
    **parameters: object,
) -> str:
    """Require at least k of the literals to be true. Otherwise as `at_most`."""
    bounds = integer(k, "the bound"), None
    return _add(
        formula, literals, bounds, _resolved(encoding, parameters), weights, only_if, iff, groups
    )


@public
def exactly(
    formula: Formula,
    literals: Iterable[SupportsIndex],
    k: int,
    encoding: Spec = DEFAULT,
    *,
    weights: Iterable[int] | None = None,
    only_if: Conditions = None,
    iff: SupportsIndex | None = None,
    groups: Groups | None = None,
    **parameters: object,
) -> str:
    """Require exactly k of the literals to be true. Otherwise as `at_most`."""
    bounds = integer(k, "the bound"), integer(k, "the bound")
    return _add(
        formula, literals, bounds, _resolved(encoding, parameters), weights, only_if, iff, groups
    )


@public
def between(
    formula: Formula,
    literals: Iterable[SupportsIndex],
    lower: int,
    upper: int,
    encoding: Spec = DEFAULT,
    *,
    weights: Iterable[int] | None = None,
    only_if: Conditions = None,
    iff: SupportsIndex | None = None,
    groups: Groups | None = None,
    **parameters: object,
) -> str:
    """Require from `lower` to `upper` true literals. Otherwise as `at_most`."""
    bounds = integer(lower, "the bound"), integer(upper, "the bound")
    return _add(
        formula, literals, bounds, _resolved(encoding, parameters), weights, only_if, iff, groups
    )


def require_formula(formula: object) -> None:
    if not isinstance(formula, Formula):
        raise InputError(f"the first argument must be a Formula, not {type(formula).__name__}")


def _resolved(encoding: Spec, parameters: dict[str, object]) -> Encoding:
    if not parameters and isinstance(encoding, str) and encoding in CATALOGUE:
        return _with_defaults(encoding)
    return resolve(encoding, parameters)


_with_defaults = lru_cache(maxsize=None)(resolve)


def _add(
    formula: Formula,
    literals: Iterable[SupportsIndex],
    bounds: tuple[int | None, int | None],
    encoding: Encoding,
    weights: Iterable[int] | None,
    only_if: Conditions,
    iff: SupportsIndex | None,
    groups: Groups | None,
) -> str:
    if isinstance(encoding.unordered, Native):
        raise UnsupportedError(NO_CLAUSES)
    lower, upper = bounds
    if weights is None and isinstance(literals, range) and literals[_LONG_RANGE:]:
        literal_list([literals[0], literals[-1]])  # before it takes any memory
        n = len(literals)
        require_fit({(n, lower or 0, n if upper is None else upper): 1}, encoding, n)
    constraint = bounded(literals, lower, upper, weights)
    require_formula(formula)
    # The clauses are collected apart, so that an error leaves the formula as it was.
    encoded, variables, parts = conditional(formula, constraint, only_if, iff)
    if iff is not None and isinstance(encoding, PerTag):
        encoding = encoding.for_shape(constraint.shape_tag)
    if in_order := isinstance(encoding, Ordered):
        parts, encoding = [encoding.reordered(formula, part) for part in parts], encoding.inner
    if groups is not None:
        given = checked_groups(groups, constraint)
        parts = [with_given_groups(part, given) for part in parts]
    elif isinstance(encoding, GroupAware) and encoding.use_groups and not encoding.adapts:
        known = formula.copy(share_pool=False)
        known.num_variables = encoded.num_variables
        parts = grouped_constraints(Problem(known, parts))
    choice = add_constraint(encoded, parts, encoding, in_order)
    formula.add_encoded(encoded, variables)
    return choice
