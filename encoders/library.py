"""Cardinality constraints for Python programs: checked arguments in, clauses into a Formula."""

from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import Any

from ..formula.cnf import MAX_VARIABLE, Formula, Literals, integer, literal_array, literal_list
from ..formula.errors import InputError, UnsupportedError
from ..formula.problem import Constraint
from .apply import add_constraints, require_fit
from .catalogue import resolve
from .encoding import Encoding
from .native import NO_CLAUSES, Native
from .orders.ordered import Ordered
from .parts.copies import add_copies

DEFAULT = "smallest-propagating"
# Programs add small constraints by the thousand, so their clauses are kept and relabelled.
_KEPT_INPUTS, _KEPT_CLAUSES = 200, 5000
_LONG_RANGE = 1 << 20


def at_most(
    formula: Formula,
    literals: Iterable[Any],
    k: int,
    encoding: str | Path = DEFAULT,
    **parameters: Any,
) -> str:
    """Allow at most k of the literals to be true. Returns the name of the encoding used."""
    return _add(formula, literals, 0, integer(k, "the bound"), encoding, parameters)


def at_least(
    formula: Formula,
    literals: Iterable[Any],
    k: int,
    encoding: str | Path = DEFAULT,
    **parameters: Any,
) -> str:
    """Require at least k of the literals to be true. Returns the name of the encoding used."""
    return _add(formula, literals, integer(k, "the bound"), MAX_VARIABLE, encoding, parameters)


def exactly(
    formula: Formula,
    literals: Iterable[Any],
    k: int,
    encoding: str | Path = DEFAULT,
    **parameters: Any,
) -> str:
    """Require exactly k of the literals to be true. Returns the name of the encoding used."""
    return between(formula, literals, k, k, encoding, **parameters)


def between(
    formula: Formula,
    literals: Iterable[Any],
    lower: int,
    upper: int,
    encoding: str | Path = DEFAULT,
    **parameters: Any,
) -> str:
    """Require from `lower` to `upper` true literals. Returns the name of the encoding used."""
    bounds = integer(lower, "the bound"), integer(upper, "the bound")
    return _add(formula, literals, *bounds, encoding, parameters)


def checked_inputs(formula: Formula, literals: Iterable[Any]) -> tuple[Literals, int]:
    """The literals as an array, and the formula's number of variables once they are declared."""
    if not isinstance(formula, Formula):
        raise InputError(f"the first argument must be a Formula, not {type(formula).__name__}")
    x = literal_array(literals)
    return x, formula.variables_with(x)


def _add(
    formula: Formula,
    literals: Iterable[Any],
    lower: int,
    upper: int,
    name: str | Path,
    parameters: dict[str, Any],
) -> str:
    encoding = resolve(name, parameters)
    if isinstance(encoding.unordered, Native):
        raise UnsupportedError(NO_CLAUSES)
    if isinstance(literals, range) and literals[_LONG_RANGE:]:  # before it takes any memory
        literal_list([literals[0], literals[-1]])
        require_fit({(len(literals), lower, upper): 1}, encoding, len(literals))
    x, variables = checked_inputs(formula, literals)
    if isinstance(encoding, Ordered):
        ordered = encoding.reordered(formula, Constraint(x, lower, upper))
        x, encoding = ordered.literals, encoding.inner
    n = len(x)
    shape = n, max(lower, 0), min(upper, n)
    if n <= _KEPT_INPUTS and (kept := _kept(encoding, *shape)):
        template, choice = kept
        encoded = Formula(variables)
        add_copies(encoded, template, x[None])
        formula.extend(encoded, variables)
        return choice
    add_constraints(formula, {shape: [x]}, encoding, variables)
    return encoding.choice(*shape)


@lru_cache(maxsize=256)
def _kept(encoding: Encoding, n: int, lower: int, upper: int) -> tuple[Formula, str] | None:
    if encoding.size(n, lower, upper).clauses > _KEPT_CLAUSES:
        return None
    template = Formula()
    encoding.encode(template, template.fresh(n), lower, upper)
    return template, encoding.choice(n, lower, upper)
