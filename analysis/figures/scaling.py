"""Curves against the size of the instance: time, propagation and clauses."""

from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..outputs import FigureEntry
from ..scores.groups import Group
from ..tables.grids import uncounted
from ..text import capitalised, listed
from .drawing import TimeAxis, positive_range, remarks, scored_rows, shown_encodings
from .plot import Plot
from .point_labels import label_points
from .style import ShownEncodings
from .ticks import length_ems, log_axis, widen_for_end_labels, widen_right

_MOST_MARKERS = 12
_FRACTION_EMS = 2.2
_FAR_ABOVE = 100  # a curve this many times above the median would flatten the rest
_CELL = ["configuration", "encoding", "column"]


def time_figure(group: Group, folder: Path) -> list[FigureEntry]:
    """Each point is the mean of all of an encoding's runs at that size.

    An unsolved run counts as the time limit, and the point then says how many runs were solved.
    If none was, the point goes into the band above the limit.
    """
    rows = scored_rows(group.rows)
    if not _grows(group) or rows.empty:
        return []
    cells = _time_cells(rows)
    means = _by_configuration(group, cells["mean"].where(cells["solved"] > 0, np.inf))
    shown = shown_encodings(group, _drawn(group, means))
    unsolved = _unsolved_cells(cells, list(shown.named))
    partly = cells[(cells["solved"] > 0) & (cells["solved"] < cells["runs"])].reset_index()
    limits = rows.groupby(["configuration", "column"])["cpu_limit"].max()
    stepped = limits.nunique() > 1
    statuses = [*rows["status"].unique(), *["timeout"] * stepped]
    axis = TimeAxis.holding(group, cells["mean"], statuses, max(unsolved["rows"], default=1))
    fractions = "A fraction says how many runs were solved; the others count as the time limit."
    has_fractions = bool(partly["encoding"].isin(list(shown.named)).any())
    limit_remark = "Each size has its own time limit (dashed)." * stepped
    remark = remarks(group, fractions * has_fractions, limit_remark)
    time = group.options.time_name
    with Plot(
        group.options,
        list(means),
        str(group.size),
        f"mean {time} (s)" if (cells["runs"] > 1).any() else f"{time} (s)",
        remark=remark,
        heading=group.label,
        shown=shown,
    ) as plot:
        for axes, (name, frame) in zip(plot.panels, means.items(), strict=True):
            frame = frame.clip(lower=axis.low)
            axis.draw(axes)
            _curves(plot, axes, frame)
            if has_fractions:  # most are at the last size, and need room on its right
                widen_right(axes, _FRACTION_EMS)
            if stepped:
                axis.draw_limits(axes, limits.xs(name))
            for cell in unsolved[unsolved["configuration"] == name].to_dict("records"):
                height = axis.in_band(cell["offset"]) * limits[name, cell["column"]] / limits.max()
                _unsolved_point(plot, axes, frame.T[cell["encoding"]], cell, height)
            counts = [
                (c["encoding"], c["column"], max(c["mean"], axis.low), f"{c['solved']}/{c['runs']}")
                for c in partly[partly["configuration"] == name].to_dict("records")
            ]
            label_points(plot, axes, counts)
        title = group.title(f"{capitalised(time)} against {group.size}")
        note = fractions if len(partly) and not has_fractions else ""
        return plot.save(folder, group.name("time"), title, note)


def _time_cells(rows: pd.DataFrame) -> pd.DataFrame:
    return (
        rows.assign(
            time=rows["time"].fillna(rows["cpu_limit"]),
            skipped=rows["status"] == "skipped",
            timeouts=rows["status"] == "timeout",
        )
        .groupby(_CELL)
        .agg(
            mean=("time", "mean"),
            runs=("time", "size"),
            solved=("solved", "sum"),
            skipped=("skipped", "sum"),
            timeouts=("timeouts", "sum"),
        )
    )


def _unsolved_cells(cells: pd.DataFrame, named: list[str]) -> pd.DataFrame:
    """The cells without a solved run, except those skipped after a timeout that is drawn already.

    At each size, the band gets a row for each named encoding and one for all grey ones. `rows` is
    their number, and `offset` is the cell's distance from the middle row.
    """
    unsolved = cells[(cells["solved"] == 0) & (cells["skipped"] < cells["runs"])].reset_index()
    owners = unsolved["encoding"].where(unsolved["encoding"].isin(named), "")
    at_size = owners.groupby([unsolved["configuration"], unsolved["column"]])
    rows = at_size.transform("nunique")
    return unsolved.assign(rows=rows, offset=at_size.rank(method="dense") - (rows + 1) / 2)


def _unsolved_point(
    plot: Plot, axes: Axes, curve: pd.Series, cell: Mapping[Hashable, Any], height: float
) -> None:
    """A marker in the band. After a timeout, a dotted line joins it to the size before."""
    label, size = cell["encoding"], cell["column"]
    plot.curve(axes, label, np.array([[size, height]]))
    before = curve[curve.index < size].dropna()
    if cell["timeouts"] and len(before) and np.isfinite(before.iloc[-1]):
        line = [before.index[-1], size], [before.iloc[-1], height]
        plot.attach(label, *axes.plot(*line, color=plot.colour(label), ls=":", linewidth=0.7))


def propagation_figure(group: Group, folder: Path) -> list[FigureEntry]:
    rows = group.rows
    if not _grows(group) or rows["propagate_seconds"].isna().all():
        return []
    # A size gets a point only if each of its instances was measured in some repetition.
    cells = rows.groupby([*_CELL, "instance"])["propagate_seconds"].mean().groupby(level=[0, 1, 2])
    means = cells.mean().where(cells.count() == cells.size())
    frames = {n: f for n, f in _by_configuration(group, means).items() if f.notna().any(axis=None)}
    if not frames:
        return []
    shown = shown_encodings(group, _drawn(group, frames))
    gaps = "A curve ends where runs were unsolved or not measured." if means.isna().any() else ""
    title = f"Time to propagate the given inputs, against {group.size}"
    remark = remarks(group, gaps)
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
    shown = shown_encodings(group, _drawn(group, frames), smallest=str(largest.idxmin()))
    title = f"Clauses against {group.size}"
    return _figure(group, folder, "clauses", title, "clauses", frames, shown, uncounted(group))


def _grows(group: Group) -> bool:
    return bool(group.size) and len(group.columns) > 1


def _figure(
    group: Group,
    folder: Path,
    kind: str,
    title: str,
    ylabel: str,
    frames: Mapping[str, pd.DataFrame],
    shown: ShownEncodings,
    remark: str,
) -> list[FigureEntry]:
    curves = pd.concat(frames.values())
    peaks = curves.max(axis=1)
    asked_for = peaks.index.isin(group.options.asked_for(group.encodings))
    steep = (peaks > _FAR_ABOVE * peaks.median()) & ~asked_for
    low, high = positive_range(curves)[0], positive_range(peaks[~steep])[1]
    high = max(high, low) * (3 if steep.any() else 1)
    if above := listed(peaks.index[peaks > high].unique(), 4):
        remark = f"{remark} Continued above the plot: {above}.".strip()
    with Plot(
        group.options,
        list(frames),
        str(group.size),
        ylabel,
        remark=remark,
        heading=group.label,
        shown=shown,
    ) as plot:
        for axes, frame in zip(plot.panels, frames.values(), strict=True):
            log_axis(axes, "y", low, high)
            _curves(plot, axes, frame.clip(lower=low))
        return plot.save(folder, group.name(kind), group.title(title))


def _by_configuration(group: Group, values: pd.Series) -> dict[str, pd.DataFrame]:
    """For each configuration, a frame with a row for each encoding and a column for each size."""
    sizes = list(group.columns)
    names = [name for name in group.configurations if name in values.index.unique(0)]
    return {name: values.xs(name).unstack().reindex(columns=sizes) for name in names}


def _drawn(group: Group, frames: Mapping[str, pd.DataFrame]) -> list[str]:
    present = {label for frame in frames.values() for label in frame.dropna(how="all").index}
    return [label for label in group.encodings if label in present]


def _curves(plot: Plot, axes: Axes, frame: pd.DataFrame) -> None:
    """A curve passes over a size without a value, and breaks at an infinite one."""
    sizes = frame.columns.to_numpy(float)
    _size_axis(axes, sizes)
    widen_for_end_labels(axes)
    for label, line in zip(frame.index, frame.to_numpy(float), strict=True):
        if np.isfinite(line).any():
            points = np.column_stack([sizes, np.where(np.isinf(line), np.nan, line)])
            plot.curve(axes, label, points[~np.isnan(line)], -(-len(sizes) // _MOST_MARKERS))


def _size_axis(axes: Axes, sizes: np.ndarray) -> None:
    """Logarithmic if the sizes grow by a factor, and linear if they grow by a step."""
    low, high = sizes[0], sizes[-1]
    ems = length_ems(axes, "x")
    crowded_below = len(sizes) == 2 or np.median(sizes) < low + (high - low) / 3
    if low > 0 and high >= 20 * low and crowded_below:
        return log_axis(axes, "x", low, high, most=max(len(sizes), 5))
    margin = 0.05 * (high - low) or 1
    axes.set_xlim(low - margin, high + margin)
    room = max(2, min(int(ems / (1.2 + 0.6 * len(f"{high:,.0f}"))), 10))
    locator = MaxNLocator(room, integer=True, steps=[1, 2, 5, 10])
    ticks = np.asarray(locator.tick_values(low - margin, high + margin))
    ticks = ticks[(ticks >= low - margin) & (ticks <= high + margin)]
    if len(sizes) <= room and np.diff(sizes).min() >= (high - low) / room:
        ticks = sizes
    axes.set_xticks(ticks, [f"{tick:,.10g}" for tick in ticks])
