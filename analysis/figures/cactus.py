"""The solved runs in order of time: the cactus plot, and the same with its axes swapped (cdf)."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..outputs import FigureEntry
from ..scores.groups import Group
from ..scores.ranking import Ranking
from ..scores.records import RUN
from ..text import listed
from .drawing import (
    limits_text,
    panel_title,
    positive_range,
    remarks,
    shown_encodings,
    zeros_remark,
)
from .plot import Plot
from .style import LIMIT_LINE, Look
from .ticks import Direction, linear_axis, log_axis

_VIRTUAL_BEST: Look = {"color": "#8c8c8c", "linewidth": 3.0, "alpha": 0.6, "zorder": 1.5}
_MOST_MARKERS = 10


def cactus_figure(group: Group, folder: Path) -> list[FigureEntry]:
    note = "Solved runs in order of time: lower and further right is better."
    return _figure(group, folder, "cactus", "Cactus plot", note, count_axis="x")


def cdf_figure(group: Group, folder: Path) -> list[FigureEntry]:
    note = "The number of runs solved within each time: higher and further left is better."
    return _figure(group, folder, "cdf", "Runs solved against time", note, count_axis="y")


def _figure(
    group: Group, folder: Path, kind: str, title: str, note: str, count_axis: Direction
) -> list[FigureEntry]:
    rankings = {name: _ranking_to_draw(group, name) for name in group.rankings}
    rankings = {name: ranking for name, ranking in rankings.items() if ranking.ranked}
    panels = {name: _common_runs(group, ranking) for name, ranking in rankings.items()}
    if not any(map(len, panels.values())):
        return []
    rows = pd.concat(panels.values())
    drawn = set(rows["encoding"].unique())
    shown = shown_encodings(group, [label for label in group.encodings if label in drawn])
    limit = float(rows["cpu_limit"].max())
    low, high = positive_range(rows["seconds"][rows["solved"]], limit)
    references = {"virtual best": _VIRTUAL_BEST} if len(drawn) > 1 else {}
    if (rows["status"] == "timeout").any():
        high, references = max(high, limit), references | {"time limit": LIMIT_LINE}
    remark = [*_omissions(group, rankings, panels), zeros_remark(rows["seconds"][rows["solved"]])]
    if any(panel["cpu_limit"].nunique() > 1 for panel in panels.values()):
        remark.append(f"The runs had different time limits, {limits_text(rows['cpu_limit'])}.")
    totals = [len(panel.drop_duplicates(RUN)) for panel in panels.values()]
    most, time = max(*totals, 1), f"{group.options.time_name} per run (s)"
    with Plot(
        group.options,
        [panel_title(group, name, ranking.at_size) for name, ranking in rankings.items()],
        *(("runs solved", time) if count_axis == "x" else (time, "runs solved")),
        legend=references,
        remark=remarks(group, *remark),
        heading=group.label,
        shown=shown,
    ) as plot:

        def oriented(counts: np.ndarray, times: np.ndarray) -> np.ndarray:
            return np.column_stack([counts, times] if count_axis == "x" else [times, counts])

        def add_curve(axes: Axes, label: str, times: pd.Series) -> None:
            points = oriented(np.arange(len(times)) + 1, np.sort(times).clip(low))
            steps = {} if count_axis == "x" else {"drawstyle": "steps-post"}
            plot.curve(axes, label, points, -(-most // _MOST_MARKERS), **steps)

        for axes, panel, total in zip(plot.panels, panels.values(), totals, strict=True):
            log_axis(axes, "y" if count_axis == "x" else "x", low, high)
            linear_axis(axes, count_axis, 0, max(most * 1.04, most + 0.3))
            axes.set(**{f"{count_axis}label": f"runs solved, of {total:,}"})
            if "time limit" in references:
                line = oriented(np.array([0, 2 * most]), np.full(2, panel["cpu_limit"].max()))
                plot.curve(axes, "time limit", line)
            solved = panel[panel["solved"]]
            if solved.empty:
                axes.text(0.5, 0.5, "nothing solved", ha="center", transform=axes.transAxes)
            elif len(drawn) > 1:
                add_curve(axes, "virtual best", solved.groupby(RUN)["seconds"].min())
            for label, times in solved.groupby("encoding", sort=False)["seconds"]:
                add_curve(axes, str(label), times)
        return plot.save(folder, group.name(kind), group.title(title), note)


def _ranking_to_draw(group: Group, name: str) -> Ranking:
    """After a climb, the largest size that has two encodings and all that the user asked for."""
    largest = group.rankings[name]
    asked_for = group.options.asked_for([label for label, _ in largest.advice])
    candidates = [largest, *largest.stopped.values()]
    fitting = (r for r in candidates if len(r.ranked) > 1 and set(asked_for) <= set(r.labels))
    return next(fitting, largest)


def _common_runs(group: Group, ranking: Ranking) -> pd.DataFrame:
    """Rows in which every encoding has the same runs, since only such curves can be compared.

    A race gives the encodings different runs. The figure takes those that the named ones share.
    An encoding that supports only some instances is drawn if the user asks for it.
    """
    labels = [*ranking.ranked, *group.options.asked_for(ranking.partial)]
    rows = ranking.rows[ranking.rows["encoding"].isin(labels) & ~ranking.rows["crashed"]]
    needed = set(shown_encodings(group, labels).named)
    has_needed = rows["encoding"].isin(needed).groupby([rows[key] for key in RUN]).transform("sum")
    rows = rows[has_needed == len(needed)]
    counts = rows.groupby("encoding")["encoding"].transform("size")
    return rows[counts == counts.max()] if len(rows) else rows


def _omissions(
    group: Group, rankings: dict[str, Ranking], panels: dict[str, pd.DataFrame]
) -> list[str]:
    found = []
    partial = [e for e in group.encodings if any(e in r.partial for r in rankings.values())]
    if partial := [label for label in partial if label not in group.options.asked_for(partial)]:
        found.append(f"Left out, as they support only some instances: {listed(partial, 4)}.")
    drawn = [(ranking, panels[name]) for name, ranking in rankings.items()]
    if any(r.stopped or panel["encoding"].nunique() < len(r.ranked) for r, panel in drawn):
        found.append("All curves show the same runs; encodings that lack them are left out.")
    elif any(len(panel) < r.rows["encoding"].isin(r.ranked).sum() for r, panel in drawn):
        found.append("The curves show only the runs that all of them have.")
    return found
