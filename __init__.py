"""CNF encodings of cardinality and pseudo-Boolean constraints."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from os import PathLike

    from pandas import DataFrame

    from .detection.detect import detect
    from .encoders.incremental import IncrementalSum, UnaryCounter
    from .encoders.library import at_least, at_most, between, exactly
    from .encoders.whole import encode
    from .formula.cnf import Formula
    from .formula.errors import CardlabError
    from .formula.formats.files import read_problem, write_problem
    from .formula.problem import Problem
    from .harness.recommending.recommend import recommend
    from .optimisation.solving import solve

__all__ = [
    "CardlabError",
    "Formula",
    "IncrementalSum",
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
    "recommend",
    "solve",
    "write_problem",
]

# Each is imported on first use. Every module of cardlab loads this file, so it must stay quick.
_HOMES = {
    "CardlabError": ".formula.errors",
    "Formula": ".formula.cnf",
    "IncrementalSum": ".encoders.incremental",
    "Problem": ".formula.problem",
    "UnaryCounter": ".encoders.incremental",
    "at_least": ".encoders.library",
    "at_most": ".encoders.library",
    "between": ".encoders.library",
    "detect": ".detection.detect",
    "encode": ".encoders.whole",
    "exactly": ".encoders.library",
    "read_problem": ".formula.formats.files",
    "recommend": ".harness.recommending.recommend",
    "solve": ".optimisation.solving",
    "write_problem": ".formula.formats.files",
}


def load_runs(folder: "str | PathLike[str]" = "results") -> "DataFrame":
    """Every experiment's runs.csv under `folder`, as one typed pandas DataFrame."""
    # Not among the names above, or `from cardlab import *` would wait for pandas.
    return import_module(".analysis.runs", __name__).load_runs(folder)


def _imported(name: str) -> Any:
    if name == "formula":  # so that `cardlab.formula.errors` needs only `import cardlab`
        import_module(".formula.errors", __name__)
        return globals()[name]
    if name not in _HOMES:
        raise AttributeError(f"module 'cardlab' has no attribute '{name}'")
    globals()[name] = getattr(import_module(_HOMES[name], __name__), name)
    return globals()[name]


if not TYPE_CHECKING:
    __getattr__ = _imported


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
