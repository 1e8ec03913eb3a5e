"""Puts cardlab's encoders in the place of PySAT's, for code that cannot be edited."""

from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

from .calls import CardEnc, PBEnc
from .choosing import AUTO, Call, Installed, by_shape
from .originals import original


def install(encoding: Any = AUTO) -> None:
    """Let cardlab encode every call of `CardEnc` and `PBEnc` that names no encoding.

    `encoding` is one of cardlab's, or a mapping from shapes to encodings, like {"weighted": "bdd"}.
    A constraint that it leaves out or does not support is encoded by `auto`. It does not matter
    whether PySAT's classes were imported before. A second call replaces the choice of the first.
    """
    Installed.by_shape, Installed.observer = by_shape(encoding), None
    _replace_methods("pysat.card", CardEnc)
    with suppress(ImportError, AssertionError):  # `pysat.pb` asserts that pindakaas is there
        _replace_methods("pysat.pb", PBEnc)


def observe(observer: Callable[[Call], object]) -> None:
    """Report each call to `observer`, and leave the work to PySAT."""
    install()
    Installed.observer = observer


def _replace_methods(module: str, ours: type) -> None:
    original(ours.__name__)  # is copied now, before it changes
    theirs = getattr(import_module(module), ours.__name__)
    for name, method in vars(ours).items():
        if isinstance(method, classmethod):
            setattr(theirs, name, method)
