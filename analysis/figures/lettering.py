"""The font of the figures, and the settings that go with its size."""

import atexit
import os
import tempfile
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
from fontTools import subset
from matplotlib import font_manager
from matplotlib.text import Text

from ..options import Options
from ..text import code_point, one_line

_FONT = "DejaVu Sans"  # comes with matplotlib, so figures are the same on every machine
_COMMON = "".join(map(chr, range(32, 127))) + "×†·…√−–⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
CHARACTER_EMS = 0.58  # the average width of a character of that font
SMALL = 0.9  # tick labels and legends, relative to the font size
_LEAST_SCALE = 0.7  # how far the font of a long name may shrink
_LONGEST_LABEL = 60


@cache
def _common_font() -> str:
    """Register a copy of the font that has only common characters, and return its name.

    matplotlib parses a font for each PDF. With the whole font, that is a third of a figure's time.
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


def fitted(texts: Sequence[str], room_ems: float) -> tuple[list[str], float]:
    """Names for a place of this width, and the factor by which their font must shrink.

    A name is shortened only if it does not fit in the smallest font.
    """
    longest = max(int(room_ems / (_LEAST_SCALE * CHARACTER_EMS)), 5)
    texts = [printable(text, longest) for text in texts]
    return texts, min(1.0, room_ems / (CHARACTER_EMS * max([1, *map(len, texts)])))


def settings(options: Options) -> Any:
    """For matplotlib: our defaults, then the user's style, then what the layout relies on."""
    size, small = options.font_size, SMALL * options.font_size
    defaults = {
        "axes.titlesize": size,
        "axes.labelsize": size,
        "axes.linewidth": 0.6,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.unicode_minus": False,
        "grid.color": "#ececec",
        "grid.linewidth": 0.5,
        "lines.linewidth": 1.1,
        "lines.markersize": 4.8,
        "lines.markeredgewidth": 0.8,
        "legend.fontsize": small,
        "xtick.labelsize": small,
        "ytick.labelsize": small,
        "xtick.major.size": 2.5,
        "ytick.major.size": 2.5,
    }
    fixed = {
        "font.family": [*_families(options), _FONT],  # the last supplies missing characters
        "font.size": size,
        "text.hinting": "no_hinting",
        "text.parse_math": False,
        "text.usetex": False,
        "axes.formatter.use_mathtext": False,
        "axes.titley": 1.0,
        "pdf.fonttype": 42,
        "savefig.bbox": None,
        "figure.autolayout": False,
        "figure.constrained_layout.use": False,
    }
    return defaults | options.style | fixed


def _families(options: Options) -> list[str]:
    if not options.style.keys() & {"font.family", "font.sans-serif", "font.weight", "font.style"}:
        return [_common_font()]
    return matplotlib.RcParams({"font.family": "sans-serif"} | options.style)["font.family"]


def layout_em(options: Options) -> float:
    """The unit of margins, in inches: the font size, or more if the style enlarges some text."""
    style = matplotlib.RcParams(settings(options))
    scales = {"axes.labelsize": 1, "axes.titlesize": 1.2, "legend.fontsize": SMALL}
    scales |= {"xtick.labelsize": SMALL, "ytick.labelsize": SMALL}
    return max(options.font_size, *(points(style, key) / scales[key] for key in scales)) / 72


def points(style: Any, key: str) -> float:
    """A font size of the settings, where it may be written as a word such as `large`."""
    size = style[key]
    return font_manager.font_scalings[size] * style["font.size"] if isinstance(size, str) else size


def embolden(text: Text) -> None:
    text.set_fontweight("bold")
    if text.get_fontfamily()[0] == _common_font():  # which has no bold
        text.set_fontfamily(_FONT)
