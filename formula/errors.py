"""Errors that a user can act on. The command line prints them without a traceback."""

import inspect
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def warn(message: str) -> None:
    import logging  # slow to import, and seldom needed

    logging.getLogger("cardlab").warning(message)


class CardlabError(Exception):
    """A failure that its message fully explains."""


class InputError(CardlabError, ValueError):
    """A file, setting or argument is broken or ambiguous."""


class CallError(InputError, TypeError):
    """A call has too few arguments, too many, or one of an unknown name."""


class UnsupportedError(CardlabError, ValueError):
    """An encoding or a solver does not apply to what it was given."""


class TooLargeError(CardlabError, ValueError):
    """The result would not fit in memory or in 32-bit variables."""


def unknown(kind: str, name: object, choices: Iterable[str]) -> InputError:
    """The error for a name that is not among the choices. It suggests the closest one."""
    import difflib  # slow to import, and seldom needed

    valid = list(choices)
    nearest = difflib.get_close_matches(str(name).lower(), valid, n=1, cutoff=0.4)
    hint = f"did you mean '{nearest[0]}'?" if nearest else f"choose from: {', '.join(valid)}"
    return InputError(f"unknown {kind} '{name}'; {hint if valid else 'there are none here'}")


def public(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Turns a call with wrong arguments into a CardlabError that shows the signature."""

    @wraps(function)
    def checked(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        try:
            return function(*arguments, **keywords)
        except TypeError as error:
            if error.__traceback__ and error.__traceback__.tb_next:  # raised inside the function
                raise
            parameters = inspect.signature(function).parameters.values()
            shown = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
            name = function.__qualname__.removesuffix(".__init__")
            raise CallError(f"{error}; call it as {name}{inspect.Signature(shown)}") from None

    return checked


@contextmanager
def interruptible() -> Iterator[None]:
    """Raises KeyboardInterrupt on Ctrl-C, where PySAT would raise an error of its own."""
    try:
        yield
    except Exception as error:
        if type(error).__module__ in ("pysolvers", "pycard") and "keyboard interrupt" in str(error):
            raise KeyboardInterrupt from None
        raise
