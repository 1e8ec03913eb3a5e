"""The ticks of an axis: as many round values, or names, as there is room for."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from typing import Literal

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from ..options import Options, matching
from .lettering import CHARACTER_EMS, SMALL, embolden, fitted, layout_em, points, printable

Direction = Literal["x", "y"]
_MOST_WIDTH_FOR_NAMES = 0.5  # as a share of the figure's width
_MOST_TALL_ROWS = 20  # up to here, a row has room for two small lines
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def tick_labels(ticks: Sequence[float]) -> list[str]:
    """Plain numbers if all are short, and otherwise powers of ten for all."""
    if all(0.001 <= tick <= 10_000 for tick in ticks):
        return [f"{tick:,g}" for tick in ticks]
    return list(map(_power_of_ten, ticks))


def _power_of_ten(value: float) -> str:
    mantissa, exponent = f"{value:.2e}".split("e")
    power = "10" + str(int(exponent)).translate(_SUPERSCRIPTS)
    return power if float(mantissa) == 1 else f"{float(mantissa):g}·{power}"


def length_ems(axes: Axes, which: Direction) -> float:
    """The length of an axis, in the font size of its tick labels."""
    pixels = axes.bbox.width if which == "x" else axes.bbox.height
    return pixels / axes.figure.dpi * 72 / points(matplotlib.rcParams, f"{which}tick.labelsize")


def have_room(axes: Axes, which: Direction, ticks: Sequence[float], labels: Sequence[str]) -> bool:
    """Whether the labels keep clear of each other on a logarithmic axis."""
    low, high = np.log(axes.get_xlim() if which == "x" else axes.get_ylim())
    gaps = np.diff(np.log(ticks)) / (high - low) * length_ems(axes, which)
    sizes = np.array([CHARACTER_EMS * len(text) + 1 if which == "x" else 1.2 for text in labels])
    return bool((gaps >= (sizes[1:] + sizes[:-1]) / 2).all())


def log_axis(axes: Axes, which: Direction, low: float, high: float, most: int = 7) -> None:
    """A logarithmic axis that holds `low` to `high`, both positive, with plain labels."""
    # A factor of 2 between the ends leaves room for two round ticks.
    margin = max((high / low) ** 0.04, 1.05, math.sqrt(2 * low / high))
    low, high = low / margin, high * margin
    axes.set(**{f"{which}scale": "log", f"{which}lim": (low, high)})
    axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set_minor_locator(NullLocator())
    ticks = _log_ticks(axes, which, low, high, most)
    axis.set_ticks(ticks, tick_labels(ticks))


def _log_ticks(axes: Axes, which: Direction, low: float, high: float, most: int) -> list[float]:
    return next(
        ticks
        for ticks in _ever_sparser(low, high)
        if len(ticks) <= most and have_room(axes, which, ticks, tick_labels(ticks))
    )


def _ever_sparser(low: float, high: float) -> Iterator[list[float]]:
    """Sets of round values between `low` and `high`, densest first."""
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    dense: list[float] = []
    for steps in (1, 1.5, 2, 3, 4, 5, 7), (1, 2, 5), (1, 3), (1,):
        values = (float(f"{step}e{power}") for power in powers for step in steps)
        ticks = [value for value in values if low <= value <= high]
        if dense and len(ticks) < 2:
            break  # one tick would not show the scale
        yield (dense := ticks)
    for stride in range(2, len(dense) + 1):
        yield dense[::stride]


def widen_for_end_labels(axes: Axes) -> None:
    """Widen the x axis until its outer labels cannot run into those of the next panel."""
    scale, labels = axes.xaxis.get_transform(), axes.get_xticklabels()
    low, high = scale.transform(np.array(axes.get_xlim()))
    ticks = scale.transform(np.asarray(axes.get_xticks(), dtype=float))
    shown = [(at, label) for at, label in zip(ticks, labels, strict=True) if low <= at <= high]
    if not shown:
        return
    # Half an em may stand out into the gap between two panels.
    left, right = (
        (high - low) * (CHARACTER_EMS * len(label.get_text()) / 2 - 0.5) / length_ems(axes, "x")
        for _, label in (shown[0], shown[-1])
    )
    limits = min(low, shown[0][0] - 1.2 * left), max(high, shown[-1][0] + 1.2 * right)
    axes.set_xlim(*scale.inverted().transform(np.array(limits)))


def widen_right(axes: Axes, ems: float) -> None:
    scale = axes.xaxis.get_transform()
    low, high = scale.transform(np.array(axes.get_xlim()))
    high += (high - low) * ems / length_ems(axes, "x")
    axes.set_xlim(*scale.inverted().transform(np.array([low, high])))


class RowNames:
    """The names of encodings down the left side of a figure, in a font in which they fit."""

    def __init__(self, options: Options, labels: Sequence[str]) -> None:
        room = (_MOST_WIDTH_FOR_NAMES * options.width / layout_em(options) - 1.5) / SMALL
        self._names = [_row_name(label, room, len(labels) <= _MOST_TALL_ROWS) for label in labels]
        self._bold = [label in matching(options.highlight, labels) for label in labels]
        widths = [
            scale * max(map(len, text.split("\n"))) * (1.15 if bold else 1)
            for (text, scale), bold in zip(self._names, self._bold, strict=True)
        ]
        self.margin_ems = 1.5 + SMALL * CHARACTER_EMS * max(widths)

    def draw(self, axes: Axes, rows: Sequence[int], first: float = 0) -> None:
        axes.set_yticks(first + np.arange(len(rows)), [self._names[row][0] for row in rows])
        for row, text in zip(rows, axes.get_yticklabels(), strict=True):
            text.set(size=self._names[row][1] * float(text.get_fontsize()), linespacing=0.9)
            if self._bold[row]:
                embolden(text)


def _row_name(label: str, room_ems: float, may_wrap: bool) -> tuple[str, float]:
    """The text and the scale of its font. Two lines are better than a shortened name."""
    (text,), scale = fitted([label], room_ems)
    if text == printable(label) or not may_wrap:
        return text, scale
    whole = printable(label, 2 * len(text))
    lines = textwrap.wrap(whole, len(text))
    return "\n".join(lines if len(lines) == 2 else [whole[: len(text)], whole[len(text) :]]), scale
