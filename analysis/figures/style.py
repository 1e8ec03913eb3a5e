"""Each encoding's colour, marker and dashes, which are the same in all figures of a run."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import matplotlib
import numpy as np
from matplotlib.colors import to_hex, to_rgb

from ..options import Options, matching
from ..text import plural
from .lettering import settings

Look = dict[str, Any]  # keyword arguments for Axes.plot

GREY_LINE: Look = {"color": "#c4c4c4", "linewidth": 0.6}
GREY_DOT: Look = {"color": "#c4c4c4", "linestyle": "none", "marker": "o", "markersize": 2}
INK = "#6b6b6b"  # for what is no encoding; it shows on white and on black
LIMIT_LINE: Look = {"color": INK, "linewidth": 0.6, "linestyle": (0, (4, 2))}
# Okabe and Ito's palette for colour-blind readers, without the yellow, which is faint in print.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00", "#56b4e9")
_MOST_COLOURS = 128
_MARKERS = "os^Dv<>pPh*d"  # without x, which ends a curve
_MARKER_SCALES = {"*": 1.35, "D": 0.8, "s": 0.83}  # make all markers look equally large
_FILLS = ("full", "none", "left")
_DASHES = ("-", (0, (4, 1.5)), (0, (5, 1.2, 1, 1.2)), "-", (0, (2, 1)))
_CYCLED = {"color", "alpha", "linestyle", "linewidth", "marker", "markersize", "fillstyle"}
_CYCLED |= {"markerfacecolor", "markeredgecolor", "markeredgewidth"}


@dataclass(frozen=True)
class ShownEncodings:
    """The encodings of a figure. The legend names some of them, and the others are grey."""

    named: dict[str, Look]
    grey: dict[str, Look]  # the looks that they get when the report's reader chooses them
    remark: str = ""  # says how the named ones were chosen

    @classmethod
    def of(
        cls, options: Options, labels: Sequence[str], named: Iterable[str], remark: str = ""
    ) -> "ShownEncodings":
        """The legend lists the `named` in their order."""
        grey = looks(options, labels)
        return cls({label: grey.pop(label) for label in dict.fromkeys(named)}, grey, remark)

    def legend(self, grey: Look = GREY_LINE, **changes: str) -> dict[str, Look]:
        named = {label: look | changes for label, look in self.named.items()}
        return named | ({plural(len(self.grey), "other"): grey} if self.grey else {})


def looks(options: Options, labels: Sequence[str]) -> dict[str, Look]:
    """The look of each label, which follows from its place in the run's `colour_order`."""
    style = matplotlib.RcParams(settings(options))
    cycle = _cycle(options)
    order = list(dict.fromkeys([*options.colour_order, *labels]))
    first = tuple(to_hex(entry["color"]) for entry in cycle if "color" in entry) or _COLOURS
    colours = first if in_greys(options) else _palette(first, min(len(order), _MOST_COLOURS))
    highlighted, found = matching(options.highlight, labels), {}
    for label in labels:
        place = order.index(label)
        look = {
            "color": colours[place % len(colours)],
            "marker": _MARKERS[place % len(_MARKERS)],
            "fillstyle": _FILLS[place // len(_MARKERS) % len(_FILLS)],
            "linestyle": _DASHES[place % len(_DASHES)],
            "linewidth": style["lines.linewidth"],
            "zorder": 2,
        }
        look["markersize"] = style["lines.markersize"] * _MARKER_SCALES.get(look["marker"], 1)
        look |= cycle[place] if place < len(cycle) else {}
        if label in highlighted:
            look["linewidth"] *= 2
            look["markersize"] *= 1.2
            look["zorder"] = 2.4  # above the other curves, and below the frame
        found[label] = look
    return found


def in_greys(options: Options) -> bool:
    """Whether the style asks for no colour at all. Markers and dashes then tell curves apart."""
    colours = [to_rgb(entry["color"]) for entry in _cycle(options) if "color" in entry]
    return bool(colours) and all(red == green == blue for red, green, blue in colours)


def _cycle(options: Options) -> list[Look]:
    """The style's cycle, as far as it says how a line and its markers look.

    Dashes become a line style, which a figure of points can turn off. A point needs a marker.
    """
    entries = []
    for entry in matplotlib.RcParams(options.style).get("axes.prop_cycle") or ():
        look = {key: value for key, value in entry.items() if key in _CYCLED}
        if "dashes" in entry:
            look["linestyle"] = (0, entry["dashes"]) if any(entry["dashes"]) else "-"
        if str(look.get("marker")).strip().lower() in ("", "none"):
            look.pop("marker", None)
        entries.append(look)
    return entries


@cache
def _palette(first: tuple[str, ...], length: int) -> list[str]:
    """`first`, then again and again the colour that differs most from all colours before it."""
    levels = np.linspace(0, 1, 16)
    candidates = np.stack(np.meshgrid(levels, levels, levels), axis=-1).reshape(-1, 3)
    points = _oklab(candidates)
    # Pale colours are faint on white, dark ones look black, and grey is for unnamed encodings.
    usable = (points[:, 0] > 0.36) & (points[:, 0] < 0.78) & (np.hypot(*points[:, 1:].T) > 0.07)
    candidates, points = candidates[usable], _as_thin_lines(points[usable])
    colours, distances = list(first), np.full(len(points), np.inf)
    for place in range(length):
        if place == len(colours):
            colours.append(to_hex(candidates[distances.argmax()]))
        taken = _as_thin_lines(_oklab(np.array([to_rgb(colours[place])])))
        distances = np.minimum(distances, np.linalg.norm(points - taken, axis=1))
    return colours


def _as_thin_lines(points: np.ndarray) -> np.ndarray:
    """In a thin line, hue shows better than lightness or saturation. Set by eye on 45 curves."""
    chroma = np.hypot(*points[:, 1:].T)[:, None]
    return np.hstack([0.6 * points[:, :1], points[:, 1:] * (0.15 / chroma.clip(0.05)) ** 0.7])


def _oklab(rgb: np.ndarray) -> np.ndarray:
    """Coordinates in which distance is perceived difference (Ottosson 2020); lightness is first."""
    to_cones = [[0.4122, 0.5363, 0.0514], [0.2119, 0.6807, 0.1074], [0.0883, 0.2817, 0.6300]]
    to_lab = [[0.2105, 0.7936, -0.0041], [1.9780, -2.4286, 0.4506], [0.0259, 0.7828, -0.8087]]
    return np.cbrt(rgb**2.2 @ np.transpose(to_cones)) @ np.transpose(to_lab)
