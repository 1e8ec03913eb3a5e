"""Splitting one line of text into the cells of a sudoku."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

MAX_SIZE = 64


def box_shape(size: int) -> tuple[int, int]:
    """The height and the width of a box."""
    height = max(d for d in range(1, math.isqrt(size) + 1) if size % d == 0)
    return height, size // height


SIZES = tuple(size for size in range(4, MAX_SIZE + 1) if box_shape(size)[0] > 1)
SIZE_OF_AREA = {size * size: size for size in SIZES}
DELIMITERS = ",;\t|"
CELL = re.compile(r"[0-9]{0,2}|[A-Z]|[-._*?·]{1,2}")
CELLS = re.compile(r"[-0-9A-Z._*?·]+")

_BLANKS = frozenset(".-_*?·")
_SEPARATORS = re.compile(r"[\s,;:|!+/\"'()\[\]\u2500-\u257f]+")
_DATE = re.compile(r"\b(\d{4}([-./])\d\d\2\d\d|\d\d?([-./])\d\d?\3\d{4})\b")


class Line(NamedTuple):
    number: int
    text: str
    cells: list[str]  # empty if the line is neither a row nor a whole puzzle


def is_clue(cell: str) -> bool:
    return cell.isalnum() and bool(cell.strip("0"))


def clashes(rows: Sequence[Sequence[str]]) -> bool:
    """Whether a row, column or box holds a clue twice, or a number is too large."""
    height, width = box_shape(size := len(rows))
    places = []
    for y, row in enumerate(rows):
        for x, cell in enumerate(row):
            if is_clue(cell):
                if cell.isdigit() and int(cell) > size:
                    return True
                places += [(cell, y, -1), (cell, -1, x), (cell, y // height, x // width)]
    return len(set(places)) < len(places)


def count_up(labels: Sequence[str], restarts: bool = False) -> bool:
    """Whether these are consecutive numbers or letters, as the labels of columns and rows are."""
    if not all(label.isdigit() or (len(label) == 1 and label.isalpha()) for label in labels):
        return False
    numbers = [int(label) if label.isdigit() else ord(label) for label in labels]
    return all(b == a + 1 or (restarts and b in (0, 1, ord("A"))) for a, b in pairwise(numbers))


def fields(line: str, delimiter: str) -> list[str]:
    return [field.strip(" \"'") for field in line.upper().split(delimiter)]


def bare(text: str) -> str:
    """The text without the quotes and empty fields that a spreadsheet puts around it."""
    return text.strip(DELIMITERS + " \"'")


def lines_of(texts: list[str]) -> list[Line]:
    """The lines, without empty ones and horizontal rules such as ---+---."""
    lines = [Line(n, text, _cells(text.upper())) for n, text in enumerate(texts, 1)]
    # Dashes or commas alone are an empty row only if other rows write their blanks in that way.
    filled = [line for line in lines if not is_ruling(line.text)]
    blanks = {(len(line.cells), cell) for line in filled for cell in set(line.cells)}
    return [
        line
        for line in lines
        if not is_ruling(line.text)
        or (line.cells and all((len(line.cells), cell) in blanks for cell in line.cells))
    ]


def is_ruling(text: str) -> bool:
    marks = _SEPARATORS.sub("", text)
    return not marks.strip("-=_*~") or ("---" in marks and not marks.strip("-."))


def resembles_cells(text: str) -> bool:
    words = _SEPARATORS.sub(" ", _DATE.sub("", text.upper())).split()
    marks = "".join(words).strip("-=*_")
    plain = sum(mark.isdigit() or mark in _BLANKS for mark in marks)
    return (
        plain >= max(7, 0.8 * len(marks))
        or any(map(_is_meant_as_puzzle, words))
        or (len(words) > 1 and _has_empty_cells(text))
    )


def damaged_cell(line: str, widths: set[int]) -> str | None:
    """The faulty field of a line that would otherwise be a row, or None for a title."""
    for row in (line.split(delimiter) for delimiter in DELIMITERS if delimiter in line):
        filled = [field for field in (field.strip(" \"'") for field in row) if field]
        odd = [field for field in filled if not CELL.fullmatch(field) or field.isalpha()]
        if len(row) in widths and len(odd) == 1 and (len(filled) > 2 or odd[0][0] == "#"):
            return odd[0]
    return None


def _has_empty_cells(line: str) -> bool:
    """Whether this is a row of a table, whose cells would shift if the empty ones were skipped."""
    rows = (fields(line.strip("|"), delimiter) for delimiter in DELIMITERS if delimiter in line)
    return any("" in row[:-1] and len(row) > 3 and all(map(CELL.fullmatch, row)) for row in rows)


def _cells(line: str) -> list[str]:
    """The cells of a row or of a whole puzzle, or none."""
    for delimiter in DELIMITERS:
        if delimiter in line and _fits(row := fields(line, delimiter)):
            return row
    if _has_empty_cells(line.replace("||", "|")):
        return []
    words = _SEPARATORS.sub(" ", line).split()
    for word in words:
        if _is_meant_as_puzzle(word):
            return list(word) if _fits(list(word)) else []
    if _fits(words) and len(words) > 9:
        return words
    cells = list("".join(words))
    small = [word for word in words if re.fullmatch(r"[-0-4._*?·]{16}", word)]
    if small and len(cells) < 200:  # beyond that, they are the rows of a puzzle of size 16
        return list(small[0])
    # The groups of a row are equally long, which the words of a title seldom are.
    even = len(set(map(len, words))) == 1 or not any(map(str.isalpha, cells))
    return cells if even and _fits(cells) and not _DATE.fullmatch(bare(line)) else []


def _is_meant_as_puzzle(word: str) -> bool:
    """Also true of a damaged puzzle, so that the solution beside it is not read instead."""
    if not CELLS.fullmatch(word) or not (len(word) > 40 or abs(len(word) - 36) <= 2):
        return False
    return _fits(list(word)) or sum(not mark.isalpha() for mark in word) > len(word) / 3


def _fits(cells: list[str]) -> bool:
    """Whether these cells make a row or a whole puzzle, and their letters are in range."""
    size = len(cells) if len(cells) in SIZES else SIZE_OF_AREA.get(len(cells))
    if size is None or not all(map(CELL.fullmatch, set(cells))):
        return False
    return all(size > 9 and ord(cell) - ord("A") < size for cell in set(cells) if cell.isalpha())
