"""PySAT's own encoders, as they were before `install` replaced their methods."""

from functools import cache
from importlib import import_module
from typing import Any


@cache
def original(name: str) -> Any:
    """A copy of the class CardEnc or PBEnc, with its module's EncType as an attribute."""
    module = import_module("pysat.card" if name == "CardEnc" else "pysat.pb")
    return type(name, (), {**vars(getattr(module, name)), "EncType": module.EncType})
