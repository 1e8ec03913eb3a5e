"""Numbers, times and truth values, as people write them in YAML."""

import re
from datetime import datetime
from decimal import Decimal
from typing import Any

from ...formula.errors import InputError
from ...programs.template import TRUTH

_NUMBER = r"[+-]?(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:e[+-]?\d{1,2})?"
_SECONDS = {
    **dict.fromkeys(["ms"], Decimal("0.001")),
    **dict.fromkeys(["", "s", "sec", "secs", "second", "seconds"], 1),
    **dict.fromkeys(["m", "min", "mins", "minute", "minutes"], 60),
    **dict.fromkeys(["h", "hour", "hours"], 3600),
    **dict.fromkeys(["d", "day", "days"], 86400),
}
_MEGABYTES = {"": 1, "m": 1, "mb": 1, "mib": 1, "g": 1024, "gb": 1024, "gib": 1024}


class Verbatim(str):
    """Quoted text whose spelling a number would lose, such as "01" or "1.10"."""


def quoted(value: str) -> str:
    number = guessed(value)
    return Verbatim(value) if type(number) in (int, float) and str(number) != value else value


def text(value: Any) -> str:
    if value is None or isinstance(value, list | dict) or not str(value).strip():
        raise InputError(f"expected a single value, not {describe(value)}")
    return str(value).strip()


def describe(value: Any) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "a mapping"
    return f"'{value}'" if value not in (None, "") else "nothing"


def exact(value: Any) -> Decimal:
    return _with_unit(value, {"": 1}, "a number")


def real(value: Any) -> float:
    return float(exact(value))


def integer(value: Any) -> int:
    number = exact(value)
    if number != int(number):
        raise InputError(f"expected a whole number, not '{value}'")
    return int(number)


def seconds(value: Any) -> float:
    return float(_with_unit(value, _SECONDS, "a time such as 90, 90s, 10min or 2h"))


def megabytes(value: Any) -> float:
    return float(_with_unit(value, _MEGABYTES, "an amount such as 4096, 512MB or 4GB"))


def truth(value: Any) -> bool:
    if (word := text(value).lower()) not in TRUTH:
        raise InputError(f"expected true or false, not '{value}'")
    return TRUTH[word]


def moment(value: Any) -> float:
    """Seconds since the epoch. A time without a zone is local."""
    try:
        when = datetime.fromisoformat(re.sub(r"(?i)\s*(utc|z)$", "Z", text(value))).timestamp()
    except ValueError:
        raise InputError(f"expected a time such as 2026-03-01 14:30, not '{value}'") from None
    if when > datetime.now().timestamp():
        raise InputError(f"'{value}' lies in the future, so no measurement could count")
    return when


def guessed(value: Any) -> Any:
    """The value as a number or truth value if it reads as one, for keys of unknown type."""
    if isinstance(value, dict):
        return {key: guessed(item) for key, item in value.items()}
    if isinstance(value, list):
        return [guessed(item) for item in value]
    if isinstance(value, Verbatim):
        return str(value)
    for read in (integer, real, truth):
        try:
            return read(value)
        except InputError:
            continue
    return value


def guessed_together(values: list[Any]) -> list[Any]:
    """The values of a sweep. If a guess would merge two texts or lose a spelling, none is made."""
    texts = {value for value in values if isinstance(value, str)}
    merging = len(set(map(guessed, texts))) < len(texts)
    verbatim = merging or any(isinstance(value, Verbatim) for value in values)
    return [str(each) if verbatim and isinstance(each, str) else guessed(each) for each in values]


def _with_unit(value: Any, units: dict[str, Any], expected: str) -> Decimal:
    match = re.fullmatch(rf"({_NUMBER})\s*([a-z]*)", str(value).strip().lower(), re.ASCII)
    if not match or match[2] not in units or len(match[1]) > 40:
        raise InputError(f"expected {expected}, not {describe(value)}")
    return Decimal(match[1]) * units[match[2]]
