"""A table as the report shows it: split into blocks of columns, so that none is cut off."""

from typing import NamedTuple

from ..outputs import TableEntry
from ..tables.table import column_blocks

_WIDEST_BLOCK_EMS = 100  # the page's width on a desktop, in a slightly reduced font
_CHARACTER_EMS = 0.64  # a digit of DejaVu Sans, the widest of the usual system fonts
_PADDING_EMS = 1.3
_ARROW_EMS = 2  # beside the heading that the table is sorted by
_ABOUT_COLUMNS = ("limit (s)", "instances", "runs in a cell")
_LONGEST_LINE = 32  # characters; a longer cell wraps


class ColumnBlock(NamedTuple):
    columns: list[int]
    ems: int  # its estimated width; on a narrower page, report.css reduces the font to fit


class ShownTable(NamedTuple):
    entry: TableEntry
    rows: list[list[str]]  # the first rows of the entry
    best: set[tuple[int, int]]
    blocks: list[ColumnBlock]
    names: int  # the column that stays in view while the table scrolls sideways
    wrapping: set[int]  # the columns with long text
    pinned: set[int]  # the rows about whole columns, which stay when the others sort or filter


def shown_table(entry: TableEntry, most_rows: int) -> ShownTable:
    rows, header = entry.rows[:most_rows], entry.header
    lengths = [max((len(row[j]) for row in rows), default=0) for j in range(len(header))]
    # A heading is bold, and wraps at spaces.
    headings = [1.05 * max(map(len, name.split()), default=0) for name in header]
    widths = [
        _PADDING_EMS + _CHARACTER_EMS * min(max(length, heading), _LONGEST_LINE)
        for length, heading in zip(lengths, headings, strict=True)
    ]
    blocks = [
        ColumnBlock(columns, _ARROW_EMS + round(sum(widths[j] for j in columns)))
        for columns in column_blocks(
            widths, range(entry.keys), _WIDEST_BLOCK_EMS, entry.column_groups
        )
    ]
    names = header.index("encoding") if "encoding" in header else min(entry.keys, 2) - 1
    longest = map(max, lengths, headings)
    wrapping = {j for j, length in enumerate(longest) if length > _LONGEST_LINE}
    pinned = {i for i, row in enumerate(rows) if row[names] in _ABOUT_COLUMNS}
    return ShownTable(entry, rows, set(entry.best), blocks, names, wrapping, pinned)
