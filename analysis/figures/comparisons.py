"""Figures that need no size: cactus, scatter, and clauses against time."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..outputs import FigureEntry
from ..scores.cells import side_by_side, summarise
from ..scores.groups import Group
from ..scores.ranking import VIRTUAL_BEST, Ranking
from ..scores.records import SOLVED
from ..tables.grids import uncounted
from ..text import capitalised, listed
from .drawing import DOTS, LIMIT, TimeAxis, background_lines, cast, positive_range, remarks
from .lettering import printable
from .plot import Plot
from .style import Look
from .ticks import length_ems, log_axis

_VIRTUAL: Look = {"color": "#8c8c8c", "linewidth": 3.0, "alpha": 0.6}
_MOST_SCATTERED = 3
_MOST_VECTOR_POINTS = 2000


def cactus_figure(group: Group, folder: Path) -> list[FigureEntry]:
    """Encodings that support other instances than the ranked ones are left out."""
    rankings = {name: ranking for name, ranking in group.rankings.items() if ranking.ranked}
    if not rankings:
        return []
    among = [e for e in group.encodings if any(e in r.places for r in rankings.values())]
    partial = [e for e in group.encodings if any(e in r.partial for r in rankings.values())]
    shown, limit = cast(group, among), group.limit
    panels = [_on_the_same_runs(ranking, list(shown.looks)) for ranking in rankings.values()]
    rows = pd.concat(panels)
    low, high = positive_range(rows["seconds"][rows["solved"]], limit)
    legend = shown.legend() | ({"virtual best": _VIRTUAL} if len(among) > 1 else {})
    limited = not rows["status"].isin([*SOLVED, "too-large"]).all()
    if limited:
        high, legend = max(high, limit), legend | {"time limit": LIMIT}
    left_out = f"Left out where they support only some instances: {listed(partial, 4)}."
    level = "Drawn: the runs that all named encodings have, and the encodings that have them."
    even = all(ranking.even for ranking in rankings.values())
    remark = remarks(group, shown.remark, left_out if partial else "", "" if even else level)
    totals = [int((panel["encoding"] == VIRTUAL_BEST).sum()) for panel in panels]
    runs = max(*totals, 1)
    with Plot(
        group.options,
        list(rankings),
        "runs solved",
        f"{group.options.time_name} per run (s)",
        legend,
        remark,
        heading=group.label,
    ) as plot:
        for axes, panel, total in zip(plot.panels, panels, totals, strict=True):
            log_axis(axes, "y", low, high)
            axes.set_xlabel(f"runs solved, of {total:,}")
            axes.set_xlim(0, max(runs * 1.04, runs + 0.3))
            room = max(2, min(int(length_ems(axes, "x") / (1.5 + 0.7 * len(str(runs)))), 6))
            axes.xaxis.set_major_locator(MaxNLocator(room, integer=True, steps=[1, 2, 5, 10]))
            if limited:
                axes.axhline(limit, **LIMIT)
            solved = panel[panel["solved"]]
            curves = {
                label: np.column_stack([np.arange(len(times)) + 1, np.sort(times).clip(low)])
                for label, times in solved.groupby("encoding")["seconds"]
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


def _on_the_same_runs(ranking: Ranking, named: list[str]) -> pd.DataFrame:
    """The rows of the runs that the named have, for each encoding that has all of them."""
    runs = ranking.shared_runs([ranking.ranked[0], *(e for e in named if e in ranking.places)])
    whole = ranking.table.loc[runs, ranking.ranked].dropna(axis=1).columns
    rows = ranking.rows_of(runs)
    return pd.concat([rows[rows["encoding"].isin(whole)], ranking.virtual_best(runs)])


def scatter_figure(group: Group, folder: Path) -> list[FigureEntry]:
    baseline = group.baseline
    parts = {
        name: side_by_side(ranking.rows, baseline, "instance")
        for name, ranking in group.rankings.items()
        if baseline in ranking.table and ranking.table[baseline].count()
    }
    drawn = {e for _, theirs in parts.values() for e in theirs.dropna(axis=1, how="all")}
    among = [e for e in group.encodings if e != baseline and e in drawn]
    if not among:
        return []
    shown = cast(group, among, most=_MOST_SCATTERED)
    times = [side.reindex(columns=list(shown.looks)) for part in parts.values() for side in part]
    rows = group.compared[~group.compared["crashed"] & ~group.compared["solved"]]
    failures = rows["status"][rows["encoding"].isin([baseline, *shown.looks])]
    axis = TimeAxis.holding(group, pd.concat(times), failures[failures != "unsupported"])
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
        for axes, (ours, theirs) in zip(plot.panels, parts.values(), strict=True):
            axis.draw(axes, "x", most=5)
            axis.draw(axes, "y", most=5)
            axes.plot([axis.low, axis.high], [axis.low, axis.high], color="#555555", linewidth=0.6)
            for label, look in shown.looks.items():
                if label in theirs:
                    points = pd.concat([ours[label], theirs[label]], axis=1).dropna()
                    x, y = axis.place(points.replace(np.inf, np.nan)).T
                    _points(axes, x, y, look)
        title = f"{capitalised(group.options.time_name)} against {baseline}"
        return plot.save(folder, group.name("scatter"), group.title(title))


def size_time_figure(group: Group, folder: Path) -> list[FigureEntry]:
    keys, time = ["configuration", "encoding", "instance"], group.options.time_name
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
        group.options, names, "clauses", f"{time} (s)", legend, remark, heading=group.label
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
        title = group.title(f"{capitalised(time)} against clauses")
        return plot.save(folder, group.name("size-time"), title)


def _points(axes: Axes, x: np.ndarray, y: np.ndarray, look: Look) -> None:
    """Markers shrink as they get many."""
    size = look["markersize"] * (1 if len(x) <= 40 else 0.6)
    look = look | {"linestyle": "none", "markersize": size, "markeredgewidth": 0.6}
    axes.plot(x, y, rasterized=len(x) > _MOST_VECTOR_POINTS, **look)
