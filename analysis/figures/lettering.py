"""The font of the figures, the settings that go with its size, and fitting names into a place."""

import atexit
import logging
import os
import re
import tempfile
import textwrap
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
from fontTools import agl, subset
from matplotlib import font_manager
from matplotlib.axes import Axes

from ..options import Options, matching
from ..text import code_point, one_line

_FONT = "DejaVu Sans"  # comes with matplotlib, so figures are the same on every machine
_COMMON = "".join(map(chr, range(32, 127))) + "×†·…√−–⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
CHARACTER_EMS = 0.58  # the average width of a character of that font
SMALL = 0.9  # tick labels and legends, relative to the font size
_LEAST_SCALE = 0.7  # how far the font of a long name may shrink
_LONGEST_LABEL = 60
_MOST_WIDTH_FOR_NAMES = 0.45  # as a share of the figure's width
_MOST_TALL_ROWS = 20  # up to here, a row has room for two small lines


@cache
def _font_copy(source: str, characters: str) -> str:
    """Register a copy of the font file that has only these characters, and return its name."""
    logging.getLogger("fontTools").setLevel(logging.ERROR)  # it warns of the dates in old fonts
    handle, file = tempfile.mkstemp(".ttf")
    atexit.register(Path(file).unlink, missing_ok=True)
    options = subset.Options(glyph_names=True, hinting=False, legacy_kern=True, notdef_outline=True)
    options.drop_tables += ["FFTM", "GSUB", "GPOS", "GDEF", "MATH", "PCLT"]
    subsetter = subset.Subsetter(options)
    subsetter.populate(text=characters)
    with subset.load_font(source, options) as font:
        subsetter.subset(font)
        with os.fdopen(handle, "wb") as output:
            font.save(output)
    entry = font_manager.FontEntry(file, name=f"{Path(source).stem} subset", size="scalable")
    font_manager.fontManager.ttflist.append(entry)
    return entry.name


def _common_font() -> str:
    """matplotlib parses a font for each PDF. With the whole font, that is a third of the time."""
    return _font_copy(font_manager.findfont(_FONT), _COMMON)


def _without_false_glyphs(family: str) -> str:
    """matplotlib's Computer Modern fonts are in TeX's encoding, where _ is an accent and < is ¡.

    Without those glyphs, the next font of the list supplies the characters.
    """
    properties = font_manager.FontProperties(family=[family])
    try:
        file = font_manager.findfont(properties, fallback_to_default=False)
    except ValueError:  # not installed, of which reading the style has warned
        return _FONT
    if not re.fullmatch(r"cm[a-z]+10", Path(file).stem):
        return family
    font = font_manager.get_font(file)
    names = {chr(code): font.get_glyph_name(glyph) for code, glyph in font.get_charmap().items()}
    return _font_copy(file, "".join(c for c, name in names.items() if agl.toUnicode(name) == c))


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
        "image.cmap": "cividis",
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
        "path.simplify_threshold": 0.2,  # of a point in a PDF; it thins long cactus curves
        "axes.prop_cycle": "cycler(color='k')",  # the style's is for the encodings alone
        "lines.marker": "None",
        "legend.frameon": False,
        "legend.borderpad": 0,
        "legend.borderaxespad": 0,
        "legend.labelspacing": 0.3,
        "legend.columnspacing": 1.2,
        "legend.handlelength": 2.4,
        "legend.handletextpad": 0.5,
        "legend.numpoints": 1,
        "savefig.bbox": None,
        "savefig.dpi": "figure",
        "figure.autolayout": False,
        "figure.constrained_layout.use": False,
    }
    return defaults | options.style | fixed


def _families(options: Options) -> list[str]:
    if not options.style.keys() & {"font.family", "font.sans-serif", "font.weight", "font.style"}:
        return [_common_font()]
    with matplotlib.rc_context(matplotlib.RcParams({"font.family": "sans-serif"} | options.style)):
        return list(map(_without_false_glyphs, matplotlib.rcParams["font.family"]))


def layout_em(options: Options) -> float:
    """The unit of margins, in inches: the font size, or more if the style enlarges some text."""
    style = matplotlib.RcParams(settings(options))
    scales = {"axes.labelsize": 1, "axes.titlesize": 1.2, "legend.fontsize": SMALL}
    scales |= {"xtick.labelsize": SMALL, "ytick.labelsize": SMALL}
    return max(options.font_size, *(_points(style, key) / scales[key] for key in scales)) / 72


def _points(style: Any, key: str) -> float:
    """A font size of the settings, where it may be written as a word such as `large`."""
    size = style[key]
    return font_manager.font_scalings[size] * style["font.size"] if isinstance(size, str) else size


class RowNames:
    """The names of encodings down the left side of a panel, in a font in which they fit."""

    def __init__(self, options: Options, labels: Sequence[str]) -> None:
        room = _MOST_WIDTH_FOR_NAMES * options.width / layout_em(options) / SMALL
        self._names = {e: _row_name(e, room, len(labels) <= _MOST_TALL_ROWS) for e in labels}
        self._bold = matching(options.highlight, labels)
        self.ems = min(SMALL * CHARACTER_EMS * max(map(len, labels)), SMALL * room)

    def draw(self, axes: Axes, rows: Mapping[float, str], scale: float = 1) -> None:
        """`rows` has the labels by their height. They are texts, as ticks are slow to make."""
        axes.set_yticks([])
        size = scale * _points(matplotlib.rcParams, "ytick.labelsize")
        beside, va, ha = axes.get_yaxis_text1_transform(3)
        for y, label in rows.items():
            name, own_scale = self._names[label]
            text = axes.text(0, y, name, transform=beside, va=va, ha=ha, size=size * own_scale)
            if label in self._bold:  # the copy of the font has no bold
                families = [f for f in text.get_fontfamily() if f != _common_font()]
                text.set(fontweight="bold", fontfamily=families)


def _row_name(label: str, room_ems: float, may_wrap: bool) -> tuple[str, float]:
    """The text and the scale of its font. Two lines are better than a shortened name."""
    (text,), scale = fitted([label], room_ems)
    if text == printable(label) or not may_wrap:
        return text, scale
    whole = printable(label, 2 * len(text))
    lines = textwrap.wrap(whole, len(text))
    return "\n".join(lines if len(lines) == 2 else [whole[: len(text)], whole[len(text) :]]), scale
