"""The forest plot: each encoding's factor against its leader, with the interval."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from ..outputs import FigureEntry
from ..scores.comparison import Standing, Verdict
from ..scores.groups import Group
from ..scores.ranking import Ranking
from ..text import plural, written
from .drawing import listed_encodings, panel_title, remarks
from .lettering import SMALL, RowNames, fitted, layout_em
from .plot import Plot
from .style import INK, Look, in_greys
from .ticks import log_axis

_LOOKS: dict[Verdict, Look] = {
    Verdict.BEST: {"color": "#009E73", "marker": "*", "markersize": 8},
    Verdict.TIED: {"color": "#0072B2", "marker": "s", "markersize": 4},
    Verdict.UNDECIDED: {"color": "#E69F00", "marker": "o", "markersize": 4.5, "mfc": "white"},
    Verdict.BEHIND: {"color": INK, "marker": "o", "markersize": 4},
}
_PENALISED: Look = {"marker": ">", "markersize": 5.5}
_TALLEST_INCHES = 6.3  # with its legend and remark, the figure then fits a page
_LEAST_LINE_EMS = 0.8  # at which the names are still legible
_MARGIN = 3  # the axis reaches at most this many times beyond the least and greatest factor


class _Line(NamedTuple):
    """An encoding, or without a standing, the heading of the encodings below it."""

    text: str
    standing: Standing | None = None


def forest_figure(group: Group, folder: Path) -> list[FigureEntry]:
    options, listed = group.options, listed_encodings(group)
    em, tie = layout_em(options), options.tie_factor
    room = int(_TALLEST_INCHES / (_LEAST_LINE_EMS * em)) - 1
    panels, hidden = {}, 0
    for name, ranking in group.rankings.items():
        labels = [label for label in _with_factors(ranking) if label in listed]
        spare = [label for label in labels[1:] if label not in options.asked_for(labels)]
        dropped = spare[::-1][: max(len(_lines(ranking, labels)) - room, 0)]
        if len(_with_factors(ranking)) > 1:
            panels[name] = _lines(ranking, [label for label in labels if label not in dropped])
            hidden = max(hidden, len(dropped))
    if not panels:
        return []
    rows = [line for lines in panels.values() for line in lines]
    standings = [line.standing for line in rows if line.standing]
    names = RowNames(options, list({line.text for line in rows if line.standing}))
    looks = {v: look | ({"color": INK} if in_greys(options) else {}) for v, look in _LOOKS.items()}
    verdicts = {standing.verdict for standing in standings}
    legend = {v.value: look | {"linestyle": "-"} for v, look in looks.items() if v in verdicts}
    if any(standing.at_least for standing in standings):
        legend["rests on unsolved runs"] = _PENALISED | {"color": INK, "linestyle": "none"}
    solved = group.compared["solved"][group.compared["par2"].notna()]
    remark = remarks(
        group,
        f"Lines are {'simultaneous ' * (options.score == 'par2')}95% intervals.",
        "A point without one has too few runs, or leads its group."
        * any(map(_says_nothing, standings)),
        "In a factor, an unsolved run counts as twice the limit." * (not solved.all()),
        f"Shaded: within {tie:g}× of the leader.",
        f"Not shown: the last {plural(hidden, 'encoding')} of the ranking." * bool(hidden),
    )
    most = max(map(len, panels.values()))
    height = min(1.3 * em * (most + 1), _TALLEST_INCHES)
    scale = min(height / (most + 1) / em, 1)
    with Plot(
        options,
        [panel_title(group, name) for name in panels],
        f"times slower ({options.score_name})",
        legend=legend,
        remark=remark,
        height=height,
        heading=group.label,
        names_ems=names.ems,
    ) as plot:
        for axes, lines in zip(plot.panels, panels.values(), strict=True):
            axes.set_ylim(most, -0.7)
            log_axis(axes, "x", *_range(standings, tie))
            named = {float(y): line.text for y, line in enumerate(lines) if line.standing}
            names.draw(axes, named, scale)
            axes.hlines(list(named), *axes.get_xlim(), INK, linewidth=0.5, alpha=0.13, zorder=0.5)
            axes.axvspan(1 / tie, tie, color=looks[Verdict.TIED]["color"], alpha=0.15, linewidth=0)
            axes.axvline(1, color=INK, linewidth=0.6, linestyle="-", zorder=0.7)
            _headings(axes, lines, plot.panel_ems / SMALL, scale * SMALL * em * 72)
            _intervals(axes, lines, looks)
        return plot.save(folder, group.name("forest"), group.title("Factor against the leader"))


def _with_factors(ranking: Ranking) -> list[str]:
    return [label for label, own in ranking.advice if own.leader and label in own.places]


def _lines(ranking: Ranking, labels: list[str]) -> list[_Line]:
    """Factors are comparable only at one size and against one encoding, so each has a heading."""
    blocks: dict[str, list[_Line]] = {}
    for label in labels:
        own = ranking.stopped.get(label, ranking)
        heading = f"against {ranking.against(label)}"
        if own.at_size is not None:
            heading = f"{own.size} {written(own.at_size)}, {heading}"
        blocks.setdefault(heading, [_Line(heading)]).append(
            _Line(label, ranking.standing_of(label))
        )
    return [line for block in blocks.values() for line in block]


def _headings(axes: Axes, lines: list[_Line], room_ems: float, size: float) -> None:
    across = axes.get_yaxis_transform()
    for y, line in enumerate(lines):
        if not line.standing:
            (text,), scale = fitted([line.text], room_ems - 1)
            axes.axhspan(y - 0.5, y + 0.5, color=axes.get_facecolor(), linewidth=0, zorder=2)
            axes.axhspan(y - 0.5, y + 0.5, color=INK, alpha=0.13, linewidth=0, zorder=2)
            style: Look = {"size": size * scale, "va": "center_baseline", "in_layout": False}
            axes.text(0.015, y, text, transform=across, **style)


def _says_nothing(standing: Standing) -> bool:
    return standing.low == 0 and math.isinf(standing.high)


def _range(standings: list[Standing], tie_factor: float) -> tuple[float, float]:
    factors = [standing.factor for standing in standings]
    ends = [end for s in standings if not _says_nothing(s) for end in (s.low, s.high)]
    values = [*factors, *ends, 1 / tie_factor, tie_factor]
    return max(min(values), min(factors) / _MARGIN), min(max(values), max(factors) * _MARGIN)


def _intervals(axes: Axes, lines: list[_Line], looks: dict[Verdict, Look]) -> None:
    """An interval that goes on beyond the axis ends in an arrowhead."""
    left, right = axes.get_xlim()
    for verdict, look in looks.items():
        own = {y: s for y, (_, s) in enumerate(lines) if s and s.verdict == verdict}
        for penalised in {standing.at_least for standing in own.values()}:
            points = [(s.factor, y) for y, s in own.items() if s.at_least == penalised]
            marker = look | _PENALISED if penalised else look
            axes.plot(*np.transpose(points), linestyle="none", zorder=3, **marker)
        if not (spans := [(y, s.low, s.high) for y, s in own.items() if not _says_nothing(s)]):
            continue
        y, lows, highs = np.transpose(spans)
        axes.hlines(y, lows.clip(left), highs.clip(max=right), look["color"], linewidth=1.1)
        for beyond, edge, marker in (lows < left, left, 4), (highs > right, right, 5):
            if beyond.any():
                heads = {"marker": marker, "markersize": 3.5, "color": look["color"]}
                axes.plot(np.full(beyond.sum(), edge), y[beyond], ls="", clip_on=False, **heads)
