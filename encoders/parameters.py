"""Converts the parameter values that users write to the types of an encoding's fields."""

import contextlib
from collections.abc import Callable, Mapping
from dataclasses import fields
from functools import cache
from types import NoneType, UnionType
from typing import Literal, Union, get_args, get_origin, get_type_hints

import numpy as np

from ..formula.errors import InputError, unknown
from .encoding import Encoding
from .specs import Spec


@cache
def parameter_types(kind: type[Encoding]) -> dict[str, object]:
    hints = get_type_hints(kind)
    return {field.name: hints[field.name] for field in fields(kind) if field.init}


def parameter_value(
    what: str, hint: object, value: object, inner: Callable[[Spec | Encoding], Encoding]
) -> object:
    """Convert the value to the type `hint`. `inner` resolves a value that names an encoding."""
    options = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
    if value is None and NoneType in options:
        return None
    hint = options[0]
    if get_origin(hint) is Literal:
        if str(value).lower() not in get_args(hint):
            raise unknown(what, value, get_args(hint))
        return str(value).lower()
    if hint is bool:
        if str(value).lower() not in ("true", "false"):
            raise InputError(f"{what} must be true or false, not {value!r}")
        return str(value).lower() == "true"
    if hint is int:
        return _whole(what, value)
    if not isinstance(value, str | Mapping | Encoding):
        raise InputError(f"{what} must name an encoding, not {value!r}")
    return inner(value)


def _whole(what: str, value: object) -> int:
    number = value
    if isinstance(value, str):
        with contextlib.suppress(ValueError):
            number = int(value) if value.strip().isdecimal() else float(value)
    if isinstance(number, int | np.integer) and not isinstance(number, bool):
        return int(number)
    if isinstance(number, float) and number.is_integer():
        return int(number)
    raise InputError(f"{what} must be a whole number, not {value!r}")
