"""Curves against the size of the instance: time, propagation and clauses."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..outputs import FigureEntry
from ..scores.groups import Group
from ..tables.grids import uncounted
from ..text import capitalised, listed
from .drawing import DOTS, Cast, TimeAxis, background_lines, cast, positive_range, remarks
from .plot import Plot
from .ticks import length_ems, log_axis, widen_for_end_labels

_MOST_MARKERS = 12
_OTHERS = "\0others"  # no user's label
_FAR_ABOVE = 100  # times the median; such a curve would flatten the rest


def time_figure(group: Group, folder: Path) -> list[FigureEntry]:
    if not _grows(group):
        return []
    cells, sizes, shown = group.cells, list(map(float, group.columns)), cast(group)
    cells = cells[cells["crashed"] == 0]
    failed = cells[cells["failure"] != ""]
    # What was skipped follows from a failure that is drawn already.
    marks: dict[tuple[str, float], dict[str, str]] = {}
    causes = failed["failure"][failed["failure"] != "skipped"]
    for (name, label, size), cause in zip(causes.index, causes, strict=True):
        marks.setdefault((name, size), {})[label if label in shown.looks else _OTHERS] = cause
    lanes = max(map(len, marks.values()), default=1)
    axis = TimeAxis.holding(group, cells["mean"], failed["failure"], lanes)
    means = _by_configuration(group, cells["mean"].clip(lower=axis.low).fillna(np.inf))
    if not means:
        return []
    averaged = (cells["runs"] > 1).any()
    band = "A size with any unsolved run has no mean, and goes above the limit."
    remark = remarks(group, shown.remark, band if axis.band and averaged else "")
    time = group.options.time_name
    ylabel = f"mean {time} (s)" if averaged else f"{time} (s)"
    with Plot(
        group.options,
        list(means),
        str(group.size),
        ylabel,
        shown.legend(),
        remark,
        heading=group.label,
    ) as plot:
        for axes, (name, frame) in zip(plot.panels, means.items(), strict=True):
            axis.draw(axes)
            _curves(axes, frame, shown)
            for size in sizes:
                labels = marks.get((name, size), {})
                for lane, (label, cause) in enumerate(labels.items()):
                    height = axis.lane(lane + (lanes - len(labels)) / 2)
                    look = shown.looks.get(label, DOTS | {"markersize": 3.5})
                    axes.plot([size], [height], **look)
                    if cause == "timeout" and label != _OTHERS:
                        _rise(axes, frame.T[label].dropna(), size, height, look["color"])
        title = group.title(f"{capitalised(time)} against {group.size}")
        return plot.save(folder, group.name("time"), title)


def _rise(axes: Axes, curve: pd.Series, size: float, height: float, colour: str) -> None:
    """A dotted line from the size before, if that was solved, to a timeout."""
    before = curve[curve.index < size]
    if len(before) and np.isfinite(before.iloc[-1]):
        line = [before.index[-1], size], [before.iloc[-1], height]
        axes.plot(*line, color=colour, linestyle=":", linewidth=0.7)


def propagation_figure(group: Group, folder: Path) -> list[FigureEntry]:
    rows = group.tabled
    if not _grows(group) or rows["propagate_seconds"].isna().all():
        return []
    # Repetitions may go without this measurement, but no instance of a size may.
    keys = ["configuration", "encoding", "column", "instance"]
    cells = rows.groupby(keys)["propagate_seconds"].mean().groupby(level=[0, 1, 2])
    means = cells.mean().where(cells.count() == cells.size())
    frames = {n: f for n, f in _by_configuration(group, means).items() if f.notna().any(axis=None)}
    if not frames:
        return []
    shown = cast(group, _drawn(group, frames))
    gaps = "A curve ends where runs were unsolved or not measured." if means.isna().any() else ""
    title = f"Time to propagate the given inputs, against {group.size}"
    remark = remarks(group, shown.remark, gaps)
    return _figure(group, folder, "propagation", title, "propagation (s)", frames, shown, remark)


def clauses_figure(group: Group, folder: Path) -> list[FigureEntry]:
    frames = {
        method and f"detection: {method}": frame.reindex(columns=list(group.columns))
        for method, frame in group.formula_sizes("clauses").items()
        if frame.notna().any(axis=None)
    }
    if not _grows(group) or not frames:
        return []
    largest = next(iter(frames.values())).dropna(axis=1, how="all").iloc[:, -1]
    shown = cast(group, _drawn(group, frames), also=str(largest.idxmin()))
    remark = f"{shown.remark} {uncounted(group)}".strip()
    title = f"Clauses against {group.size}"
    return _figure(group, folder, "clauses", title, "clauses", frames, shown, remark)


def _grows(group: Group) -> bool:
    return bool(group.size) and len(group.columns) > 1


def _figure(
    group: Group,
    folder: Path,
    kind: str,
    title: str,
    ylabel: str,
    frames: Mapping[str, pd.DataFrame],
    shown: Cast,
    remark: str,
) -> list[FigureEntry]:
    curves = pd.concat(frames.values())
    peaks = curves.max(axis=1)
    steep = peaks > _FAR_ABOVE * peaks.median()
    low, high = positive_range(curves)[0], positive_range(peaks[~steep])[1]
    high = max(high, low) * (3 if steep.any() else 1)
    if (peaks > high).any():
        remark = (
            f"{remark} Beyond the top: {listed(peaks.index[peaks > high].unique(), 4)}.".strip()
        )
    with Plot(
        group.options,
        list(frames),
        str(group.size),
        ylabel,
        shown.legend(),
        remark,
        heading=group.label,
    ) as plot:
        for axes, frame in zip(plot.panels, frames.values(), strict=True):
            log_axis(axes, "y", low, high)
            _curves(axes, frame.clip(lower=low), shown)
        return plot.save(folder, group.name(kind), group.title(title))


def _by_configuration(group: Group, values: pd.Series) -> dict[str, pd.DataFrame]:
    """For each configuration, encodings by sizes."""
    sizes = list(group.columns)
    names = [name for name in group.configurations if name in values.index.unique(0)]
    return {name: values.xs(name).unstack().reindex(columns=sizes) for name in names}


def _drawn(group: Group, frames: Mapping[str, pd.DataFrame]) -> list[str]:
    present = {label for frame in frames.values() for label in frame.dropna(how="all").index}
    return [label for label in group.encodings if label in present]


def _curves(axes: Axes, frame: pd.DataFrame, shown: Cast) -> None:
    """A curve passes over a size without a value, and breaks at an infinite one."""
    sizes = frame.columns.to_numpy(float)
    _size_axis(axes, sizes)
    widen_for_end_labels(axes)
    curves = {
        label: np.column_stack([sizes, np.where(np.isinf(line), np.nan, line)])[~np.isnan(line)]
        for label, line in zip(frame.index, frame.to_numpy(float), strict=True)
    }
    background_lines(axes, [curve for label, curve in curves.items() if label not in shown.looks])
    step = -(-len(sizes) // _MOST_MARKERS)
    for number, (label, look) in enumerate(shown.looks.items()):
        if len(curve := curves.get(label, np.empty(0))):
            drawn = np.pad(np.isfinite(curve[:, 1]), 1)
            ends = ~drawn[:-2] | ~drawn[2:]
            marked = ends | (np.arange(len(curve)) % step == number % step)
            axes.plot(*curve.T, markevery=marked, **look)


def _size_axis(axes: Axes, sizes: np.ndarray) -> None:
    """Logarithmic for a sweep that multiplies, linear for one that adds."""
    low, high = sizes[0], sizes[-1]
    ems = length_ems(axes, "x")
    crowded_below = len(sizes) == 2 or np.median(sizes) < low + (high - low) / 3
    if low > 0 and high >= 20 * low and crowded_below:
        return log_axis(axes, "x", low, high, most=max(len(sizes), 5))
    margin = 0.05 * (high - low) or 1
    axes.set_xlim(low - margin, high + margin)
    room = max(2, min(int(ems / (1.2 + 0.6 * len(f"{high:,.0f}"))), 10))
    ticks = np.asarray(
        MaxNLocator(room, integer=True, steps=[1, 2, 5, 10]).tick_values(
            low - margin, high + margin
        )
    )
    ticks = ticks[(ticks >= low - margin) & (ticks <= high + margin)]
    if len(sizes) <= room and np.diff(sizes).min() >= (high - low) / room:
        ticks = sizes
    axes.set_xticks(ticks, [f"{tick:,.10g}" for tick in ticks])
