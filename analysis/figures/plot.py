"""The frame of a figure: its pages, panels and legend, and saving.

Margins are worked out from the font size, because matplotlib's layout passes and its minor
ticks would take most of the time.
"""

import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import TracebackType

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image

from ..options import Options
from ..outputs import FigureEntry
from .lettering import CHARACTER_EMS, SMALL, printable, settings
from .style import Look

_DOTS_PER_INCH = 200
_WIDE_CHARACTER_EMS = 0.64  # names with many digits or m are wider than the average
_PAGE_INCHES = 8.0  # leaves room for a caption on A4 and letter paper
_PAGE_WIDTHS = 1.25  # a figure wider than that paper is meant for a taller page too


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
    def line_height(self) -> float:
        return self.above + self.height + self.below


class Plot:
    """A figure of exactly the configured width: panels, and below them a legend and a remark.

    Draw and save inside `with Plot(...) as plot`. Panels are meant to share their ranges, since
    only the left ones get tick labels. `left` is the margin in ems; `height` a panel's, in inches.
    The heading and the remark are drawn unless the options leave them to a caption. Panels that do
    not fit on one page go onto further pages, each with the legend.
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
    ) -> None:
        self._most_columns = most_columns
        self._heading, self._square = heading if options.remarks else "", square
        self._context = matplotlib.rc_context(settings(options.font_size))
        self._options, self._titles, self._labels = options, titles, (xlabel, ylabel)
        self._legend, self._remark, self._left, self._height = legend or {}, remark, left, height
        self.pages: list[Figure] = []
        self.panels: list[Axes] = []

    def __enter__(self) -> "Plot":
        self._context.__enter__()
        width, em, grid = self._options.width, self._options.em, self._grid()
        labels = [printable(label) for label in self._legend]
        legend_columns = _legend_columns(labels, width / (SMALL * em))
        remark = textwrap.wrap(printable(self._remark, 2000), int(width / (0.8 * em * 0.55)))
        remark = remark if self._options.remarks else []
        remark_height = (len(remark) + 0.4) * em if remark else 0
        foot = remark_height + (math.ceil(len(labels) / legend_columns) * 1.25 + 0.3) * em
        head = 1.4 * em * bool(self._heading)

        room = max(_PAGE_INCHES, _PAGE_WIDTHS * width) - foot - head
        lines = math.ceil(len(self._titles) / grid.columns)
        pages = math.ceil(lines / max(1, int(room / grid.line_height)))
        on_a_page = math.ceil(lines / pages) * grid.columns
        for start in range(0, len(self._titles), on_a_page):
            titles = self._titles[start : start + on_a_page]
            body = foot + math.ceil(len(titles) / grid.columns) * grid.line_height
            total = body + head
            self.pages.append(page := Figure(figsize=(width, total)))
            self._add_panels(page, titles, grid, body)
            if self._heading:
                heading = printable(self._heading, int(width / em / CHARACTER_EMS))
                page.text(0.5, 1 - 0.3 * em / total, heading, ha="center", va="top")
            if labels:
                self._add_legend(page, labels, legend_columns, foot / total)
            if remark:
                text, size = "\n".join(remark), 0.8 * self._options.font_size
                page.text(0.5, 0.3 * em / total, text, ha="center", va="bottom", size=size)
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        at: TracebackType | None,
    ) -> None:
        self._context.__exit__(kind, error, at)

    def _grid(self) -> _Grid:
        width, em = self._options.width, self._options.em
        left, gap = min(self._left * em, 0.6 * width), 1.3 * em
        most = max(1, min(int((width - left) / (11.5 * em)), self._most_columns))
        columns = math.ceil(len(self._titles) / math.ceil(len(self._titles) / most))
        panel_width = (width - left) / columns - gap
        panel_height = self._height or min(max(0.62 * panel_width, 15 * em), 22 * em)
        left_edge = left
        if self._square:
            panel_width = panel_height = min(panel_width, 20 * em)
            left_edge = (width - columns * (panel_width + gap) + left) / 2
        above, below = (2 if any(self._titles) else 0.8) * em, 3.7 * em
        return _Grid(columns, left_edge, left, gap, panel_width, panel_height, above, below)

    def _add_panels(self, page: Figure, titles: Sequence[str], grid: _Grid, top: float) -> None:
        em, width, total = self._options.em, page.get_figwidth(), page.get_figheight()
        for number, title in enumerate(titles):
            line, column = divmod(number, grid.columns)
            x = grid.left_edge + column * (grid.width + grid.gap)
            y = top - (line + 1) * grid.line_height + grid.below
            axes = page.add_axes((x / width, y / total, grid.width / width, grid.height / total))
            axes.set_title(printable(title, int((grid.width + grid.gap) / em / CHARACTER_EMS)))
            axes.set_xlabel(self._labels[0])
            axes.xaxis.set_label_coords(0.5, -1.9 * em / grid.height)
            axes.set_ylabel("" if column else self._labels[1])
            axes.yaxis.set_label_coords((1.3 * em - grid.left_margin) / grid.width, 0.5)
            axes.tick_params(labelleft=not column)
            self.panels.append(axes)

    def _add_legend(self, page: Figure, labels: list[str], columns: int, top: float) -> None:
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
            text.set_text(label)

    def save(self, folder: Path, name: str, title: str, note: str = "") -> list[FigureEntry]:
        """Write each page as PDF and PNG into `folder`. The first has the name as it is."""
        folder.mkdir(parents=True, exist_ok=True)
        entries = []
        for number, page in enumerate(self.pages, 1):
            stem = name if number == 1 else f"{name}-part-{number}"
            shown = f"{title} (part {number} of {len(self.pages)})" if self.pages[1:] else title
            _write_page(page, folder, stem, shown)
            entries.append(
                FigureEntry(name=stem, title=shown, note=f"{note} {self._remark}".strip())
            )
        return entries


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
    """The most columns that fit, filled as matplotlib fills them: the first are the longer."""
    for columns in range(min(len(labels), 6), 1, -1):
        short, extra = divmod(len(labels), columns)
        starts = [column * short + min(column, extra) for column in range(columns + 1)]
        widest = [max(map(len, labels[a:b])) for a, b in zip(starts, starts[1:], strict=False)]
        if _WIDE_CHARACTER_EMS * sum(widest) + 4.1 * columns - 1.2 <= room_ems:
            return math.ceil(len(labels) / math.ceil(len(labels) / columns))
    return 1
