"""Curves against the size of the instance: time, propagation and clauses."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation

from ..outputs import FigureEntry
from ..scores.groups import Group
from ..tables.formulas import uncounted
from ..text import capitalised, listed
from .drawing import panel_title, positive_range, remarks, shown_encodings, zeros_remark
from .plot import Plot
from .style import INK, LIMIT_LINE, Look, ShownEncodings
from .ticks import linear_axis, log_axis

# A row for each encoding and a column for each size, by the title of the panel. A value is NaN
# where the encoding was not run, and infinite where it was run but the value is unknown.
Frames = Mapping[str, pd.DataFrame]

_MOST_MARKERS = 12
_FAR_ABOVE = 100  # a curve this many times above the median would flatten the rest
_CELL = ["configuration", "encoding", "column"]
_LIMIT, _ABOVE, _UNKNOWN = "time limit", "median is higher", "next median unknown"
_CROSS = "A cross ends a curve whose runs at the next size failed, but not by a timeout."
_ARROW = [(0, 0), (0, 1), (-0.3, 0.55), (0, 1), (0.3, 0.55), (0, 1)]  # its foot is on the point
_ENDS: dict[str, Look] = {
    _ABOVE: {"marker": _ARROW, "markersize": 15, "fillstyle": "none", "linestyle": "none"},
    _UNKNOWN: {"marker": "x", "markersize": 4.5, "linestyle": "none"},
}


def time_figure(group: Group, folder: Path) -> list[FigureEntry]:
    """Each point is the median of an encoding's runs at that size, as in the table `median`.

    Where timeouts hide the median, the curve ends in an arrow that stands on the known bound.
    Where other failures hide it, no time is known, and a cross follows the last point.
    """
    cells = group.cells[group.cells["supported"] == group.cells["runs"]]
    if not _grows(group) or cells.empty:
        return []
    medians = _by_configuration(group, cells["median"].fillna(np.inf))
    bounds = _by_configuration(group, cells["median_above"])
    bounds = {name: bounds[name].where(_first_unknown(own)) for name, own in medians.items()}
    drawn = _drawn(group, {name: bounds[name].fillna(own) for name, own in medians.items()})
    shown = shown_encodings(group, drawn, further=_slowest(group, drawn))
    limits = group.rows.groupby(["configuration", "column"])["cpu_limit"].max()
    low, high = positive_range(pd.concat([*medians.values(), *bounds.values()]), limits.max())
    legend = _end_marks(medians, bounds)
    if _ABOVE in legend or not drawn:
        legend[_LIMIT] = LIMIT_LINE
        high *= max(high / low, 2) ** 0.07  # room for the arrows
    absent = listed([label for label in cells.index.unique(1) if label not in drawn], 4)
    remark = remarks(
        group,
        "An arrow stands on a bound: half of the runs or more timed out." * (_ABOVE in legend),
        _CROSS * (_UNKNOWN in legend),
        "A curve without a mark ends where the race stopped it." * group.raced,
        f"No time is known of {absent}." * bool(absent),
        zeros_remark(cells["median"]),
    )
    time = group.options.time_name
    ylabel = f"median {time} (s)" if (cells["runs"] > 1).any() else f"{time} (s)"
    with Plot(
        group.options,
        [panel_title(group, name) for name in medians],
        str(group.size),
        ylabel,
        legend,
        remark,
        heading=group.label,
        shown=shown,
    ) as plot:
        for axes, (name, frame) in zip(plot.panels, medians.items(), strict=True):
            log_axis(axes, "y", low, high)
            _curves(plot, axes, frame.clip(lower=low), bounds[name])
            if _LIMIT in legend:
                own = limits.xs(name)
                steps = np.column_stack([own.index, own])[[0, *range(len(own)), -1]].astype(float)
                steps[[0, -1], 0] = axes.get_xlim()
                plot.curve(axes, _LIMIT, steps, drawstyle="steps-mid")
        title = group.title(f"{capitalised(time)} against {group.size}")
        return plot.save(folder, group.name("time"), title)


def _slowest(group: Group, among: list[str]) -> dict[str, str]:
    """The best encodings lie close together, so the last of a ranking shows what is at stake."""
    orders = ([*ranking.ranked, *ranking.stopped] for ranking in group.rankings.values())
    order = [label for label in next(orders, []) if label in among]
    return dict.fromkeys(order[-1:], "the last of the ranking")


def propagation_figure(group: Group, folder: Path) -> list[FigureEntry]:
    rows = group.rows[group.rows["status"] != "unsupported"]
    if not _grows(group) or rows["propagate_seconds"].isna().all():
        return []
    # A size gets a point only if each of its instances was measured in some repetition.
    measured = rows.groupby([*_CELL, "instance"])["propagate_seconds"].count() > 0
    medians = rows.groupby(_CELL)["propagate_seconds"].median()
    frames = _by_configuration(group, medians.where(measured.groupby(_CELL).all(), np.inf))
    frames = {name: frame for name, frame in frames.items() if np.isfinite(frame.to_numpy()).any()}
    if not frames:
        return []
    shown = shown_encodings(group, _drawn(group, frames))
    title = f"Time to propagate the given inputs, against {group.size}"
    ylabel, cross = "median propagation time (s)", "A cross: the next size was not measured."
    remark = remarks(group, cross * bool(_end_marks(frames, {})))
    return _figure(group, folder, "propagation", title, ylabel, frames, shown, remark)


def clauses_figure(group: Group, folder: Path) -> list[FigureEntry]:
    frames = {
        method and f"detection: {method}": frame.reindex(columns=list(group.columns))
        for method, frame in group.formula_sizes("clauses").items()
        if frame.notna().any(axis=None)
    }
    if not _grows(group) or not frames:
        return []
    largest = next(iter(frames.values())).dropna(axis=1, how="all").iloc[:, -1]
    drawn = _drawn(group, frames)
    further = _slowest(group, drawn) | {str(largest.idxmin()): "the smallest"}
    shown = shown_encodings(group, drawn, further=further)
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
    frames: Frames,
    shown: ShownEncodings,
    remark: str,
) -> list[FigureEntry]:
    curves = pd.concat(frames.values()).replace(np.inf, np.nan)
    peaks = curves.max(axis=1)
    asked_for = peaks.index.isin(group.options.asked_for(group.encodings))
    steep = (peaks > _FAR_ABOVE * peaks.median()) & ~asked_for
    low, high = positive_range(curves)[0], positive_range(peaks[~steep])[1]
    high = max(high, low) * (3 if steep.any() else 1)
    above = listed(peaks.index[peaks > high].unique(), 4)
    remark = " ".join(
        filter(
            None, [remark, zeros_remark(curves), above and f"Continued above the plot: {above}."]
        )
    )
    with Plot(
        group.options,
        [panel_title(group, name) for name in frames],
        str(group.size),
        ylabel,
        _end_marks(frames, {}),
        remark,
        heading=group.label,
        shown=shown,
    ) as plot:
        for axes, frame in zip(plot.panels, frames.values(), strict=True):
            log_axis(axes, "y", low, high)
            _curves(plot, axes, frame.clip(lower=low), frame * np.nan)
        return plot.save(folder, group.name(kind), group.title(title))


def _by_configuration(group: Group, values: pd.Series) -> Frames:
    sizes = list(group.columns)
    names = [name for name in group.configurations if name in values.index.unique(0)]
    return {name: values.xs(name).unstack().reindex(columns=sizes) for name in names}


def _drawn(group: Group, frames: Frames) -> list[str]:
    present = pd.concat(frames.values()).replace(np.inf, np.nan).dropna(how="all").index
    return [label for label in group.encodings if label in present]


def _first_unknown(frame: pd.DataFrame) -> pd.DataFrame:
    """Where a value is unknown, and the one before it is not."""
    return (frame == np.inf) & (frame.ffill(axis=1).shift(axis=1) != np.inf)


def _end_marks(frames: Frames, bounds: Frames) -> dict[str, Look]:
    """The entries of the legend for the marks that `_curves` will draw."""
    kinds = set()
    for name, frame in frames.items():
        bounded = bounds.get(name, frame * np.nan).notna()
        follows_point = frame.ffill(axis=1).shift(axis=1).notna()
        kinds |= {_ABOVE} if bounded.any(axis=None) else set()
        if (_first_unknown(frame) & follows_point & ~bounded).any(axis=None):
            kinds.add(_UNKNOWN)
    return {kind: look | {"color": INK} for kind, look in _ENDS.items() if kind in kinds}


def _curves(plot: Plot, axes: Axes, frame: pd.DataFrame, bounds: pd.DataFrame) -> None:
    """A curve passes over a size that was not run, and breaks with a mark at an unknown value."""
    sizes, ends = frame.columns.to_numpy(float), _first_unknown(frame).to_numpy()
    _size_axis(axes, sizes)
    heights = bounds.to_numpy(float)
    named = np.array([plot.names(label) for label in frame.index])
    arrows = np.isfinite(heights) & named[:, None]
    # The arrows of named curves stand side by side, 3 points apart.
    shifts = 3 * (arrows.cumsum(axis=0) - (arrows.sum(axis=0) + 1) / 2) * arrows
    for row, (label, line) in enumerate(zip(frame.index, frame.to_numpy(float), strict=True)):
        if not np.isfinite([line, heights[row]]).any():
            continue
        points = np.column_stack([sizes, np.where(np.isinf(line), np.nan, line)])
        plot.curve(axes, label, points[~np.isnan(line)], -(-len(sizes) // _MOST_MARKERS))
        for at in np.flatnonzero(ends[row]):
            last = points[:at][np.isfinite(line[:at])][-1:]
            if np.isfinite(heights[row, at]):
                end = np.vstack([last, [sizes[at], heights[row, at]]])
                plot.attach(label, *axes.plot(*end.T, linestyle=":", linewidth=0.7))
                _mark(plot, axes, label, _ABOVE, end[-1], shifts[row, at])
            elif len(last):
                _mark(plot, axes, label, _UNKNOWN, last[0], 7)


def _mark(plot: Plot, axes: Axes, label: str, kind: str, point: np.ndarray, shift: float) -> None:
    beside = axes.transData + ScaledTranslation(shift / 72, 0, axes.figure.dpi_scale_trans)
    plot.attach(label, *axes.plot(*point, transform=beside, zorder=3, **_ENDS[kind]))


def _size_axis(axes: Axes, sizes: np.ndarray) -> None:
    """Logarithmic if the sizes grow by a factor, and linear if they grow by a step."""
    low, high = sizes[0], sizes[-1]
    crowded_below = len(sizes) == 2 or np.median(sizes) < low + (high - low) / 3
    if low > 0 and high >= 20 * low and crowded_below:
        return log_axis(axes, "x", low, high)
    margin = 0.06 * (high - low)
    linear_axis(axes, "x", low - margin, high + margin)
