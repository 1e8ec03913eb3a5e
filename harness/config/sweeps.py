"""Expanding the values, lists, ranges and file patterns of a configuration."""

import glob
import math
import os
import re
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeGuard

from ...formula.errors import InputError, unknown
from ...instances.family import Parameter
from . import scalars

MAX_VALUES = 1_000_000  # as the default of max_runs
_RANGE_KEYS = ("from", "to", "step", "times")
_READERS = {
    int: scalars.integer,
    float: scalars.real,
    bool: scalars.truth,
    str: scalars.text,
}


def listed(value: Any) -> list[Any]:
    items = value if isinstance(value, list) else [value]
    if value is None or not items:
        raise InputError("this is empty: give at least one value")
    return items


def is_range(value: Any) -> TypeGuard[dict[str, Any]]:
    return isinstance(value, dict) and any(key.lower() in _RANGE_KEYS for key in value)


def sweep(value: Any, parameter: Parameter) -> list[Any]:
    """The distinct values of a parameter, in the order given."""
    values: list[Any] = []
    for item in listed(value):
        if isinstance(item, dict):
            fractions = any(isinstance(scalars.guessed(each), float) for each in item.values())
            real = parameter.kind is float or (parameter.kind is object and fractions)
            values += range_values(item, whole=not real)
        else:
            values.append(item)
        if len(values) > MAX_VALUES:
            raise InputError(f"a sweep may have at most {MAX_VALUES:,} values")
    if parameter.kind is object:
        typed = _of_unknown_type(values, parameter)
    else:
        read = _READERS[parameter.kind]
        typed = (item if type(item) is parameter.kind else read(item) for item in values)
    values = list(dict.fromkeys(_checked(item, parameter) for item in typed))
    if len(values) > 1 and not parameter.sweeps:
        raise InputError("this takes one value; make an experiment for each")
    return values


def _of_unknown_type(values: list[Any], parameter: Parameter) -> list[Any]:
    texts = list(map(scalars.text, values))  # refuses what is not a single value
    if isinstance(parameter.default, int):
        return list(map(scalars.guessed, texts))
    return scalars.guessed_together(values)


def range_values(written: dict[str, Any], whole: bool) -> Sequence[int | float]:
    """From `from` to `to`, both included, adding `step` or multiplying by `times`."""
    for key in written:
        if key.lower() not in _RANGE_KEYS:
            raise unknown("range key", key, _RANGE_KEYS)
    bounds = {key.lower(): scalars.exact(value) for key, value in written.items()}
    if "from" not in bounds or "to" not in bounds or {"step", "times"} <= bounds.keys():
        raise InputError("a range has `from`, `to`, and at most one of `step` and `times`")
    first, last = bounds["from"], bounds["to"]
    step, times = bounds.get("step", Decimal(1)), bounds.get("times")
    if first > last:
        raise InputError(f"the range from {first} to {last} is empty")
    if step <= 0 or (times is not None and (times <= 1 or first <= 0)):
        raise InputError("a range must grow: `step` above 0, or `times` above 1 from above 0")
    steps = (last - first) / step if times is None else (last / first).ln() / times.ln()
    count = math.floor(steps + Decimal("1e-15")) + 1
    if count > MAX_VALUES:
        raise InputError(f"this range has {count:,} values; a sweep may have {MAX_VALUES:,}")
    if times is not None:
        return [(round if whole else float)(first * times**i) for i in range(count)]
    if whole:
        return range(scalars.integer(first), int(last) + 1, scalars.integer(step))
    return [float(first + i * step) for i in range(count)]


def matching_files(value: Any, folders: Sequence[Path]) -> list[Path]:
    """The files that the patterns name, from the first of the folders that has a match."""
    files: dict[Path, Path] = {}
    for pattern in map(scalars.text, listed(value)):
        found = next(filter(None, (_matches(pattern, folder) for folder in folders)), None)
        if found is None:
            raise InputError(f"no file matches '{pattern}'")
        for path in found:
            files.setdefault(path.resolve(), path)
    return list(files.values())


def _matches(pattern: str, folder: Path) -> list[Path]:
    pattern = os.path.expanduser(pattern)
    if (folder / pattern).is_file():  # a real name may hold brackets
        return [folder / pattern]
    if (folder / pattern).is_dir():
        raise InputError(f"'{pattern}' is a folder; name its files, as in '{Path(pattern, '*')}'")
    names = sorted(glob.glob(pattern, root_dir=folder, recursive=True), key=_natural_order)
    return [folder / name for name in names if (folder / name).is_file()]


def _natural_order(name: str) -> tuple[list[int | str], str]:
    """A sort key that compares numbers by value, so that n20 comes before n100."""
    parts = re.split(r"([0-9]+)", name)
    return [int(part) if at % 2 else part for at, part in enumerate(parts)], name


def _checked(value: Any, parameter: Parameter) -> Any:
    if parameter.choices:
        if value.lower() not in parameter.choices:
            raise unknown("value", value, parameter.choices)
        return value.lower()
    if parameter.minimum is not None and value < parameter.minimum:
        raise InputError(f"must be at least {parameter.minimum:g}, not {value}")
    if parameter.maximum is not None and value > parameter.maximum:
        raise InputError(f"must be at most {parameter.maximum:g}, not {value}")
    return value
