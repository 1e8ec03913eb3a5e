"""What the studies share: their outputs, lower bounds, and curves of a count against n."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from ..figures.plot import Plot
from ..figures.style import BACKGROUND, looks
from ..figures.ticks import log_axis
from ..options import Options
from ..outputs import FigureEntry
from ..tables.table import Cell, Table
from ..text import count, listed, plural

Drawing: TypeAlias = Callable[[Path], list[FigureEntry]]
View: TypeAlias = Literal["per input", "above 2n"]

_EXACT_BELOW = 1e15  # records are read as floats, which lose digits a little above this
_MOST_SIZES = 8


@dataclass
class Study:
    tables: list[Table] = field(default_factory=list)
    figures: list[Drawing] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)  # what the report opens with
    notes: list[str] = field(default_factory=list)


class Bound(NamedTuple):
    """A published lower bound on a count, from `least_n` inputs on."""

    label: str
    least_n: int
    at: Callable[[np.ndarray], np.ndarray]
    dashes: tuple[float, tuple[float, ...]]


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
    heading: str = ""

    def draw(
        self,
        folder: Path,
        options: Options,
        name: str,
        title: str,
        unit: str,
        view: View,
    ) -> list[FigureEntry]:
        def seen(value: np.ndarray, n: np.ndarray) -> np.ndarray:
            return value / n if view == "per input" else (value - 2 * n) / np.sqrt(n)

        n = self.counts.index.to_numpy(float)
        values = seen(self.counts.to_numpy(float), n[:, None])
        curves = pd.DataFrame(values, self.counts.index, self.counts.columns).replace(
            np.inf, np.nan
        )
        if view == "per input":
            curves = curves.where(curves > 0)
        curves = curves.dropna(axis=1, how="all")
        named = [label for label in self.named if label in curves]
        bounds = [bound for bound in self.bounds if bound.least_n < n[-1] > n[0]]
        along = {b.label: np.geomspace(max(b.least_n, n[0]), n[-1], 60) for b in bounds}
        heights = {b.label: seen(b.at(along[b.label]), along[b.label]) for b in bounds}
        # One exponential curve must not flatten the rest.
        ceiling = 30 * curves[named].max().median() if named else math.inf
        ceiling = ceiling if view == "per input" else 8
        named = [label for label in named if curves[label].min() <= ceiling]
        drawn = np.concatenate([[], *(curves[e].dropna() for e in named), *heights.values()])
        low, high = (drawn.min(), min(drawn.max(), ceiling)) if len(drawn) else (1, 1)
        above = [label for label in curves.columns if curves[label].min() > high]
        grey = [label for label in curves.columns if label not in (*named, *above)]
        remark = self.remark.strip() + f" Above the plot: {listed(above, 6)}." * bool(above)
        styles = looks(map(str, curves.columns), [e for e in curves.columns if e in named])
        lines = {
            b.label: {"color": "#555", "linestyle": b.dashes, "linewidth": 0.9} for b in bounds
        }
        legend = {label: styles[label] for label in named}
        legend |= ({plural(len(grey), "other"): BACKGROUND} if grey else {}) | lines
        ylabel = f"{unit} per input" if view == "per input" else f"({unit} − 2n) / √n"
        with Plot(
            options,
            xlabel="inputs n",
            ylabel=ylabel,
            legend=legend,
            remark=remark.strip(),
            heading=self.heading,
        ) as plot:
            (axes,) = plot.panels
            for label in grey:
                axes.plot(n, curves[label], **BACKGROUND)
            for place, label in enumerate(named):
                # Staggered markers keep curves apart where they coincide.
                step = max(len(n) // 8, 1)
                curve = curves[label].dropna()
                every = (place % step, step) if len(curve) > step else None
                axes.plot(n, curves[label], markevery=every, **styles[label])
            for label, line in lines.items():
                axes.plot(along[label], heights[label], zorder=1.5, **line)
            log_axis(axes, "x", n[0], n[-1])
            if view == "per input":
                log_axis(axes, "y", low, high)
            else:
                axes.set_ylim(min(low, 0) - 0.2, high + 0.3)
            return plot.save(folder, name, title)
