"""The functions with which a Python program adds one constraint to a Formula."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import SupportsIndex, TypeAlias

from ..formula.arguments import Conditions, condition_list, integer, literal_array, literal_list
from ..formula.cnf import Formula, Literals
from ..formula.errors import InputError, UnsupportedError, public
from ..formula.problem import Problem, bounded
from .apply import require_fit
from .catalogue import CATALOGUE, resolve
from .encoding import Encoding
from .groups.constraint import checked_groups, with_given_groups
from .groups.finding import grouped_constraints
from .native import NO_CLAUSES, Native
from .orders.ordered import Ordered
from .single import add_constraint
from .specs import Spec
from .weighted.base import GroupAware

Groups: TypeAlias = Iterable[Iterable[SupportsIndex]]

DEFAULT = "smallest-propagating"
_LONG_RANGE = 1 << 20
_SHORT = 20  # literals, which are checked sooner in a list than in an array


@public
def at_most(
    formula: Formula,
    literals: Iterable[SupportsIndex],
    k: int,
    encoding: Spec = DEFAULT,
    *,
    weights: Iterable[int] | None = None,
    only_if: Conditions = None,
    groups: Groups | None = None,
    **parameters: object,
) -> str:
    """Allow at most k of the literals to be true. Returns the name of the encoding used.

    With `weights`, a true literal counts as its weight. With `only_if`, the bound holds only where
    that literal is true, or all in a list of literals. `groups` are disjoint lists of the literals,
    with the promise that at most one literal of each is true. Weighted encodings take each as one
    input. No clause enforces the promise.
    """
    bounds = None, integer(k, "the bound")
    return _add(
        formula, literals, bounds, _resolved(encoding, parameters), weights, only_if, groups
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
    groups: Groups | None = None,
    **parameters: object,
) -> str:
    """Require at least k of the literals to be true. Otherwise as `at_most`."""
    bounds = integer(k, "the bound"), None
    return _add(
        formula, literals, bounds, _resolved(encoding, parameters), weights, only_if, groups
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
    groups: Groups | None = None,
    **parameters: object,
) -> str:
    """Require exactly k of the literals to be true. Otherwise as `at_most`."""
    bounds = integer(k, "the bound"), integer(k, "the bound")
    return _add(
        formula, literals, bounds, _resolved(encoding, parameters), weights, only_if, groups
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
    groups: Groups | None = None,
    **parameters: object,
) -> str:
    """Require from `lower` to `upper` true literals. Otherwise as `at_most`."""
    bounds = integer(lower, "the bound"), integer(upper, "the bound")
    return _add(
        formula, literals, bounds, _resolved(encoding, parameters), weights, only_if, groups
    )


def checked_inputs(formula: Formula, literals: Iterable[SupportsIndex]) -> tuple[Literals, int]:
    """The literals as an array, and the formula's number of variables once they are declared."""
    x = literal_array(literals)
    return x, _variables_with(formula, x)


def _variables_with(formula: Formula, x: Literals) -> int:
    if not isinstance(formula, Formula):
        raise InputError(f"the first argument must be a Formula, not {type(formula).__name__}")
    return formula.variables_with(x if len(x) > _SHORT else x.tolist())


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
    variables = _variables_with(formula, constraint.literals)
    encoded = Formula(variables)  # so that an error leaves the formula as it was
    if conditions := condition_list(only_if):
        variables = encoded.num_variables = max(variables, formula.variables_with(conditions))
        guard = encoded.conjunction(conditions) if len(conditions) > 1 else conditions[0]
        constraint = replace(constraint, guard=guard)
    if in_order := isinstance(encoding, Ordered):
        constraint, encoding = encoding.reordered(formula, constraint), encoding.inner
    if groups is not None:
        constraint = with_given_groups(constraint, checked_groups(groups, constraint))
    elif isinstance(encoding, GroupAware) and encoding.use_groups and not encoding.adapts:
        known = formula.copy(share_pool=False)
        known.num_variables = encoded.num_variables
        (constraint,) = grouped_constraints(Problem(known, [constraint]))
    choice = add_constraint(encoded, constraint, encoding, in_order)
    formula.add_encoded(encoded, variables)
    return choice
