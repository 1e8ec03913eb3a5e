"""CNF encodings of cardinality and pseudo-Boolean constraints."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .formula.cnf import Formula
from .formula.errors import CardlabError

if TYPE_CHECKING:
    from .analysis.runs import load_runs
    from .detection.detect import detect
    from .encoders.incremental import UnaryCounter
    from .encoders.library import at_least, at_most, between, exactly
    from .encoders.whole import encode
    from .formula.formats.files import read_problem, write_problem
    from .formula.problem import Problem

__all__ = [
    "CardlabError",
    "Formula",
    "Problem",
    "UnaryCounter",
    "at_least",
    "at_most",
    "between",
    "detect",
    "encode",
    "exactly",
    "load_runs",
    "read_problem",
    "write_problem",
]

# Imported on first use: every part of cardlab passes through this file, and few need them all.
_HOMES = {
    "Problem": ".formula.problem",
    "UnaryCounter": ".encoders.incremental",
    "at_least": ".encoders.library",
    "at_most": ".encoders.library",
    "between": ".encoders.library",
    "detect": ".detection.detect",
    "encode": ".encoders.whole",
    "exactly": ".encoders.library",
    "load_runs": ".analysis.runs",
    "read_problem": ".formula.formats.files",
    "write_problem": ".formula.formats.files",
}

Formula.writer = lambda formula, path: _imported("write_problem")(formula, path)


def _imported(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'cardlab' has no attribute '{name}'")
    globals()[name] = getattr(import_module(_HOMES[name], __name__), name)
    return globals()[name]


if not TYPE_CHECKING:
    __getattr__ = _imported


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
