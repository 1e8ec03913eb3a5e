"""The font of the figures, and the settings that go with its size."""

from functools import cache
from typing import Any

from matplotlib import font_manager

from ..text import code_point, one_line

_FONT = "DejaVu Sans"  # comes with matplotlib, so figures are the same on every machine
CHARACTER_EMS = 0.58
SMALL = 0.9  # tick labels and legends, relative to the font size
_LONGEST_LABEL = 44


@cache
def _glyphs() -> frozenset[int]:
    return frozenset(font_manager.get_font(font_manager.findfont(_FONT)).get_charmap())


def printable(text: str, longest: int = _LONGEST_LABEL) -> str:
    """A user's name as the font can show it, shortened in the middle if it is very long."""
    text = "".join(c if ord(c) in _glyphs() else code_point(c) for c in one_line(text))
    half = (longest - 1) // 2
    return text if len(text) <= longest else f"{text[:half]}…{text[-half:]}"


def settings(font_size: float) -> Any:
    small = SMALL * font_size
    return {
        "font.family": _FONT,
        "font.size": font_size,
        "text.parse_math": False,
        "text.usetex": False,
        "pdf.fonttype": 42,
        "axes.titlesize": font_size,
        "axes.titley": 1.0,
        "axes.linewidth": 0.6,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "grid.color": "#ececec",
        "grid.linewidth": 0.5,
        "lines.linewidth": 1.1,
        "lines.markeredgewidth": 0.8,
        "legend.fontsize": small,
        "xtick.labelsize": small,
        "ytick.labelsize": small,
        "xtick.major.size": 2.5,
        "ytick.major.size": 2.5,
        "savefig.bbox": None,
        "figure.autolayout": False,
        "figure.constrained_layout.use": False,
    }
