"""The scales and ticks of an axis.

The locators are matplotlib's. They are asked after the layout, when the axis has its final length.
"""

import math
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import Formatter, LogLocator, MaxNLocator, NullLocator, StrMethodFormatter

from .lettering import CHARACTER_EMS

Direction = Literal["x", "y"]
_MOST_TICKS = 7  # each takes milliseconds to make and to draw
_BETWEEN_POWERS = (1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3)
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def linear_axis(axes: Axes, which: Direction, low: float, high: float) -> None:
    """An axis from `low` to `high`, with ticks at whole numbers where it holds two or more."""
    axis = axes.xaxis if which == "x" else axes.yaxis
    axes.set(**{f"{which}lim": (low, high)})
    axis.set_major_locator(_LinearTicks(integer=True, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))


def log_axis(axes: Axes, which: Direction, low: float, high: float, band: str = "") -> None:
    """A logarithmic axis that holds `low` to `high`, both positive, with plain labels.

    With `band`, it goes on to `band_end`, and the middle of that part gets this label.
    """
    # A factor of 2 between the ends leaves room for two round ticks.
    margin = max((high / low) ** 0.04, 1.05, math.sqrt(2 * low / high))
    end = band_end(low, high) if band else high * margin
    axes.set(**{f"{which}scale": "log", f"{which}lim": (low / margin, end)})
    axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set_minor_locator(NullLocator())
    axis.set_major_locator(_LogTicks(high if band else None, len(band)))
    axis.set_major_formatter(_LogLabels(band))


def band_end(low: float, high: float) -> float:
    """The band adds a fifth to the axis."""
    return high * (high / low) ** 0.2


def _room(axis: Any, characters: float) -> float:
    """How many labels fit. matplotlib reckons with 3 ems for each along x, whatever its length."""
    along_x = 3 / (CHARACTER_EMS * characters + 0.8)
    return max(axis.get_tick_space() * (along_x if axis.axis_name == "x" else 1.5), 1)


class _LinearTicks(MaxNLocator):
    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        room = _room(self.axis, len(f"{vmax:,.0f}") + 1)
        self.set_params(nbins=int(min(room, _MOST_TICKS + 3)))
        return super().tick_values(vmin, vmax)


class _LogTicks(LogLocator):
    """Powers of ten, and ticks between them if there is room. By itself, LogLocator gives none."""

    def __init__(self, band_start: float | None, band_characters: int) -> None:
        super().__init__()
        self._band_start, self._band_characters = band_start, band_characters

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        decades, room = math.log10(vmax / vmin), min(_room(self.axis, 5), _MOST_TICKS)
        fitting = (s for s in _BETWEEN_POWERS if decades * len(s) <= room and decades < 3)
        subs = next(fitting, (1,))
        self.set_params(subs=subs, numticks=max(int(room), 2) if subs == (1,) else 99)
        ticks = [tick for tick in super().tick_values(vmin, vmax) if vmin <= tick <= vmax]
        if self._band_start is None:
            return ticks
        middle = math.sqrt(self._band_start * vmax)
        clear = middle / 10 ** (decades / _room(self.axis, (self._band_characters + 3) / 2))
        return [*(tick for tick in ticks if tick <= min(clear, self._band_start)), middle]


class _LogLabels(Formatter):
    """Plain numbers if all are short, and otherwise powers of ten for all.

    matplotlib's own formatter writes them as mathtext, which is slow and ignores the style's font.
    """

    def __init__(self, band: str) -> None:
        self._band = [band] if band else []

    def format_ticks(self, values: list[float]) -> list[str]:
        numbers = np.array(values[: len(values) - len(self._band)])
        plain = ((numbers > 0.00099) & (numbers <= 10_000)).all()
        return [f"{n:,g}" if plain else _power_of_ten(n) for n in numbers] + self._band


def _power_of_ten(value: float) -> str:
    mantissa, exponent = f"{value:.2e}".split("e")
    power = "10" + str(int(exponent)).translate(_SUPERSCRIPTS)
    return power if float(mantissa) == 1 else f"{float(mantissa):g}·{power}"
