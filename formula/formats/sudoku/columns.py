"""Finding the columns of a grid in a table with margins, labels, remarks and spacers."""

import re
from collections.abc import Iterator

from .cells import (
    CELL,
    CELLS,
    DELIMITERS,
    MAX_SIZE,
    SIZES,
    box_shape,
    count_up,
    fields,
    is_clue,
)

_LABEL = re.compile(rf"[0-9]{{3,9}}|{CELL.pattern}")
_MARGIN = 30  # spare columns, at most


def without_margins(texts: list[str], size: int | None) -> Iterator[list[str]]:
    """One version of the text for each choice of columns that could be a sudoku."""
    for delimiter in DELIMITERS:
        table = {n: fields(text, delimiter) for n, text in enumerate(texts) if delimiter in text}
        rows = [row for row in table.values() if _holds_cells(row)]
        if len(set(map(len, rows))) != 1 or (width := len(rows[0])) > MAX_SIZE**2 + _MARGIN:
            continue
        needed = {x for x in range(width) if not _is_spare([row[x] for row in rows])}
        # A number that stands alone may be a title.
        crowded = [row for row in rows if sum(map(is_clue, row)) > 1]
        clues = (row[x] for row in crowded for x in needed if CELL.fullmatch(row[x]))
        largest = max((int(clue) for clue in clues if clue.isdigit()), default=0)
        for side, columns in _selections(width, size):
            if side >= largest and len(columns) < width and needed.issubset(columns):
                cut = {
                    n: [row[x] for x in columns] for n, row in table.items() if len(row) == width
                }
                yield [",".join(cut[n]) if n in cut else text for n, text in enumerate(texts)]


def _holds_cells(row: list[str]) -> bool:
    """False for titles and headers, and for a line that has a whole puzzle in one field."""
    cells = [field for field in row if CELL.fullmatch(field)]
    filled = " ".join(cells).strip().split(" ")
    return (
        len(cells) >= max(4, len(row) - 3)
        and any(map(is_clue, filled))
        and not (len(filled) >= 4 and count_up(filled))
        and not any(len(field) >= 16 and CELLS.fullmatch(field) for field in row)
    )


def _is_spare(column: list[str]) -> bool:
    """Whether it holds nothing but remarks, or labels that count the rows or the puzzles."""
    labels = [field for field in column if field and _LABEL.fullmatch(field)]
    if len(set(labels)) == 1 < len(labels):
        return False
    return not labels or (labels[0] in ("0", "1", "A") and count_up(labels, restarts=True))


def _selections(width: int, size: int | None) -> Iterator[tuple[int, list[int]]]:
    """Sizes with their columns: adjacent, with a spacer between boxes, or a puzzle a row."""
    for side in sorted(SIZES, key=lambda side: side != 9) if size is None else [size]:
        box = box_shape(side)[1]
        shapes = [range(side), [x + x // box for x in range(side)]]
        for shape in shapes + [range(side * side)] * (side > 4):
            for first in range(width - shape[-1] if width <= len(shape) + _MARGIN else 0):
                yield side, [first + x for x in shape]
