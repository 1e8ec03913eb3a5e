"""What the figures of runs share: who is shown in colour, and where unsolved runs go."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import ArrayLike

from ..caveats import time_warnings
from ..scores.groups import Group
from ..text import plural
from .style import BACKGROUND, Look, looks
from .ticks import Direction, have_room, log_axis, tick_labels

LIMIT: Look = {"color": "#555555", "linewidth": 0.6, "linestyle": (0, (4, 2))}
DOTS: Look = {"color": BACKGROUND["color"], "linestyle": "none", "marker": "o", "markersize": 2}


@dataclass(frozen=True)
class Cast:
    """The encodings drawn in their own look. The others are drawn in grey."""

    looks: dict[str, Look]
    others: int
    remark: str

    def legend(self, background: Look = BACKGROUND, **changes: str) -> dict[str, Look]:
        shown = {label: look | changes for label, look in self.looks.items()}
        return shown | ({plural(self.others, "other"): background} if self.others else {})


def _best(group: Group, among: Sequence[str], most: int | None = None) -> tuple[list[str], bool]:
    """Those to be named, and whether some were passed over for building the same formulas."""
    orders = [ranking.ranked for ranking in group.rankings.values()]
    turns = itertools.chain(*itertools.zip_longest(*orders), group.encodings)
    order = [label for label in dict.fromkeys(turns) if label in among]
    limits = [limit for limit in (group.options.best, most) if isinstance(limit, int)]
    best = order[: min(limits, default=None)]
    distinct = list({group.formulas[label]: label for label in reversed(order)}.values())
    # Where not all can be named, two that would draw the same curve waste a place.
    if len(best) == len(order) or set(best) <= set(distinct):
        return best, False
    return [label for label in order if label in distinct][: len(best)], True


def cast(
    group: Group, among: Sequence[str] | None = None, most: int | None = None, also: str = ""
) -> Cast:
    """The best few of `among`, taken in turns from the ranking of each configuration."""
    among = group.encodings if among is None else among
    best, twins = _best(group, among, most)
    extras = {also: "the smallest", group.options.baseline and group.baseline: "the baseline"}
    extras = {label: why for label, why in extras.items() if label in among and label not in best}
    # The group's best choose their colours first, so that its figures agree.
    named = _best(group, group.encodings)[0], [*best, *extras]
    every = looks([*group.experiment.description.encodings, *group.encodings], *named)
    shown = {label: every[label] for label in group.encodings if label in best or label in extras}
    remark = ""
    if len(shown) < len(among):
        chosen = f"{len(best)} of {len(among)} encodings"
        if group.rows["solved"].any():
            turns = " for each solver in turn" * (len(group.rankings) > 1)
            chosen = f"the best {chosen} by PAR-2{turns}"
        chosen += ", skipping equal formulas" * twins
        remark = f"Named: {chosen}{''.join(f', and {why}' for why in extras.values())}."
    return Cast(shown, len(among) - len(shown), remark)


def remarks(group: Group, *sentences: str) -> str:
    """The text below a figure of times, which travels with it into a paper."""
    warnings = time_warnings(group.rows, group.options)
    if group.rows["crashed"].any():
        warnings.insert(0, "What ended in an error is left out.")
    if (group.rows["status"] == "wrong").any():
        warnings.insert(0, "The unsolved runs include wrong answers.")
    return " ".join(filter(None, [*warnings, *sentences]))


def positive_range(values: ArrayLike, otherwise: float = 1.0) -> tuple[float, float]:
    """The range of what a logarithmic axis can show. Zeros are drawn at its low end."""
    numbers = np.asarray(values, dtype=float)
    numbers = numbers[np.isfinite(numbers) & (numbers > 0)]
    if not len(numbers):
        return otherwise / 100, otherwise
    return float(numbers.min()), float(numbers.max())


def background_lines(axes: Axes, lines: list[np.ndarray]) -> None:
    """One artist for all, since there may be dozens. A point that joins no line gets a dot."""
    axes.add_collection(LineCollection(lines, zorder=1, **BACKGROUND), autolim=False)
    for line in lines:
        drawn = np.pad(np.isfinite(line[:, 1]), 1)
        alone = line[drawn[1:-1] & ~drawn[:-2] & ~drawn[2:]]
        if len(alone):
            axes.plot(alone[:, 0], alone[:, 1], zorder=1, **DOTS)


@dataclass(frozen=True)
class TimeAxis:
    """A logarithmic axis that, if runs were unsolved, ends in a band beyond the limit for them."""

    low: float
    high: float
    band: str  # its label; "" for none
    lanes: int = 1

    @classmethod
    def holding(
        cls, group: Group, times: ArrayLike, failures: Iterable[str], lanes: int = 1
    ) -> "TimeAxis":
        limit = group.limit
        low, high = positive_range(times, limit)
        causes = set(failures) - {""}
        if not causes:
            return cls(low, high, "")
        band = "timeout" if causes - {"skipped"} == {"timeout"} else "unsolved"
        return cls(min(low, limit / 10), max(high, limit), band, max(lanes, 1))

    @property
    def _band_ratio(self) -> float:
        return (self.high / self.low) ** min(max(0.07 + 0.04 * self.lanes, 0.2), 0.45)

    def lane(self, number: float = 0) -> float:
        """Where in the band to draw; lanes keep markers from hiding each other."""
        return self.high * self._band_ratio ** ((number + 1) / (self.lanes + 1))

    def place(self, times: ArrayLike) -> np.ndarray:
        """NaN, an unsolved run, goes into the band."""
        return np.nan_to_num(np.maximum(np.asarray(times, dtype=float), self.low), nan=self.lane())

    def draw(self, axes: Axes, which: Direction = "y", most: int = 7) -> None:
        if not self.band:
            return log_axis(axes, which, self.low, self.high, most)
        end, middle = self.high * self._band_ratio, self.high * self._band_ratio**0.5
        log_axis(axes, which, self.low, end, most + 1)
        axis = axes.xaxis if which == "x" else axes.yaxis
        axes.set(**{f"{which}lim": (axis.get_view_interval()[0], end)})
        label = self.band if which == "y" else {"timeout": "TO"}.get(self.band, "uns.")
        ticks = [tick for tick in axis.get_ticklocs() if tick <= self.high]
        if ticks and not have_room(
            axes, which, [ticks[-1], middle], [tick_labels(ticks)[-1], label]
        ):
            ticks.pop()
        axis.set_ticks([*ticks, middle], [*tick_labels(ticks), label])
        span, line = (axes.axvspan, axes.axvline) if which == "x" else (axes.axhspan, axes.axhline)
        span(self.high, end, color="#ebebeb", linewidth=0, zorder=0.6)
        line(self.high, zorder=0.7, **LIMIT)
