"""Curves of a count against n, beside its published lower bounds."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from ..figures.plot import Plot
from ..figures.style import Look, ShownEncodings
from ..figures.ticks import log_axis
from ..options import Options, matching
from ..outputs import FigureEntry
from ..text import listed

View: TypeAlias = Literal["per input", "above 2n"]

_BOUND: Look = {"color": "#555555", "linewidth": 0.9, "zorder": 1.5}
_MOST_SPACE_FOR_BOUND = 0.12  # below the curves, as a share of the height that they take


class Bound(NamedTuple):
    """A published lower bound on a count, which holds for at least `least_n` inputs."""

    label: str
    least_n: int
    at: Callable[[np.ndarray], np.ndarray]
    dashes: tuple[float, tuple[float, ...]]


@dataclass(frozen=True, eq=False)
class Curves:
    """A count against n. `counts` has a row for each n, in order, and a column for each curve."""

    counts: pd.DataFrame
    named: Sequence[str]  # the others are grey
    bounds: Sequence[Bound] = ()
    remark: str = ""
    heading: str = ""
    how_named: str = ""  # a remark that is left out if the user chooses the named curves

    def draw(
        self, folder: Path, options: Options, name: str, title: str, unit: str, view: View
    ) -> list[FigureEntry]:
        def seen(value: np.ndarray, n: np.ndarray) -> np.ndarray:
            return value / n if view == "per input" else (value - 2 * n) / np.sqrt(n)

        n = self.counts.index.to_numpy(float)
        values = seen(self.counts.to_numpy(float), n[:, None])
        values[values == np.inf] = np.nan
        curves = pd.DataFrame(values, self.counts.index, self.counts.columns)
        if view == "per input":
            curves = curves.where(curves > 0)
        curves = curves.dropna(axis=1, how="all")
        labels = list(map(str, curves.columns))
        asked_for, own_choice = options.asked_for(labels), bool(matching(options.show, labels))
        named = [e for e in labels if e in asked_for or (e in self.named and not own_choice)]
        # One exponential curve must not flatten the rest.
        ceiling = 30 * curves[named].max().median() if named else math.inf
        ceiling = ceiling if view == "per input" else 8
        named = [label for label in named if curves[label].min() <= ceiling]
        drawn = curves[named].to_numpy(float)
        low, high = (np.nanmin(drawn), min(np.nanmax(drawn), ceiling)) if named else (1.0, 1.0)
        bounds, far_below = {}, []
        for bound in (bound for bound in self.bounds if bound.least_n < n[-1] > n[0]):
            along = np.geomspace(max(bound.least_n, n[0]), n[-1], 60)
            heights = seen(bound.at(along), along)
            if view == "per input" and heights.max() < low / (high / low) ** _MOST_SPACE_FOR_BOUND:
                far_below.append(bound.label)
            else:
                bounds[bound] = np.column_stack([along, heights])
        for points in bounds.values():
            low, high = min(low, points[:, 1].min()), max(high, points[:, 1].max())
        above = [label for label in labels if curves[label].min() > high]
        labels = [label for label in labels if label not in above]
        remarks = [
            self.remark.strip(),
            f"Above the plot: {listed(above, 6)}." * bool(above),
            f"Below the plot: {listed(far_below)}." * bool(far_below),
        ]
        with Plot(
            options,
            xlabel="inputs n",
            ylabel=f"{unit} per input" if view == "per input" else f"({unit} − 2n) / √n",
            legend={bound.label: _BOUND | {"linestyle": bound.dashes} for bound in bounds},
            remark=" ".join(filter(None, remarks)),
            heading=self.heading,
            shown=ShownEncodings.of(options, labels, named, "" if own_choice else self.how_named),
        ) as plot:
            (axes,) = plot.panels
            for label in labels:
                plot.curve(axes, label, np.column_stack([n, curves[label]]), max(len(n) // 8, 1))
            for bound, points in bounds.items():
                plot.curve(axes, bound.label, points)
            log_axis(axes, "x", n[0], n[-1])
            if view == "per input":
                log_axis(axes, "y", low, high)
            else:
                axes.set_ylim(min(low, 0) - 0.2, high + 0.3)
            return plot.save(folder, name, title)
