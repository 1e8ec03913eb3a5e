"""A table, and how it is written as CSV, Markdown and LaTeX."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from ..options import Options
from ..text import for_csv, for_markdown
from .latex import floats


class Cell(NamedTuple):
    """`text` is for people. CSV gets `value`, unrounded, where there is one."""

    text: str
    value: float | None = None
    best: bool = False
    parts: tuple["Cell", ...] = ()  # where the text holds several numbers


Row = Sequence[Cell | str]


def mark_best(cells: Iterable[Cell], highest: bool = False) -> list[Cell]:
    """The cells, with those bold that print the same as the best value, unless all do."""
    cells = list(cells)
    valued = [(cell.value, cell.text) for cell in cells if cell.value is not None]
    if not valued:
        return cells
    best = (max if highest else min)(valued)[1]
    if all(cell.text == best for cell in cells):
        return cells
    return [cell._replace(best=cell.value is not None and cell.text == best) for cell in cells]


@dataclass(frozen=True)
class Table:
    """`name` is the file stem. The first `keys` columns say what a row is about.

    LaTeX repeats those in each part of a table that is split to fit the page. With `sections`,
    it prints the first of them as a heading over its rows. CSV spreads each later column over
    `parts`, if the table names any.
    """

    name: str
    title: str
    header: Sequence[str]
    rows: Sequence[Row]
    note: str = ""
    keys: int = 1
    sections: bool = False
    parts: Sequence[str] = ()

    def write(self, folder: Path, options: Options | None = None) -> dict[str, Any]:
        """Write the three files into `folder`, and return the entry for analysis.json."""
        folder.mkdir(parents=True, exist_ok=True)
        latex = self.latex((options or Options()).width)
        for suffix, text in ("csv", self.csv()), ("md", self.markdown()), ("tex", latex):
            (folder / f"{self.name}.{suffix}").write_text(text, encoding="utf-8", newline="")
        cells = self.cells
        return {
            "name": self.name,
            "title": self.title,
            "note": self.note,
            "header": list(self.header),
            "rows": [[cell.text for cell in row] for row in cells],
            "best": [[i, j] for i, row in enumerate(cells) for j, c in enumerate(row) if c.best],
        }

    def csv(self) -> str:
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        header, rows, keys = list(self.header), list(map(list, self.cells)), self.keys
        if self.parts:
            header[keys:] = [f"{name} {part}" for name in header[keys:] for part in self.parts]
            for row in rows:
                row[keys:] = [p for c in row[keys:] for p in c.parts or [c] * len(self.parts)]
        writer.writerow(map(for_csv, header))
        writer.writerows(map(_csv_cell, row) for row in rows)
        return text.getvalue()

    def markdown(self) -> str:
        def line(texts: Iterable[str]) -> str:
            return f"| {' | '.join(texts)} |"

        def marked(cell: Cell) -> str:
            return f"**{for_markdown(cell.text)}**" if cell.best else for_markdown(cell.text)

        lines = [f"### {for_markdown(self.title)}", "", line(map(for_markdown, self.header))]
        lines.append(line(":--" if left else "--:" for left in self.flush_left))
        lines += [line(map(marked, row)) for row in self.cells]
        return "\n".join(lines + (["", for_markdown(self.note)] if self.note else [])) + "\n"

    def latex(self, width: float = Options().width) -> str:
        return floats(self, width)

    @cached_property
    def cells(self) -> list[list[Cell]]:
        return [[Cell(c) if isinstance(c, str) else c for c in row] for row in self.rows]

    @cached_property
    def flush_left(self) -> list[bool]:
        """Columns of plain strings are text, and so are keys that hold no number."""
        return [
            all(row[j].value is None for row in self.cells)
            if j < self.keys
            else all(isinstance(row[j], str) for row in self.rows)
            for j in range(len(self.header))
        ]


def _csv_cell(cell: Cell) -> str:
    if cell.value is None:
        return for_csv(cell.text)
    return str(int(cell.value)) if float(cell.value).is_integer() else f"{cell.value:.12g}"
