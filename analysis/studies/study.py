"""What a study gives, and how its tables show counts and sizes."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

import numpy as np

from ..outputs import FigureEntry
from ..tables.table import Cell, Table
from ..text import count

Drawing: TypeAlias = Callable[[Path], list[FigureEntry]]

_EXACT_BELOW = 1e15  # records are read as floats, which lose digits a little above this
_MOST_SIZES = 8  # columns of counts that fit across a page


@dataclass
class Study:
    tables: list[Table] = field(default_factory=list)
    figures: list[Drawing] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)  # shown in the report's table of answers
    notes: list[str] = field(default_factory=list)


def count_cell(value: float) -> Cell:
    if math.isnan(value):
        return Cell("–")
    if value < _EXACT_BELOW:
        return Cell(count(value), value)
    return Cell(f"{value:.2e}" if math.isfinite(value) else ">1e308")


def tabled_sizes(sizes: Iterable[int]) -> tuple[list[int], str]:
    """The sizes that a table has room for, and a note that says so if some are left out."""
    sizes = sorted(set(sizes))
    if len(sizes) <= _MOST_SIZES:
        return sizes, ""
    chosen = sorted({n for n in sizes if str(n).rstrip("0") == "1"} | {sizes[0], sizes[-1]})
    if len(chosen) < 4:
        chosen = [sizes[at] for at in np.linspace(0, len(sizes) - 1, _MOST_SIZES).astype(int)]
    return chosen, f" {len(chosen)} of {len(sizes)} sizes are shown; records.csv has all."
