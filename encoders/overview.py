"""The catalogue as a table, for the command line and the manual."""

import inspect
from dataclasses import fields

from .catalogue import CATALOGUE, COMBINATIONS
from .encoding import Encoding, Propagation
from .native import Native
from .per_tag import PerTag
from .weighted.base import Weighted

HEADER = (
    "encoding",
    "bounds",
    "k = 1",
    "k ≥ 2",
    "weights",
    "model count",
    "parameters",
    "source",
    "summary",
)
LEVELS = {
    Propagation.NONE: "none",
    Propagation.CONFLICT: "conflict",
    Propagation.ARC_CONSISTENT: "AC",
    Propagation.AC_PLUS: "AC+",
}
# Small cases often propagate better than the construction does in general.
_SIZES = (30, 1000, 100_000)


def overview() -> list[tuple[str, ...]]:
    """A row for each encoding, with the weakest propagation it promises at several sizes."""
    rows = []
    for name, kind in (CATALOGUE | COMBINATIONS).items():
        origin = kind.source, (inspect.getdoc(kind) or "").partition("\n")[0]
        if kind is PerTag:  # its properties are those of the encodings that it is given
            rows.append((name, "any", "-", "-", "-", "-", "tags, otherwise", *origin))
            continue
        encoding = kind()
        rows.append(
            (
                name,
                encoding.limitation(30, 5) or "any",
                _level(encoding, (1,)),
                _level(encoding, (2, 3, 10)),
                LEVELS[encoding.weighted_propagation] if isinstance(encoding, Weighted) else "-",
                _model_count(encoding),
                ", ".join(field.name for field in fields(kind)),
                *origin,
            )
        )
    return rows


def _model_count(encoding: Encoding) -> str:
    if not encoding.keeps_count:
        return "-"
    lost = isinstance(encoding, Weighted) and not encoding.keeps_weighted_count
    return "kept without weights" if lost else "kept"


def _level(encoding: Encoding, bounds: tuple[int, ...]) -> str:
    cases = [(n, k) for n in _SIZES for k in bounds if not encoding.limitation(n, k)]
    if not cases and min(bounds) > 1:
        cases = [(n, n - 2) for n in _SIZES if not encoding.limitation(n, n - 2)]
    if not cases or isinstance(encoding, Native):
        return "-"
    return LEVELS[min(encoding.propagation(n, k) for n, k in cases)]
