"""The options of PySAT's solvers. PySAT itself silently ignores a wrong one."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from ..formula.errors import InputError, unknown
from ..formula.pysat_internals import cadical_options

CONFIGURABLE = ("cadical153", "cadical195", "cadical300", "ergo", "glucose42")
_GLUCOSE_OPTIONS = ("seed", "rnd-seed", "rnd-freq", "rnd-init-act", "rnd-pol", "rnd-first-descent")

Value = bool | int | float | str


def typed_options(solver: str, options: Mapping[str, str]) -> dict[str, Value]:
    if options and solver not in CONFIGURABLE:
        raise InputError(
            f"'options' does not apply to {solver}, which takes neither options nor a seed; "
            f"these PySAT solvers do: {', '.join(CONFIGURABLE)}"
        )
    values = {name: _value(text) for name, text in options.items()}
    for name, value in values.items():
        if solver == "glucose42":
            _check_for_glucose(name, value)
        elif solver != "ergo" and not (isinstance(value, int) and abs(value) < 2**31):
            raise InputError(f"{solver} takes true, false or a whole number for '{name}': {value}")
    return values


def configure(solver: str, engine: Any, options: Mapping[str, Value]) -> None:
    if solver == "glucose42":
        for name, value in options.items():  # PySAT applies only one of those given together
            engine.configure({"rnd-seed" if name == "seed" else name: value})
    elif options:
        engine.configure(options)


def require_applied(engine: Any, options: Mapping[str, Value]) -> None:
    """Ask CaDiCaL whether it has accepted the options. Other solvers cannot be asked."""
    if (held := cadical_options(engine, options)) is None:
        return
    for name, value in options.items():
        if name not in held:
            raise InputError(f"it has no option '{name}'")
        if held[name] != value:
            raise InputError(
                f"{value} is out of range for '{name}'; the nearest value is {held[name]}"
            )


def _check_for_glucose(name: str, value: Value) -> None:
    if name not in _GLUCOSE_OPTIONS:
        raise unknown("option of glucose42", name, _GLUCOSE_OPTIONS)
    if name.endswith("seed"):
        fits, wanted = type(value) is int and value > 0, "a whole number above 0"
    elif name == "rnd-freq":
        fits, wanted = not isinstance(value, str) and 0 <= value <= 1, "a number from 0 to 1"
    else:
        fits, wanted = value in (True, False), "true or false"
    if not fits:
        raise InputError(f"glucose42 takes {wanted} for '{name}': {value}")


def _value(text: str) -> Value:
    for number in (int, float):
        with suppress(ValueError):
            return number(text)
    return {"true": True, "false": False}.get(text.lower(), text)
