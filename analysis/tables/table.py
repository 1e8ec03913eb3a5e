"""The content of a table, independent of the format that it is written in."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ..text import count

TOTAL = "total"  # the key of a section's last row, which sums up the others


class Cell(NamedTuple):
    """Readers see `text`. CSV gets the unrounded `value` instead, if there is one."""

    text: str
    value: float | None = None
    best: bool = False
    parts: tuple["Cell", ...] = ()  # if the text holds several numbers, a cell for each
    competes: bool = True  # whether it may be marked best; false if some of its runs crashed


Row = Sequence[Cell | str]


def number(value: float) -> Cell:
    return Cell(count(value), value)


def mark_best(cells: Iterable[Cell], highest: bool = False) -> list[Cell]:
    """Mark the cells that print the same as the best value. If all do, mark none."""
    cells = list(cells)
    rivals = [cell for cell in cells if cell.competes]
    valued = [(cell.value, cell.text) for cell in rivals if cell.value is not None]
    if not valued:
        return cells
    best = (max if highest else min)(valued)[1]
    if all(cell.text == best for cell in rivals):
        return cells
    return [c._replace(best=c.competes and c.value is not None and c.text == best) for c in cells]


@dataclass(frozen=True)
class Table:
    """`name` is the file stem. The first `keys` columns say what a row is about.

    If the table is split to fit the page, each part repeats the keys. With `sections`, LaTeX prints
    the first key as a heading above its rows. If the other cells hold several numbers, `parts`
    names them, and CSV gives each its own column.
    """

    name: str
    title: str
    header: Sequence[str]
    rows: Sequence[Row]
    note: str = ""
    keys: int = 1
    sections: bool = False
    parts: Sequence[str] = ()
    in_heading: Sequence[str] = ()  # columns that LaTeX prints in the headings of sections
    column_groups: Sequence[int] = ()  # how many columns in turn stay together, after the keys
    may_shrink: float = 1  # by how much LaTeX may scale it down before it is split
    csv: "Table | None" = None  # a table with more columns, which is written as CSV in its place

    def caption(self, experiment: str) -> str:
        return f"{self.title}, experiment {experiment}"

    @cached_property
    def cells(self) -> list[list[Cell]]:
        return [[Cell(c) if isinstance(c, str) else c for c in row] for row in self.rows]

    @cached_property
    def flush_left(self) -> list[bool]:
        """Which columns are aligned left: those of plain strings, and keys without numbers."""
        return [
            all(row[j].value is None for row in self.cells)
            if j < self.keys
            else all(isinstance(row[j], str) for row in self.rows)
            for j in range(len(self.header))
        ]


def column_blocks(
    widths: Sequence[float], keys: range, room: float, column_groups: Sequence[int] = ()
) -> list[list[int]]:
    """Split a table that is wider than `room`. Each part has the keys and some other columns."""
    others = iter(range(keys.stop, len(widths)))
    units = [list(itertools.islice(others, size)) for size in column_groups]
    units += [[j] for j in others]
    room = max(room - sum(widths[j] for j in keys), room / 3)
    for step in range(len(units), 0, -1):
        blocks = [sum(units[start : start + step], []) for start in range(0, len(units), step)]
        even = step == math.ceil(len(units) / len(blocks))
        if step == 1 or (even and all(sum(widths[j] for j in b) <= room for b in blocks)):
            return [[*keys, *block] for block in blocks]
    return [list(keys)]
