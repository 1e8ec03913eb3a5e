"""What the studies share: their outputs, lower bounds, and curves of a count against n."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from ..figures.plot import Entries, Plot
from ..figures.style import BACKGROUND, Look, looks
from ..figures.ticks import log_axis
from ..options import Options
from ..tables.table import Cell, Table
from ..text import count, listed

_EXACT_BELOW = 1e15  # records are read as floats, which lose digits a little above this
_MOST_SIZES = 8


@dataclass
class Study:
    tables: list[Table] = field(default_factory=list)
    figures: list[Callable[[Path], Entries]] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)  # what the report opens with
    notes: list[str] = field(default_factory=list)


class Bound(NamedTuple):
    """A published lower bound on a count, from `least_n` inputs on."""

    label: str
    least_n: int
    at: Callable[[Any], Any]
    dashes: Any


def count_cell(value: float) -> Cell:
    if math.isnan(value):
        return Cell("–")
    if value < _EXACT_BELOW:
        return Cell(count(value), value)
    return Cell(f"{value:.2e}" if math.isfinite(value) else ">1e308")


def tabled_sizes(sizes: Iterable[int]) -> tuple[list[int], str]:
    """The sizes that a table has room for, and a sentence if that is not all of them."""
    sizes = sorted(set(sizes))
    if len(sizes) <= _MOST_SIZES:
        return sizes, ""
    chosen = sorted({n for n in sizes if str(n).rstrip("0") == "1"} | {sizes[0], sizes[-1]})
    if len(chosen) < 4:
        chosen = [sizes[at] for at in np.linspace(0, len(sizes) - 1, _MOST_SIZES).astype(int)]
    return chosen, f" {len(chosen)} of {len(sizes)} sizes are shown; records.csv has all."


@dataclass(frozen=True, eq=False)
class Curves:
    """A count against n. `counts` has a row for each n, in order, and a column for each curve."""

    counts: pd.DataFrame
    named: Sequence[str]  # the others are grey
    bounds: Sequence[Bound] = ()
    remark: str = ""

    def draw(
        self,
        folder: Path,
        options: Options,
        name: str,
        title: str,
        unit: str,
        view: Literal["per input", "above 2n"],
    ) -> Entries:
        def seen(value: Any, n: Any) -> Any:
            return value / n if view == "per input" else (value - 2 * n) / np.sqrt(n)

        n = self.counts.index.to_numpy(float)
        curves = self.counts.apply(lambda column: seen(column, n)).replace(np.inf, np.nan)
        if view == "per input":
            curves = curves.where(curves > 0)
        named = [label for label in self.named if curves[label].notna().any()]
        # One exponential curve must not flatten the rest.
        ceiling = 30 * curves[named].max().median() if view == "per input" and named else math.inf
        above = [label for label in named if curves[label].min() > ceiling]
        named = [label for label in named if label not in above]
        remark = f"{self.remark} Above the plot: {listed(above)}.".strip() if above else self.remark
        bounds = [bound for bound in self.bounds if bound.least_n < n[-1] > n[0]]
        styles: Mapping[str, Look] = looks(map(str, curves.columns))
        lines = {
            b.label: {"color": "#555", "linestyle": b.dashes, "linewidth": 0.9} for b in bounds
        }
        legend = {label: styles[label] for label in named} | lines
        ylabel = f"{unit} per input" if view == "per input" else f"({unit} − 2n) / √n"
        with Plot(options, xlabel="inputs n", ylabel=ylabel, legend=legend, remark=remark) as plot:
            (axes,) = plot.panels
            for label in curves.columns.difference(named):
                axes.plot(n, curves[label], **BACKGROUND)
            for place, label in enumerate(named):
                # Staggered markers keep curves apart where they coincide.
                step = max(len(n) // 8, 1)
                curve = curves[label].dropna()
                every = (place % step, step) if len(curve) > step else None
                axes.plot(n, curves[label], markevery=every, **styles[label])
            drawn = [height for label in named for height in curves[label].dropna()]
            for bound in bounds:
                along = np.geomspace(max(bound.least_n, n[0]), n[-1], 60)
                heights = seen(bound.at(along), along)
                axes.plot(along, heights, zorder=1.5, **lines[bound.label])
                drawn += heights.tolist()
            log_axis(axes, "x", n[0], n[-1])
            low, high = min(drawn, default=1), max(drawn, default=1)
            if view == "per input":
                log_axis(axes, "y", low, min(high, ceiling))
            else:
                axes.set_ylim(min(low, 0) - 0.2, min(high, 8) + 0.3)
            return plot.save(folder, name, title)
