"""A table, apart from the formats that it is written in."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ..text import count


class Cell(NamedTuple):
    """`text` is for people. CSV gets `value`, unrounded, where there is one."""

    text: str
    value: float | None = None
    best: bool = False
    parts: tuple["Cell", ...] = ()  # where the text holds several numbers
    competes: bool = True  # false where a crash left it without all of its runs


Row = Sequence[Cell | str]


def number(value: float) -> Cell:
    return Cell(count(value), value)


def mark_best(cells: Iterable[Cell], highest: bool = False) -> list[Cell]:
    """The cells, with those bold that print the same as the best value, unless all do."""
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
    may_shrink: float = 1  # by how much LaTeX may scale it down before it is split
    csv: "Table | None" = None  # a table with more columns, which is written as CSV in its place

    def caption(self, experiment: str) -> str:
        return f"{self.title}, experiment {experiment}"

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


def column_blocks(widths: Sequence[float], keys: range, room: float) -> list[list[int]]:
    """Split a table that is wider than `room`. Each part has the keys and some other columns."""
    others = list(range(keys.stop, len(widths)))
    room = max(room - sum(widths[j] for j in keys), room / 3)
    for step in range(len(others), 0, -1):
        blocks = [others[start : start + step] for start in range(0, len(others), step)]
        even = step == math.ceil(len(others) / len(blocks))
        if step == 1 or (even and all(sum(widths[j] for j in b) <= room for b in blocks)):
            return [[*keys, *block] for block in blocks]
    return [list(keys)]
