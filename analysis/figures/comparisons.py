"""Figures that need no size: cactus, scatter, and clauses against time."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..scores.groups import Group, summarise
from ..scores.ranking import VIRTUAL_BEST
from ..scores.records import SOLVED
from ..tables.grids import uncounted
from ..text import listed
from .drawing import DOTS, LIMIT, TimeAxis, background_lines, cast, positive_range, remarks
from .lettering import printable
from .plot import Entries, Plot
from .style import Look
from .ticks import length_ems, log_axis

_VIRTUAL: Look = {"color": "#8c8c8c", "linewidth": 3.0, "alpha": 0.6}
_MOST_SCATTERED = 3
_MOST_VECTOR_POINTS = 2000


def cactus_figure(group: Group, folder: Path) -> Entries:
    """Encodings that support other instances than the ranked ones are left out."""
    rankings = group.rankings
    among = [e for e in group.encodings if any(e in r.ranked for r in rankings.values())]
    partial = [e for e in group.encodings if any(e in r.partial for r in rankings.values())]
    shown = cast(group, among)
    limit = float(group.rows["cpu_limit"].max())
    low, high = positive_range(group.rows["cpu_seconds"][group.rows["solved"]], limit)
    legend = shown.legend() | ({"virtual best": _VIRTUAL} if len(among) > 1 else {})
    limited = not group.rows["status"].isin([*SOLVED, "unsupported", "too-large"]).all()
    if limited:
        high, legend = max(high, limit), legend | {"time limit": LIMIT}
    left_out = f"Left out where they support only some instances: {listed(partial, 4)}."
    remark = remarks(group, shown.remark, left_out if partial else "")
    runs = max(len(ranking.scores.table) for ranking in rankings.values())
    with Plot(
        group.options,
        list(rankings),
        "runs solved",
        "CPU time per run (s)",
        legend,
        remark,
        heading=group.label,
    ) as plot:
        for axes, ranking in zip(plot.panels, rankings.values(), strict=True):
            log_axis(axes, "y", low, high)
            axes.set_xlabel(f"runs solved, of {len(ranking.scores.table):,}")
            axes.set_xlim(0, max(runs * 1.04, runs + 0.3))
            room = max(2, min(int(length_ems(axes, "x") / (1.5 + 0.7 * len(str(runs)))), 6))
            axes.xaxis.set_major_locator(MaxNLocator(room, integer=True, steps=[1, 2, 5, 10]))
            if limited:
                axes.axhline(limit, **LIMIT)
            solved = ranking.rows[ranking.rows["solved"]]
            curves = {
                label: np.column_stack([np.arange(len(times)) + 1, np.sort(times).clip(low)])
                for label, times in solved.groupby("encoding")["cpu_seconds"]
            }
            if not curves:
                axes.text(0.5, 0.5, "nothing solved", ha="center", transform=axes.transAxes)
            elif len(among) > 1:
                axes.plot(*curves[VIRTUAL_BEST].T, zorder=1.5, **_VIRTUAL)
            curves.pop(VIRTUAL_BEST, None)
            background_lines(axes, [c for label, c in curves.items() if label not in shown.looks])
            step = -(-runs // 10)
            for number, (label, look) in enumerate(shown.looks.items()):
                if label in curves:
                    points, first = len(curves[label]), number * step // len(shown.looks)
                    marked = [*range(first, points - 1, step), points - 1]
                    axes.plot(*curves[label].T, markevery=marked, **look)
        note = "Solved runs in order of time: lower and further right is better."
        return plot.save(folder, group.name("cactus"), group.title("Cactus plot"), note)


def scatter_figure(group: Group, folder: Path) -> Entries:
    baseline = group.baseline
    cells = summarise(group.rows, ["configuration", "encoding", "instance"])
    cells = cells[cells["par2"].notna()]
    parts = {name: cells.xs(name) for name in group.configurations}
    parts = {name: part for name, part in parts.items() if baseline in part.index}
    among = [
        e for e in group.encodings if e != baseline and any(e in p.index for p in parts.values())
    ]
    if not among:
        return []
    shown = cast(group, among, most=_MOST_SCATTERED)
    cells = cells[cells.index.isin([baseline, *shown.looks], level="encoding")]
    axis = TimeAxis.holding(group, cells["mean"], cells["failure"])
    legend = {label: look | {"linestyle": "none"} for label, look in shown.looks.items()}
    reading = f"A point for each instance; above the diagonal, {baseline} is the faster."
    remark = remarks(
        group,
        reading,
        shown.remark.replace("Named", "Shown").replace(" encodings", " other encodings"),
    )
    xlabel = f"{printable(baseline, 16)} (s)"
    with Plot(
        group.options,
        list(parts),
        xlabel,
        f"{printable(among[0], 16)} (s)" if len(among) == 1 else "other encoding (s)",
        legend,
        remark,
        heading=group.label,
        square=True,
    ) as plot:
        for axes, part in zip(plot.panels, parts.values(), strict=True):
            axis.draw(axes, "x", most=5)
            axis.draw(axes, "y", most=5)
            axes.plot([axis.low, axis.high], [axis.low, axis.high], color="#555555", linewidth=0.6)
            for label, look in shown.looks.items():
                if label in part.index:
                    ours, theirs = part["mean"].xs(baseline).align(part["mean"].xs(label), "inner")
                    _points(axes, axis.place(ours), axis.place(theirs), look)
        return plot.save(folder, group.name("scatter"), group.title(f"CPU time against {baseline}"))


def size_time_figure(group: Group, folder: Path) -> Entries:
    keys = ["configuration", "encoding", "instance"]
    rows = group.rows[~group.rows["encoding"].isin(group.natives)]
    cells = summarise(rows, keys).assign(clauses=rows.groupby(keys)["clauses"].first())
    ran = ~cells["failure"].isin(["skipped", "too-large"])
    cells = cells[cells["par2"].notna() & cells["clauses"].notna() & ran]
    if cells.empty:
        return []
    present = set(cells.index.get_level_values("encoding"))
    shown = cast(group, [label for label in group.encodings if label in present])
    names = [name for name in group.configurations if name in cells.index]
    axis = TimeAxis.holding(group, cells["mean"], cells["failure"])
    low, high = positive_range(cells["clauses"], 100)
    reading = "A point for each instance and encoding that was run."
    remark = remarks(group, reading, shown.remark, uncounted(group))
    legend = shown.legend(DOTS, linestyle="none")
    with Plot(
        group.options, names, "clauses", "CPU time (s)", legend, remark, heading=group.label
    ) as plot:
        for axes, name in zip(plot.panels, names, strict=True):
            log_axis(axes, "x", low, high, most=5)
            axis.draw(axes)
            part = cells.xs(name)
            labels = part.index.get_level_values("encoding")
            x, y = part["clauses"].to_numpy().clip(low), axis.place(part["mean"])
            others = ~labels.isin(list(shown.looks))
            _points(axes, x[others], y[others], DOTS)
            for label, look in shown.looks.items():
                _points(axes, x[labels == label], y[labels == label], look)
        return plot.save(folder, group.name("size-time"), group.title("CPU time against clauses"))


def _points(axes: Axes, x: np.ndarray, y: np.ndarray, look: Look) -> None:
    """Markers shrink as they get many."""
    size = look["markersize"] * (1 if len(x) <= 40 else 0.6)
    look = look | {"linestyle": "none", "markersize": size, "markeredgewidth": 0.6}
    axes.plot(x, y, rasterized=len(x) > _MOST_VECTOR_POINTS, **look)
