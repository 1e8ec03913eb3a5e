"""Checking the literals, weights and conditions that a Python program passes.

They come in lists, generators, NumPy arrays or pandas tables, and leave as integers.
"""

import math
from collections.abc import Iterable, KeysView, Mapping, Set
from itertools import chain
from typing import Any, SupportsIndex, TypeAlias, TypeGuard

import numpy as np
from numpy.typing import NDArray

from .errors import InputError, TooLargeError, warn

Literals: TypeAlias = NDArray[np.int32]
# Python integers, because the weights of real files pass 64 bits.
Weights: TypeAlias = tuple[int, ...]
Conditions: TypeAlias = SupportsIndex | Iterable[SupportsIndex] | None

MAX_VARIABLE = 2**31 - 1
SHORT = 64  # up to this length, a list is faster than an array


def readable(count: int) -> str:
    """A count in full, or rounded if it has too many digits to read."""
    if abs(count) < 10**15:
        return f"{count:,}"
    exponent, fraction = divmod(math.log10(abs(count)), 1)
    mantissa, carry = f"{10**fraction:.1e}".split("e")
    return f"{'-' * (count < 0)}{mantissa}e{int(exponent) + int(carry)}"


def integer(value: object, what: str) -> int:
    """The value as an int. Refuses a bool and a Python float, which are likely mistakes.

    A NumPy float passes if it is whole, since `np.round` and pandas store integers that way.
    """
    if type(value) is int:
        return value
    if isinstance(value, np.floating) and value.is_integer():
        if np.spacing(abs(value)) > 1:
            raise InputError(f"{what}, {value}, is too large for a float to be exact; use integers")
    elif isinstance(value, bool) or not isinstance(value, int | np.integer):
        shown = value.item() if isinstance(value, np.generic) else value
        raise InputError(f"{what} must be an integer, not {shown!r}")
    return int(value)


def literal_list(literals: Iterable[SupportsIndex]) -> list[int]:
    """A user's literals, checked."""
    values = _integers(literals, "literal")
    _require_literals(values)
    return values


def literal_array(literals: Iterable[SupportsIndex]) -> Literals:
    """A user's literals, checked, in a new array. Arrays of any shape are read row by row."""
    if isinstance(literals, range) and literals:
        literal_list([literals[0], literals[-1]])
        literals = np.arange(literals.start, literals.stop, literals.step)
    if hasattr(literals, "__array__") and (array := _array(literals)).ndim:
        literals = array = array.reshape(-1)
        if array.dtype.kind in "iu" and array.size > SHORT:
            _require_literals([int(array.min()), int(array.max()), int(array.all())])
            return array.astype(np.int32)
    return np.array(literal_list(literals), np.int32)


def clause_block(clauses: Iterable[Iterable[SupportsIndex]]) -> Literals:
    """A user's clauses, checked, in one flat array."""
    if getattr(clauses, "atmosts", None) or hasattr(clauses, "soft"):
        raise InputError(
            f"this {type(clauses).__name__} holds more than clauses; add its .clauses or .hard"
        )
    if hasattr(clauses, "__array__"):
        clauses = _array(clauses)
    if isinstance(clauses, str | bytes) or not np.iterable(clauses):
        raise InputError(f"expected a list of clauses, not {clauses!r}")
    # Copied, because a generator may fill one list again and again.
    rows = [tuple(row) if type(row) in (list, tuple) else literal_list(row) for row in clauses]
    literals = np.array(literal_list(chain.from_iterable(rows)), np.int32)
    return np.insert(literals, np.cumsum([len(row) for row in rows], dtype=np.intp), 0)


def condition_list(only_if: Conditions) -> list[int]:
    """The distinct literals of `only_if`, which is None, one literal or several."""
    if only_if is None:
        return []
    given: Any = only_if
    if not np.iterable(given):
        given = [integer(given, "the literal of only_if")]
    return list(dict.fromkeys(literal_list(given)))


def paired(
    literals: Iterable[SupportsIndex], weights: Iterable[int] | None
) -> tuple[Literals, Weights | None]:
    """Literals and their weights, checked. Either may be a table or a list of rows."""
    if _is_integer_list(literals) and _is_integer_list(weights) and len(literals) == len(weights):
        _require_literals(literals)  # programs make this call by the hundred thousand
        return np.array(literals, np.int32), tuple(weights)
    flat_literals, shape = _flattened(literals, "literal")
    members = literal_array(flat_literals)
    if weights is None:
        return members, None
    if _is_unordered(literals):
        raise InputError("a set of literals has no order by which to pair it with weights")
    if _is_unordered(weights) or isinstance(weights, Mapping):
        raise InputError(f"expected a list of weights, one for each literal, not {weights!r}")
    flat_weights, weight_shape = _flattened(weights, "weight")
    values = tuple(_integers(flat_weights, "weight"))
    if shape and weight_shape and shape != weight_shape:
        raise InputError(
            f"the literals have the shape {shape} and the weights {weight_shape}, so they cannot "
            "be paired; give both the same shape"
        )
    if len(values) != len(members):
        raise InputError(
            f"each literal needs one weight: {len(members)} literals, {len(values)} weights"
        )
    _require_aligned(literals, weights)
    return members, values


def _is_integer_list(values: object) -> TypeGuard[list[int]]:
    return type(values) is list and set(map(type, values)) == {int}


def _is_unordered(values: object) -> bool:
    return isinstance(values, Set) and not isinstance(values, KeysView)


def _flattened(values: Any, noun: str) -> tuple[Any, tuple[object, ...] | None]:
    """The values row by row, and their shape if they have several rows and columns."""
    if isinstance(values, list | tuple):
        if not values or type(values[0]) is int or not np.iterable(values[0]):
            return values, None
        rows = [_integers(row, noun) for row in values]
        values, lengths = list(chain.from_iterable(rows)), [len(row) for row in rows]
        shape = len(rows), lengths[0] if len(set(lengths)) == 1 else lengths
    elif hasattr(values, "__array__") and (array := _array(values)).ndim:
        values, shape = array.reshape(-1), array.shape
    else:
        return values, None
    shape = tuple(length for length in shape if length != 1)
    return values, shape if len(shape) > 1 else None


def _require_aligned(literals: Any, weights: Any) -> None:
    """Refuses pandas objects that pandas would pair by label, in another way than by position."""
    for ours, theirs in zip(
        getattr(literals, "axes", ()), getattr(weights, "axes", ()), strict=False
    ):
        if list(ours) != list(theirs) and set(ours) == set(theirs):
            raise InputError(
                "the literals and the weights have the same labels in different orders; pass "
                "weights.reindex_like(literals), or weights.to_numpy() to pair them by position"
            )


def _array(values: Any) -> NDArray[Any]:
    """The cells of an array or a table. Iterating over a DataFrame would give its column labels."""
    if hasattr(values, "mask") and isinstance(values, np.ma.MaskedArray) and values.mask.any():
        raise InputError("this array has masked values; fill them in or leave them out")
    return np.asarray(values)


def _integers(values: Any, noun: str) -> list[int]:
    if type(values) is not list:
        if isinstance(values, str | bytes) or not np.iterable(values):
            raise InputError(f"expected a list of {noun}s, not {values!r}")
        if hasattr(values, "__array__"):
            array = _array(values)
            array = array.reshape(-1) if array.size in array.shape else array
            values = array.tolist() if array.dtype.kind in "iu" else array
        elif isinstance(values, Mapping) and all(map(np.isscalar, values.values())):
            warn(f"the keys of a dictionary are taken as {noun}s; pass its .keys() or .values()")
    return [
        value if type(value) is int else _converted(value, noun, position)
        for position, value in enumerate(values)
    ]


def _converted(value: object, noun: str, position: int) -> int:
    try:
        return integer(value, f"a {noun}")
    except InputError:
        if str(value) in ("None", "nan", "<NA>") and not isinstance(value, str):
            raise InputError(f"the {noun} at position {position} is missing ({value})") from None
        raise


def _require_literals(values: list[int]) -> None:
    if 0 in values:
        raise InputError("0 is not a literal: variables are numbered from 1")
    if values and (largest := max(map(abs, values))) > MAX_VARIABLE:
        raise TooLargeError(f"variable {readable(largest)} does not fit in 32 bits")
