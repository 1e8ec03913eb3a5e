"""The answer at a glance: each encoding's factor against the leader, with its interval."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..outputs import FigureEntry
from ..scores.comparison import Standing, Verdict
from ..scores.groups import Group
from ..text import plural
from .drawing import remarks
from .lettering import CHARACTER_EMS, SMALL, printable
from .plot import Plot
from .style import Look
from .ticks import log_axis

_LOOKS: dict[Verdict, Look] = {
    Verdict.BEST: {"color": "#009E73", "marker": "*", "markersize": 8},
    Verdict.TIED: {"color": "#0072B2", "marker": "s", "markersize": 4},
    Verdict.UNDECIDED: {"color": "#E69F00", "marker": "o", "markersize": 4.5, "mfc": "white"},
    Verdict.BEHIND: {"color": "#555555", "marker": "o", "markersize": 4},
}
_LINE_EMS = 1.05
_TALLEST_INCHES = 6.3
_MARGIN = 3  # how far beyond the factors the axis follows their intervals


def forest_figure(group: Group, folder: Path) -> list[FigureEntry]:
    panels = {
        name: {label: ranking.standings[label] for label in ranking.ranked}
        for name, ranking in group.rankings.items()
        if ranking.leader and len(ranking.ranked) > 1
    }
    if not panels:
        return []
    logs = pd.DataFrame(
        {name: {e: math.log(s.factor) for e, s in own.items()} for name, own in panels.items()}
    )
    leaders = list(dict.fromkeys(next(iter(own)) for own in panels.values()))
    others = logs.drop(leaders).mean(axis=1).sort_values(kind="stable").index.tolist()
    order = [*leaders, *others][: int(_TALLEST_INCHES / (_LINE_EMS * group.options.em)) - 1]
    standings = [own[label] for own in panels.values() for label in order if label in own]
    low, high = _range(standings, group.options.tie_factor)

    em, tie = group.options.em, group.options.tie_factor
    labels = [
        printable(e, min(28, int(0.4 * group.options.width / em / CHARACTER_EMS))) for e in order
    ]
    verdicts = {standing.verdict for standing in standings}
    legend = {v.value: look | {"linestyle": "-"} for v, look in _LOOKS.items() if v in verdicts}
    hidden = len(logs) - len(order)
    remark = remarks(
        group,
        f"Lines: 95% intervals, which hold together. Shaded: within {tie:g}× of the leader.",
        f"Not shown: the slowest {plural(hidden, 'encoding')}." * bool(hidden),
    )
    with Plot(
        group.options,
        list(panels),
        "PAR-2 / leader's",
        legend=legend,
        remark=remark,
        left=1.5 + SMALL * CHARACTER_EMS * max(map(len, labels)),
        height=min(1.3 * em * (len(order) + 1), _TALLEST_INCHES),
        heading=group.label,
    ) as plot:
        for axes, own in zip(plot.panels, panels.values(), strict=True):
            log_axis(axes, "x", low, high, most=6)
            axes.set_ylim(len(order), -1)
            # Ticks are slow to make, so only a panel that shows the labels gets them.
            named = axes.yaxis.get_tick_params()["labelleft"]
            axes.set_yticks(range(len(order)) if named else [], labels if named else [])
            axes.tick_params(axis="y", length=0)
            axes.grid(False, axis="y")
            axes.hlines(range(len(order)), *axes.get_xlim(), "#ececec", linewidth=0.5, zorder=0.5)
            axes.axvspan(1 / tie, tie, color="#d5ebf9", linewidth=0, zorder=0.4)
            axes.axvline(1, color="#555555", linewidth=0.6, zorder=0.7)
            _intervals(axes, {at: own[label] for at, label in enumerate(order) if label in own})
        return plot.save(folder, group.name("forest"), group.title("Factor against the leader"))


def _range(standings: list[Standing], tie_factor: float) -> tuple[float, float]:
    factors, lows, highs = np.array([(s.factor, s.low, s.high) for s in standings]).T
    low = max(min(lows.min(), 1 / tie_factor), factors.min() / _MARGIN)
    high = min(max(highs.max(), tie_factor), factors.max() * _MARGIN)
    return float(low), float(high)


def _intervals(axes: Axes, lines: dict[int, Standing]) -> None:
    """An interval that goes on beyond the axis ends in an arrowhead."""
    left, right = axes.get_xlim()
    for verdict, look in _LOOKS.items():
        chosen = [(at, s.factor, s.low, s.high) for at, s in lines.items() if s.verdict == verdict]
        if not chosen:
            continue
        y, factors, lows, highs = np.array(chosen).T
        axes.hlines(y, lows.clip(left), highs.clip(max=right), look["color"], linewidth=1.1)
        for beyond, edge, marker in (lows < left, left, 4), (highs > right, right, 5):
            if beyond.any():
                heads = {"marker": marker, "markersize": 3.5, "color": look["color"]}
                axes.plot(np.full(beyond.sum(), edge), y[beyond], ls="", clip_on=False, **heads)
        axes.plot(factors, y, linestyle="none", zorder=3, **look)
