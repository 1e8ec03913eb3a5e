"""The frame of a figure: its pages, panels and legend, and saving.

Margins are computed from the font size, because matplotlib's automatic layout is slow.
"""

import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from types import TracebackType
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.artist import Artist, getp
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image

from ..options import Options
from ..outputs import FigureEntry
from .lettering import CHARACTER_EMS, SMALL, fitted, layout_em, printable, settings
from .style import GREY_DOT, GREY_LINE, Look, ShownEncodings
from .svg import marked_svg

_DOTS_PER_INCH = 200
_WIDE_CHARACTER_EMS = 0.64  # names with many digits or m are wider than the average
_LEGEND_HANDLE_EMS = 4.1  # the sample of a line, with the space around it
_PAGE_INCHES = 8.0  # leaves room for a caption on A4 and letter paper
_PAGE_WIDTHS = 1.25  # a wider figure may be this many times as tall as it is wide


@dataclass(frozen=True)
class _Grid:
    """Where panels go, in inches."""

    columns: int
    left_edge: float
    left_margin: float
    gap: float
    width: float
    height: float
    above: float
    below: float

    @property
    def row_height(self) -> float:
        return self.above + self.height + self.below


class _CurvePart(NamedTuple):
    """Something drawn for an encoding, or a reference line such as the time limit."""

    label: str
    kind: str  # its CSS class in the report
    artist: Artist
    look: Look  # how it looks when the encoding is named


class Plot:
    """A figure of exactly the configured width: panels, and below them a legend and a remark.

    Draw and save inside `with Plot(...) as plot`. The panels should share their ranges, since only
    the left ones get tick labels. Panels that do not fit on one page continue on further pages.

    `left` is the left margin in ems, and `height` is a panel's height in inches. A figure of curves
    gives `shown` and draws with `curve`; its `legend` then holds only the lines that are no
    encodings, and the report lets the reader choose among the curves.
    """

    def __init__(
        self,
        options: Options,
        titles: Sequence[str] = ("",),
        xlabel: str = "",
        ylabel: str = "",
        legend: Mapping[str, Look] | None = None,
        remark: str = "",
        left: float = 6.4,
        height: float | None = None,
        heading: str = "",
        square: bool = False,
        most_columns: int = 4,
        shown: ShownEncodings | None = None,
    ) -> None:
        self.options, self._em = options, layout_em(options)
        self._context = matplotlib.rc_context(settings(options))
        self._shown = shown or ShownEncodings({}, {})
        self._legend = self._shown.legend() | dict(legend or {})
        self._titles, self._labels, self._remark = titles, (xlabel, ylabel), remark
        self._heading = heading if options.remarks else ""
        self._grid = self._arranged(left, height, square, most_columns)
        self._parts: list[_CurvePart] = []
        self._foot = 0.0  # the height of the legend and the remark, in inches
        self.pages: list[Figure] = []
        self.panels: list[Axes] = []

    def __enter__(self) -> "Plot":
        self._context.__enter__()
        width, em, grid = self.options.width, self._em, self._grid
        labels, scale = fitted(list(self._legend), width / (SMALL * em) - _LEGEND_HANDLE_EMS)
        legend_columns = _legend_columns(labels, width / (SMALL * em))
        remark = printable(f"{self._shown.remark} {self._remark}".strip(), 2000)
        lines = textwrap.wrap(remark, int(width / (0.8 * em * 0.55))) * self.options.remarks
        self._foot = foot = em * (
            math.ceil(len(labels) / legend_columns) * 1.25 + 0.3 + len(lines) + 0.4 * bool(lines)
        )
        head = 1.4 * em * bool(self._heading)

        room = max(_PAGE_INCHES, _PAGE_WIDTHS * width) - foot - head
        rows = math.ceil(len(self._titles) / grid.columns)
        pages = math.ceil(rows / max(1, int(room / grid.row_height)))
        on_a_page = math.ceil(rows / pages) * grid.columns
        for start in range(0, len(self._titles), on_a_page):
            titles = self._titles[start : start + on_a_page]
            body = foot + math.ceil(len(titles) / grid.columns) * grid.row_height
            total = body + head
            self.pages.append(page := Figure(figsize=(width, total)))
            self._add_panels(page, titles, body)
            if self._heading:
                heading = printable(self._heading, int(width / em / CHARACTER_EMS))
                page.text(0.5, 1 - 0.3 * em / total, heading, ha="center", va="top")
            if labels:
                self._add_legend(page, labels, scale, legend_columns, foot / total)
            if lines:
                text, size = "\n".join(lines), 0.8 * self.options.font_size
                page.text(0.5, 0.3 * em / total, text, ha="center", va="bottom", size=size)
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        at: TracebackType | None,
    ) -> None:
        self._context.__exit__(kind, error, at)

    def _arranged(self, left: float, height: float | None, square: bool, most: int) -> _Grid:
        width, em = self.options.width, self._em
        left, gap = min(left * em, 0.6 * width), 1.3 * em
        most = max(1, min(int((width - left) / (11.5 * em)), most))
        columns = math.ceil(len(self._titles) / math.ceil(len(self._titles) / most))
        panel_width = (width - left) / columns - gap
        panel_height = height or min(max(0.62 * panel_width, 15 * em), 22 * em)
        left_edge = left
        if square:
            panel_width = panel_height = min(panel_width, 20 * em)
            left_edge = (width - columns * (panel_width + gap) + left) / 2
        above, below = (2 if any(self._titles) else 0.8) * em, 3.7 * em
        return _Grid(columns, left_edge, left, gap, panel_width, panel_height, above, below)

    def _add_panels(self, page: Figure, titles: Sequence[str], top: float) -> None:
        em, grid, width, total = self._em, self._grid, page.get_figwidth(), page.get_figheight()
        for number, title in enumerate(titles):
            row, column = divmod(number, grid.columns)
            x = grid.left_edge + column * (grid.width + grid.gap)
            y = top - (row + 1) * grid.row_height + grid.below
            axes = page.add_axes((x / width, y / total, grid.width / width, grid.height / total))
            for text, words, room in (
                (axes.set_title(""), title, grid.width + grid.gap),
                (axes.xaxis.label, self._labels[0], grid.width + grid.gap),
                (axes.yaxis.label, "" if column else self._labels[1], grid.height + em),
            ):
                (words,), scale = fitted([words], room / em)
                text.set(text=words, size=scale * float(text.get_fontsize()))
            axes.xaxis.set_label_coords(0.5, -1.9 * em / grid.height)
            axes.yaxis.set_label_coords((1.3 * em - grid.left_margin) / grid.width, 0.5)
            axes.tick_params(labelleft=not column)
            self.panels.append(axes)

    def _add_legend(
        self, page: Figure, labels: list[str], scale: float, columns: int, top: float
    ) -> None:
        legend = page.legend(
            [Line2D([], [], **look) for look in self._legend.values()],
            ["?"] * len(labels),  # some versions drop a label that starts with an underscore
            loc="upper center",
            bbox_to_anchor=(0.5, top),
            ncols=columns,
            frameon=False,
            borderpad=0,
            borderaxespad=0,
            labelspacing=0.3,
            columnspacing=1.2,
            handlelength=2.4,
            handletextpad=0.5,
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set(text=label, size=scale * float(text.get_fontsize()))

    def names(self, encoding: str) -> bool:
        return encoding in self._shown.named

    def named_curves(self, axes: Axes) -> list[np.ndarray]:
        """The points of each named encoding's curve in this panel."""
        named = [p.artist for p in self._parts if p.kind != "detail" and self.names(p.label)]
        return [np.asarray(line.get_xydata()) for line in axes.lines if line in named]

    def colour(self, encoding: str) -> Any:
        return (self._shown.named | self._shown.grey)[encoding]["color"]

    def curve(self, axes: Axes, label: str, points: np.ndarray, step: int = 1, **more: Any) -> None:
        """Draw an encoding, or another line of the legend. The curve breaks where y is NaN.

        Its ends and every `step`-th point get a marker.
        """
        encodings = self._shown.named | self._shown.grey
        if label not in encodings:
            (line,) = axes.plot(*points.T, **self._legend[label], **more)
            return self._parts.append(_CurvePart(label, "reference", line, {}))
        drawn = np.pad(np.isfinite(points[:, 1]), 1)
        first, last = drawn[1:-1] & ~drawn[:-2], drawn[1:-1] & ~drawn[2:]
        # Curves that coincide get their markers at different points.
        offset = list(encodings).index(label) * step // max(len(self._shown.named), 1) % step
        look = encodings[label] | {
            "markevery": first | last | (np.arange(len(last)) % step == offset)
        }
        grey = GREY_DOT | GREY_LINE | {"linestyle": "-", "markevery": first & last, "zorder": 1}
        (line,) = axes.plot(*points.T, **(look if self.names(label) else grey), **more)
        kind = "dots" if (first & last == drawn[1:-1]).all() else "curve"
        self._parts.append(_CurvePart(label, kind, line, look))

    def attach(self, encoding: str, artist: Artist) -> None:
        """Add a detail to the encoding's curve. It is hidden while the curve is grey."""
        artist.set_visible(self.names(encoding))
        self._parts.append(_CurvePart(encoding, "detail", artist, {"visible": True}))

    def save(self, folder: Path, name: str, title: str, note: str = "") -> list[FigureEntry]:
        """Write each page into `folder` as PDF and PNG. Later pages are `name-part-2` and so on."""
        folder.mkdir(parents=True, exist_ok=True)
        entries = []
        for number, page in enumerate(self.pages, 1):
            stem = name if number == 1 else f"{name}-part-{number}"
            shown = f"{title} (part {number} of {len(self.pages)})" if self.pages[1:] else title
            _write_page(page, folder, stem, shown)
            svg = self._svg(page, f"{folder.parent.name}/{stem}")
            words = f"{note} {self._remark}".strip()
            entries.append(FigureEntry(name=stem, title=shown, note=words, svg=svg))
        return entries

    def _svg(self, page: Figure, salt: str) -> str:
        """The panels with every curve in its own look. The report greys those not chosen."""
        parts = [part for part in self._parts if part.artist.figure is page]
        if not parts:
            return ""
        marks, changes = {}, []
        for number, (label, kind, artist, look) in enumerate(parts):
            artist.set_gid(f"part-{number}")
            grey = label in self._shown.grey
            marks[f"part-{number}"] = label, kind + " grey" * grey
            changes += [(artist, look | {"zorder": artist.zorder})] * grey
        below = [*page.legends, *(text for text in page.texts if text.get_position()[1] < 0.5)]
        with _changed([*changes, *((artist, {"visible": False}) for artist in below)]):
            return marked_svg(page, marks, self._foot, salt)


@contextmanager
def _changed(changes: Sequence[tuple[Artist, Look]]) -> Iterator[None]:
    before = [(artist, {key: getp(artist, key) for key in look}) for artist, look in changes]
    for artist, look in changes:
        artist.update(look)
    yield
    for artist, look in before:
        artist.update(look)


def _write_page(page: Figure, folder: Path, name: str, title: str) -> None:
    page.savefig(folder / f"{name}.pdf", metadata={"CreationDate": None, "Title": title})
    page.set_dpi(_DOTS_PER_INCH)
    pixels, size = FigureCanvasAgg(page).print_to_buffer()
    # With a palette, a plot takes a quarter of the bytes, and less time to write.
    image = Image.frombuffer("RGBX", size, pixels, "raw", "RGBX", 0, 1).convert("RGB")
    image = image.quantize(256, Image.Quantize.FASTOCTREE)
    # The palette averages the background with the faint grid; make it white again.
    image.putpalette([255 if level > 248 else level for level in image.getpalette() or ()])
    image.save(folder / f"{name}.png", dpi=(_DOTS_PER_INCH, _DOTS_PER_INCH))


def _legend_columns(labels: list[str], room_ems: float) -> int:
    """The most columns that fit. matplotlib gives the first columns any extra entries."""
    for columns in range(min(len(labels), 6), 1, -1):
        short, extra = divmod(len(labels), columns)
        starts = [column * short + min(column, extra) for column in range(columns + 1)]
        widest = [max(map(len, labels[a:b])) for a, b in zip(starts, starts[1:], strict=False)]
        if _WIDE_CHARACTER_EMS * sum(widest) + _LEGEND_HANDLE_EMS * columns - 1.2 <= room_ems:
            return math.ceil(len(labels) / math.ceil(len(labels) / columns))
    return 1
