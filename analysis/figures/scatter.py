"""Figures with a point for each run: against the baseline's time, and against clauses."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..outputs import FigureEntry
from ..scores.groups import Group
from ..scores.records import RUN
from ..tables.grids import uncounted
from ..text import capitalised
from .drawing import TimeAxis, positive_range, remarks, scored_rows, shown_encodings
from .plot import Plot
from .style import GREY_DOT, Look
from .ticks import log_axis

_MOST_RIVALS = 3
_MOST_LARGE_MARKERS = 100
_MOST_VECTOR_POINTS = 2000


def scatter_figure(group: Group, folder: Path) -> list[FigureEntry]:
    baseline, time = group.baseline, group.options.time_name
    pairs = scored_rows(group.compared)
    own = pairs["encoding"] == baseline
    keys = ["configuration", *RUN]
    pairs = pairs[~own].merge(
        pairs.loc[own, [*keys, "time", "status"]], on=keys, suffixes=("", "_baseline")
    )
    if pairs.empty:
        return []
    present = set(pairs["encoding"].unique())
    rivals = [label for label in group.encodings if label in present]
    shown = shown_encodings(group, rivals, most=_MOST_RIVALS, noun="rivals")
    pairs = pairs[pairs["encoding"].isin(list(shown.named))]
    statuses = pd.concat([pairs["status"], pairs["status_baseline"]])
    axis = TimeAxis.holding(group, pairs[["time", "time_baseline"]], statuses)
    panels = [name for name in group.configurations if (pairs["configuration"] == name).any()]
    legend = {label: look | {"linestyle": "none"} for label, look in shown.named.items()}
    reading = f"Each point is a run. Above the diagonal, {baseline} is faster."
    with Plot(
        group.options,
        panels,
        f"{baseline} (s)",
        f"{next(iter(legend))} (s)" if len(legend) == 1 else "each rival (s)",
        legend if len(legend) > 1 else {},
        remarks(group, reading, shown.remark),
        heading=group.label,
        square=True,
    ) as plot:
        for axes, name in zip(plot.panels, panels, strict=True):
            axis.draw(axes, "x", most=5)
            axis.draw(axes, "y", most=5)
            ends = axes.get_xlim()[0], axis.high if axis.band else axes.get_xlim()[1]
            axes.plot(ends, ends, color="#555555", linewidth=0.6)
            for label, look in shown.named.items():
                runs = pairs[(pairs["configuration"] == name) & (pairs["encoding"] == label)]
                x, y = axis.place(runs["time_baseline"]), axis.place(runs["time"])
                _points(axes, x, y, look, len(pairs) > _MOST_LARGE_MARKERS * len(panels))
        title = f"{capitalised(time)} against {baseline}"
        return plot.save(folder, group.name("scatter"), group.title(title))


def size_time_figure(group: Group, folder: Path) -> list[FigureEntry]:
    rows, time = scored_rows(group.rows), group.options.time_name
    ran = ~rows["status"].isin(["skipped", "too-large"])
    rows = rows[ran & rows["clauses"].notna() & ~rows["encoding"].isin(group.natives)]
    if rows.empty:
        return []
    present = set(rows["encoding"].unique())
    shown = shown_encodings(group, [label for label in group.encodings if label in present])
    panels = [name for name in group.configurations if (rows["configuration"] == name).any()]
    axis = TimeAxis.holding(group, rows["time"], rows["status"])
    low, high = positive_range(rows["clauses"], 100)
    remark = remarks(group, "Each point is a run.", shown.remark, uncounted(group))
    legend = shown.legend(GREY_DOT, linestyle="none")
    with Plot(
        group.options, panels, "clauses", f"{time} (s)", legend, remark, heading=group.label
    ) as plot:
        for axes, name in zip(plot.panels, panels, strict=True):
            log_axis(axes, "x", low, high, most=5)
            axis.draw(axes)
            runs = rows[rows["configuration"] == name]
            x, y = runs["clauses"].to_numpy().clip(low), axis.place(runs["time"])
            grey = runs["encoding"].isin(list(shown.grey)).to_numpy()
            _points(axes, x[grey], y[grey], GREY_DOT, grey.sum() > _MOST_LARGE_MARKERS)
            for label, look in shown.named.items():
                own = (runs["encoding"] == label).to_numpy()
                _points(axes, x[own], y[own], look, (~grey).sum() > _MOST_LARGE_MARKERS)
        title = group.title(f"{capitalised(time)} against clauses")
        return plot.save(folder, group.name("size-time"), title)


def _points(axes: Axes, x: np.ndarray, y: np.ndarray, look: Look, crowded: bool) -> None:
    size = look["markersize"] * (0.6 if crowded else 1)
    look = look | {"linestyle": "none", "markersize": size, "markeredgewidth": 0.6}
    axes.plot(x, y, rasterized=len(x) > _MOST_VECTOR_POINTS, **look)
