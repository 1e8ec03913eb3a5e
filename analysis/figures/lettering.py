"""The font of the figures, and the settings that go with its size."""

import atexit
import os
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

from fontTools import subset
from matplotlib import font_manager

from ..text import code_point, one_line

_FONT = "DejaVu Sans"  # comes with matplotlib, so figures are the same on every machine
_COMMON = "".join(map(chr, range(32, 127))) + "×†·…√−–⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
CHARACTER_EMS = 0.58
SMALL = 0.9  # tick labels and legends, relative to the font size
_LONGEST_LABEL = 44


@cache
def _common_font() -> str:
    """The name of the font cut down to common characters; the whole one supplies the others.

    Each PDF parses the font that it embeds, which for the whole takes a third of a figure's time.
    """
    handle, file = tempfile.mkstemp(".ttf")
    atexit.register(Path(file).unlink, missing_ok=True)
    options = subset.Options(glyph_names=True, hinting=False, legacy_kern=True, notdef_outline=True)
    options.drop_tables += ["FFTM", "GSUB", "GPOS", "GDEF", "MATH"]
    subsetter = subset.Subsetter(options)
    subsetter.populate(text=_COMMON)
    with subset.load_font(font_manager.findfont(_FONT), options) as font:
        subsetter.subset(font)
        with os.fdopen(handle, "wb") as output:
            font.save(output)
    entry = font_manager.FontEntry(file, name=f"{_FONT} common", size="scalable")
    font_manager.fontManager.ttflist.append(entry)
    return entry.name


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
        "font.family": [_common_font(), _FONT],
        "text.hinting": "no_hinting",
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
