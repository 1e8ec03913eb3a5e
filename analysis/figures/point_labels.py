"""Small labels such as "3/4" beside the points of a curve, placed where they cover least."""

import itertools
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from .lettering import CHARACTER_EMS
from .plot import Plot
from .style import Look

_SCALE = 0.72  # of the font size
# The places that are tried, nearest first: lines above the point, and to its left or right.
_PLACES = list(itertools.product((0.6, -0.6, 1.7, -1.7, 2.8, -2.8, 3.9, -3.9, 5, -5), (-1, 1)))


def label_points(plot: Plot, axes: Axes, labels: Sequence[tuple[str, float, float, str]]) -> None:
    """Each label is an encoding, the x and y of its point, and the text. Draw the curves first."""
    if not labels:
        return
    size = _SCALE * plot.options.font_size
    em = size / 72 * axes.figure.dpi
    # Points along the curves, at their markers and between them.
    curves = [axes.transData.transform(curve) for curve in plot.named_curves(axes)]
    between = [np.linspace(curve[:-1], curve[1:], 8).reshape(-1, 2) for curve in curves]
    covered = np.concatenate([np.empty((0, 2)), *curves, *between])
    taken: list[Bbox] = []
    for encoding, x, y, text in sorted(labels, key=lambda label: not plot.names(label[0])):
        point = axes.transData.transform((x, y))
        half = np.array([CHARACTER_EMS * len(text) / 2, 0.52]) * em
        offsets = [np.array([side * (half[0] + 0.4 * em), up * em]) for up, side in _PLACES]
        boxes = [Bbox([point + offset - half, point + offset + half]) for offset in offsets]
        inside = [box for box in boxes if all(axes.bbox.contains(*c) for c in box.get_points())]
        free = [box for box in inside if not box.count_overlaps(taken)]
        costs = [box.padded(0.3 * em).count_contains(covered) for box in free]
        box = free[np.argmin(costs + np.arange(len(free)) / 5)] if free else boxes[0]
        if plot.names(encoding):
            taken.append(box)
        centre = box.get_points().mean(axis=0)
        at = axes.transData.inverted().transform(centre)
        style: Look = {"size": size, "ha": "center", "va": "center_baseline", "zorder": 3}
        style["bbox"] = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.3}
        plot.attach(encoding, axes.text(at[0], at[1], text, color=plot.colour(encoding), **style))
        if abs(centre[1] - point[1]) > em:  # too far to be understood without a line
            near = np.clip(point, *box.get_points())
            line = axes.transData.inverted().transform([point, near]).T
            plot.attach(encoding, *axes.plot(*line, color=plot.colour(encoding), linewidth=0.3))
