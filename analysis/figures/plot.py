"""The frame of a figure: its pages, panels and legend, and saving."""

import io
import math
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.text import Text
from PIL import Image

from ..options import Options
from ..outputs import FigureEntry
from .lettering import CHARACTER_EMS, SMALL, fitted, layout_em, printable, settings
from .style import GREY_DOT, GREY_LINE, Look, ShownEncodings
from .svg import marked_svg

_DOTS_PER_INCH = 200
_PAGE_INCHES = 8.0  # leaves room for a caption on A4 and letter paper
_PAGE_WIDTHS = 1.25  # a wider figure may be this many times as tall as it is wide
_LEGEND_HANDLE_EMS = 4.1  # the sample of a line, with the space around it
_Y_LABELS_EMS = 5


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

    `height` is a panel's height in inches, and `least_ems` its least width. `names_ems` is the
    width of the names beside each panel, if its rows have names. A figure of curves gives `shown`
    and draws with `curve`; its `legend` then holds only the lines that are no encodings, and the
    report lets the reader choose among the curves.
    """

    def __init__(
        self,
        options: Options,
        titles: Sequence[str] = ("",),
        xlabel: str = "",
        ylabel: str | Sequence[str] = "",
        legend: Mapping[str, Look] | None = None,
        remark: str = "",
        height: float | None = None,
        heading: str = "",
        square: bool = False,
        least_ems: float = 13,
        names_ems: float = 0,
        shown: ShownEncodings | None = None,
    ) -> None:
        self.options, self._em = options, layout_em(options)
        self._context = matplotlib.rc_context(settings(options))
        self._shown = shown or ShownEncodings({}, {})
        self._legend = self._shown.legend() | dict(legend or {})
        self._titles, self._xlabel, self._ylabel, self._remark = titles, xlabel, ylabel, remark
        self._heading, self._square = heading * options.remarks, square
        room = options.width / self._em - (1 if names_ems else _Y_LABELS_EMS)
        most = max(1, min(int(room / (least_ems + names_ems)), 4))
        self._columns = math.ceil(len(titles) / math.ceil(len(titles) / most))
        self.panel_ems = room / self._columns - names_ems
        tall = min(self.panel_ems - 2, 20) if square else min(max(0.6 * self.panel_ems, 15), 22)
        self._height = height or tall * self._em
        self._parts: list[_CurvePart] = []
        self._foot = 0.0  # the height of the legend and the remark, in inches
        self.pages: list[Figure] = []
        self.panels: list[Axes] = []

    def __enter__(self) -> "Plot":
        self._context.__enter__()
        page, head = self._new_page(), 1.6 * self._em * bool(self._heading)
        row = self._height + self._em * (2 + 1.4 * bool(self._xlabel) + 1.6 * any(self._titles))
        room = max(_PAGE_INCHES, _PAGE_WIDTHS * self.options.width) - self._foot - head
        row, rows = min(row, max(room, room / 2 + 2)), math.ceil(len(self._titles) / self._columns)
        pages = math.ceil(rows / max(1, int(room / row)))
        on_a_page = math.ceil(rows / pages) * self._columns
        for start in range(0, len(self._titles), on_a_page):
            page, count = self._new_page() if start else page, len(self._titles[start:][:on_a_page])
            grid = page.add_gridspec(math.ceil(count / self._columns), self._columns)
            page.set_figheight(head + grid.nrows * row + self._foot)
            for place in range(count):
                self._add_panel(page.add_subplot(grid[place]), leftmost=place % grid.ncols == 0)
        return self

    def __exit__(self, *failure: Any) -> None:
        self._context.__exit__(*failure)

    def _new_page(self) -> Figure:
        """A page with its heading, legend and remark, whose height is not yet set."""
        width, em = self.options.width, self._em
        self.pages.append(page := Figure(figsize=(width, 1), dpi=_DOTS_PER_INCH))
        FigureCanvasAgg(page)
        if self._heading:
            self._fit(page.suptitle("", size="medium"), self._heading, width / em)
        remark, self._foot = printable(f"{self._shown.remark} {self._remark}".strip(), 2000), 0
        if remark and self.options.remarks:
            # matplotlib can wrap text too, but it measures every word again for each file.
            size, inches = 0.8 * self.options.font_size, page.dpi_scale_trans
            remark = textwrap.fill(remark, int(width / (0.8 * em * 0.55)), break_on_hyphens=False)
            text = page.text(width / 2, em / 3, remark, size=size, ha="center", transform=inches)
            self._foot = text.get_window_extent().y1 / page.dpi + em / 3
        if self._legend:
            self._foot = self._add_legend(page).get_window_extent().y1 / page.dpi + em / 3
        return page

    def _add_legend(self, page: Figure) -> Artist:
        room = self.options.width / (SMALL * self._em)
        labels, scale = fitted(list(self._legend), room - _LEGEND_HANDLE_EMS)
        # matplotlib does not choose the number of columns. This many fit, even of the longest.
        lengths = np.sort([len(label) for label in labels])[::-1]
        widths = np.cumsum(CHARACTER_EMS * lengths + _LEGEND_HANDLE_EMS)
        rows = math.ceil(len(labels) / max(int((widths <= room).sum()), 1))
        legend = page.legend(
            [Line2D([], [], **look) for look in self._legend.values()],
            ["?"] * len(labels),  # some versions drop a label that starts with an underscore
            loc="lower center",
            bbox_to_anchor=(self.options.width / 2, self._foot + self._em / 5),
            bbox_transform=page.dpi_scale_trans,
            ncols=math.ceil(len(labels) / rows),
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set(text=label, size=scale * float(text.get_fontsize()))
        return legend

    def _add_panel(self, axes: Axes, leftmost: bool) -> None:
        number, ylabel = len(self.panels), self._ylabel
        ylabel = ylabel * leftmost if isinstance(ylabel, str) else ylabel[number]
        width = self._height / self._em + 1 if self._square else self.panel_ems
        self._fit(axes.set_title(""), self._titles[number], width)
        self._fit(axes.xaxis.label, self._xlabel, width)
        self._fit(axes.yaxis.label, ylabel, self._height / self._em + 1)
        axes.tick_params(labelleft=leftmost)
        axes.set_box_aspect(1 if self._square else None)
        self.panels.append(axes)

    @staticmethod
    def _fit(text: Text, words: str, room_ems: float) -> None:
        """Two lines are better than a much smaller font."""
        halves = textwrap.wrap(words, len(words) * 2 // 3 + 1, break_long_words=False)
        cramped = fitted([words], room_ems)[1] < SMALL and len(halves) == 2
        lines, scale = fitted(halves if cramped else [words], room_ems)
        text.set(text="\n".join(lines), size=scale * float(text.get_fontsize()))

    def names(self, encoding: str) -> bool:
        return encoding in self._shown.named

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
        if not (first & last).any():
            grey["marker"] = "None"  # even a marker that is never drawn takes time
        (line,) = axes.plot(*points.T, **(look if self.names(label) else grey), **more)
        kind = "dots" if (first & last == drawn[1:-1]).all() else "curve"
        self._parts.append(_CurvePart(label, kind, line, look))

    def attach(self, encoding: str, artist: Artist) -> None:
        """Add a detail to the encoding's curve, in its colour. It is grey while the curve is."""
        look = {"color": self.colour(encoding)}
        artist.update(look if self.names(encoding) else {"color": GREY_LINE["color"], "zorder": 1})
        self._parts.append(_CurvePart(encoding, "detail", artist, look))

    def save(self, folder: Path, name: str, title: str, note: str = "") -> list[FigureEntry]:
        """Write each page into `folder` as PDF and PNG. Later pages are `name-part-2` and so on."""
        folder.mkdir(parents=True, exist_ok=True)
        entries = []
        for number, page in enumerate(self.pages, 1):
            stem = name if number == 1 else f"{name}-part-{number}"
            shown = f"{title} (part {number} of {len(self.pages)})" if self.pages[1:] else title
            self._lay_out(page)
            _write_page(page, folder, stem, shown)
            svg = self._svg(page, f"{folder.parent.name}/{stem}")
            words = f"{note} {self._remark}".strip()
            entries.append(FigureEntry(name=stem, title=shown, note=words, svg=svg))
        return entries

    def _lay_out(self, page: Figure) -> None:
        """Once for all three formats. As the page's own engine, it would run again for each."""
        foot = self._foot / page.get_figheight()
        ConstrainedLayoutEngine(rect=(0, foot, 1, 1 - foot), compress=self._square).execute(page)

    def _svg(self, page: Figure, salt: str) -> str:
        """The panels with every curve in its own look. The report greys those not chosen.

        This changes the page, so it comes after the files.
        """
        parts = [part for part in self._parts if part.artist.figure is page]
        if not parts:
            return ""
        marks = {}
        for number, (label, kind, artist, look) in enumerate(parts):
            artist.set_gid(f"part-{number}")
            if grey := label in self._shown.grey:
                artist.update(look | {"zorder": artist.zorder})
            marks[f"part-{number}"] = label, kind + " grey" * grey
        for legend in page.legends:
            legend.set_visible(False)
        for text in page.texts:
            text.set_visible(text.get_text() == page.get_suptitle())
        return marked_svg(page, marks, self._foot, salt)


def _write_page(page: Figure, folder: Path, name: str, title: str) -> None:
    page.savefig(pixels := io.BytesIO(), format="rgba")
    for axes in page.axes:  # or each further format would measure all tick labels again
        for axis in axes.xaxis, axes.yaxis:
            placed = axis.label.get_transform() - axes.transAxes
            axis.set_label_coords(*placed.transform(axis.label.get_position()))
    size = page.canvas.get_width_height()
    # With a palette, a plot takes a quarter of the bytes, and less time to write.
    image = Image.frombuffer("RGBX", size, pixels.getvalue(), "raw", "RGBX", 0, 1).convert("RGB")
    image = image.quantize(256, Image.Quantize.FASTOCTREE)
    # The palette averages the background with the faint grid; make it white again.
    image.putpalette([255 if level > 248 else level for level in image.getpalette() or ()])
    image.save(folder / f"{name}.png", dpi=(_DOTS_PER_INCH, _DOTS_PER_INCH))
    page.savefig(folder / f"{name}.pdf", metadata={"CreationDate": None, "Title": title})
