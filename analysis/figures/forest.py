"""The forest plot: each encoding's factor against the leader, with its interval."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from ..outputs import FigureEntry
from ..scores.comparison import Standing, Verdict
from ..scores.groups import Group
from ..scores.ranking import Ranking
from ..text import plural, written
from .drawing import listed_encodings, panel_title, remarks
from .lettering import CHARACTER_EMS, SMALL, layout_em, printable
from .plot import Plot
from .style import Look
from .ticks import RowNames, length_ems, log_axis

_LOOKS: dict[Verdict, Look] = {
    Verdict.BEST: {"color": "#009E73", "marker": "*", "markersize": 8},
    Verdict.TIED: {"color": "#0072B2", "marker": "s", "markersize": 4},
    Verdict.UNDECIDED: {"color": "#E69F00", "marker": "o", "markersize": 4.5, "mfc": "white"},
    Verdict.BEHIND: {"color": "#555555", "marker": "o", "markersize": 4},
}
_LINE_EMS = 1.05
_TALLEST_INCHES = 6.3
_MARGIN = 3  # the axis reaches at most this many times beyond the least and greatest factor


def forest_figure(group: Group, folder: Path) -> list[FigureEntry]:
    rankings = {name: r for name, r in group.rankings.items() if len(_standings(r)) > 1}
    if not rankings:
        return []
    panels = {name: _standings(ranking) for name, ranking in rankings.items()}
    every = [e for e in listed_encodings(group) if any(e in own for own in panels.values())]
    em, tie = layout_em(group.options), group.options.tie_factor
    most = int(_TALLEST_INCHES / (_LINE_EMS * em)) - 2
    asked_for = group.options.asked_for(every)
    kept = {*asked_for, *[e for e in every if e not in asked_for][: max(most - len(asked_for), 1)]}
    order = [label for label in every if label in kept]
    standings = [own[label] for own in panels.values() for label in order if label in own]
    low, high = _range(standings, tie)

    names, verdicts = RowNames(group.options, order), {standing.verdict for standing in standings}
    legend = {v.value: look | {"linestyle": "-"} for v, look in _LOOKS.items() if v in verdicts}
    sized = any(label in ranking.stopped for ranking in rankings.values() for label in order)
    hidden = len(every) - len(order)
    remark = remarks(
        group,
        f"Lines are simultaneous 95% intervals. Shaded: within {tie:g}× of the leader.",
        "Each factor is against the leader at the size on the right, where the race left that "
        "encoding." * sized,
        f"Not shown: the last {plural(hidden, 'encoding')} of the ranking." * bool(hidden),
    )
    with Plot(
        group.options,
        [panel_title(name, ranking) for name, ranking in rankings.items()],
        "PAR-2 / leader's",
        legend=legend,
        remark=remark,
        left=names.margin_ems,
        height=min(1.3 * em * (len(order) + 1), _TALLEST_INCHES),
        heading=group.label,
    ) as plot:
        for axes, own, ranking in zip(plot.panels, panels.values(), rankings.values(), strict=True):
            rows = {row: label for row, label in enumerate(order) if label in own}
            axes.set_ylim(len(order), -1)
            if sized:
                _size_column(axes, rows, ranking)
            log_axis(axes, "x", low, high, most=6)
            # Ticks are slow to make, so only a panel that shows the names gets them.
            names.draw(axes, range(len(order) * axes.yaxis.get_tick_params()["labelleft"]))
            axes.tick_params(axis="y", length=0)
            axes.grid(False, axis="y")
            axes.hlines(range(len(order)), *axes.get_xlim(), "#ececec", linewidth=0.5, zorder=0.5)
            axes.axvspan(1 / tie, tie, color="#d5ebf9", linewidth=0, zorder=0.4)
            axes.axvline(1, color="#555555", linewidth=0.6, zorder=0.7)
            _intervals(axes, {row: own[label] for row, label in rows.items()})
        return plot.save(folder, group.name("forest"), group.title("Factor against the leader"))


def _standings(ranking: Ranking) -> dict[str, Standing]:
    """Each ranked encoding's standing at the largest size at which it ran."""
    return {
        label: ranking.standing_of(label)
        for label, at_its_size in ranking.advice
        if at_its_size.leader and label in at_its_size.places
    }


def _size_column(axes: Axes, rows: dict[int, str], ranking: Ranking) -> None:
    """Narrow the panel, and write each encoding's last size into the space that this frees."""
    texts = {row: written(ranking.stopped.get(e, ranking).at_size) for row, e in rows.items()}
    texts[-1] = printable(str(ranking.size), 8)
    share = (0.8 + SMALL * CHARACTER_EMS * max(map(len, texts.values()))) / length_ems(axes, "x")
    share, (x, y, width, height) = min(share, 0.5), axes.get_position().bounds
    axes.set_position((x, y, width * (1 - share), height))
    for text in axes.title, axes.xaxis.label:
        text.set_x(0.5 / (1 - share))
    style: Look = {"ha": "right", "va": "center_baseline", "size": "small", "color": "#555555"}
    for row, text in texts.items():
        axes.text(1 / (1 - share), row, text, transform=axes.get_yaxis_transform(), **style)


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
