"""Sudoku puzzles from text files: one a line or as grids, among titles and ruling."""

import math
import re
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ..causes import broken, quoted
from ..text import read_text

Grid: TypeAlias = NDArray[np.intp]  # 0 for a blank cell

MAX_SIZE = 64


def box_shape(size: int) -> tuple[int, int]:
    """The height and the width of a box."""
    height = max(d for d in range(1, math.isqrt(size) + 1) if size % d == 0)
    return height, size // height


SIZES = tuple(size for size in range(4, MAX_SIZE + 1) if box_shape(size)[0] > 1)
_SIZE_OF_AREA = {size * size: size for size in SIZES}

_BLANKS = frozenset(".-_*?·")
_COMMENT = re.compile(r"#.*|^\s*(//|%).*")
_SEPARATORS = re.compile(r"[\s,;:|!+/\"'()\[\]\u2500-\u257f]+")
_CELL = re.compile(r"[0-9]{0,2}|[A-Z]|[-._*?·]{1,2}")
_CELLS = re.compile(r"[-0-9A-Z._*?·]+")
_DELIMITERS = ",;\t"
_NUMBER = r"(?:\d\d?(?:\.0+)?)?"
_ROW_OF_FLOATS = re.compile(rf"{_NUMBER}(?:[,;\t ]{_NUMBER}){{3,}}")
_DATE = re.compile(r"\b(\d{4}([-./])\d\d\2\d\d|\d\d?([-./])\d\d?\3\d{4})\b")


class _Line(NamedTuple):
    number: int
    text: str
    cells: list[str]  # empty if the line is neither a row nor a whole puzzle


def read_puzzles(path: Path, size: int | None = None) -> list[Grid]:
    """All puzzles of the file. If `size` is given, they must have it."""
    name, texts = str(path), list(map(_cleaned, read_text(path).split("\n")))
    for delimiter in _DELIMITERS:
        texts = _without_closing(delimiter, texts, size, name)
    lines = _lines(texts)
    whole = _areas(lines, size, name)
    puzzles: list[Grid] = []
    rows: list[_Line] = []
    for line in lines:
        width = len(line.cells)
        if rows and width != len(rows[0].cells):
            _require_title(rows, name, f"line {line.number} is no row of it")
            rows = []
        if width in whole:
            puzzles.append(_grid([line], size, name))
        elif width in SIZES:
            rows.append(line)
            if len(rows) == width:
                puzzles.append(_grid(rows, size, name))
                rows = []
        elif _resembles_cells(line.text):
            cause = f"{quoted(line.text)} is neither a puzzle nor a row of one; count its cells"
            raise broken(name, line.number, cause)
    if rows:
        _require_title(rows, name, "the file ends")
    if not puzzles:
        raise InputError(f"{name}: holds no sudoku")
    return puzzles


def _cleaned(line: str) -> str:
    """Without its comment, and with 3 for the 3.0 that a table with empty cells is saved as."""
    line = _COMMENT.sub("", line.lstrip("\N{ZERO WIDTH NO-BREAK SPACE}")).strip(" ")
    return re.sub(r"\.0+", "", line) if _ROW_OF_FLOATS.fullmatch(line) else line


def _without_closing(delimiter: str, texts: list[str], size: int | None, name: str) -> list[str]:
    """A delimiter that ends every row either closes it, or stands before a blank last cell."""
    split = {number: _fields(text.upper(), delimiter) for number, text in enumerate(texts)}
    rows = {number: row for number, row in split.items() if len(row) > 4 and any(row)}
    if len(set(map(len, rows.values()))) != 1 or any(row[-1] for row in rows.values()):
        return texts
    width = len(rows[min(rows)])
    alike = [number for number, row in split.items() if len(row) == width]
    closes, blank = (
        (cells in _SIZE_OF_AREA and size in (None, _SIZE_OF_AREA[cells]))
        or (cells in SIZES and size in (None, cells) and len(alike) % cells == 0)
        for cells in (width - 1, width)
    )
    if closes and blank and not all(all(row[:-1]) for row in rows.values()):
        cause = f"these rows have {width - 1} cells, or {width} with a blank last one; give 'size'"
        raise broken(name, min(rows) + 1, cause)
    return [
        text.removesuffix(delimiter) if closes and len(split[number]) == width else text
        for number, text in enumerate(texts)
    ]


def _fields(line: str, delimiter: str) -> list[str]:
    """The cells between the delimiters, or none. A spreadsheet leaves blank cells empty."""
    fields = [field.strip(" \"'") for field in line.split(delimiter)]
    return fields if all(map(_CELL.fullmatch, fields)) else []


def _lines(texts: list[str]) -> list[_Line]:
    """The lines that are not empty or ruling."""
    lines = [_Line(n, text.strip(), _cells(text.upper())) for n, text in enumerate(texts, 1)]
    # Dashes or commas alone are an empty row only if other rows write their blanks in that way.
    filled = [line for line in lines if not _is_ruling(line.text)]
    blanks = {(len(line.cells), cell) for line in filled for cell in set(line.cells)}
    return [
        line
        for line in lines
        if not _is_ruling(line.text)
        or (line.cells and all((len(line.cells), cell) in blanks for cell in line.cells))
    ]


def _is_ruling(text: str) -> bool:
    marks = _SEPARATORS.sub("", text)
    return not marks.strip("-=_*~") or ("---" in marks and not marks.strip("-."))


def _cells(line: str) -> list[str]:
    """The cells of a row or of a whole puzzle, or none."""
    for delimiter in _DELIMITERS:
        if _fits(fields := _fields(line, delimiter)):
            return fields
    words = _SEPARATORS.sub(" ", line).split()
    for word in words:
        if _is_meant_as_puzzle(word):
            return list(word) if _fits(list(word)) else []
    if _fits(words) and len(words) > 9 and all(map(_CELL.fullmatch, words)):
        return words
    cells = list("".join(words))
    small = [word for word in words if re.fullmatch(r"[-0-4._*?·]{16}", word)]
    if small and len(cells) < 200:  # beyond that, they are the rows of a puzzle of size 16
        return list(small[0])
    # The groups of a row are equally long, which the words of a title seldom are.
    even = len(set(map(len, words))) == 1 or not any(map(str.isalpha, cells))
    return cells if even and _fits(cells) and not _DATE.fullmatch(line.strip()) else []


def _is_meant_as_puzzle(word: str) -> bool:
    """True also of a damaged puzzle, lest the solution beside it be taken in its place."""
    if not _CELLS.fullmatch(word) or not (len(word) > 40 or abs(len(word) - 36) <= 2):
        return False
    return _fits(list(word)) or sum(not mark.isalpha() for mark in word) > len(word) / 3


def _fits(cells: list[str]) -> bool:
    """Whether these are as many cells as a row or a puzzle has, with letters only in range."""
    size = len(cells) if len(cells) in SIZES else _SIZE_OF_AREA.get(len(cells))
    if size is None or not all(map(_CELL.fullmatch, set(cells))):
        return False
    return all(size > 9 and ord(cell) - ord("A") < size for cell in set(cells) if cell.isalpha())


def _resembles_cells(text: str) -> bool:
    words = _SEPARATORS.sub(" ", _DATE.sub("", text.upper())).split()
    marks = "".join(words).strip("-=*_")
    plain = sum(mark.isdigit() or mark in _BLANKS for mark in marks)
    return plain >= max(7, 0.8 * len(marks)) or any(map(_is_meant_as_puzzle, words))


def _areas(lines: list[_Line], size: int | None, name: str) -> set[int]:
    """The widths at which a line is a whole puzzle: 16 cells may be that, or a row of size 16."""
    areas = set(_SIZE_OF_AREA) - {size}
    for width in areas & set(SIZES) if size is None else ():
        alike = [line for line in lines if len(line.cells) == width]
        digits = [[c for c in line.cells if c.strip("0-._*?·")] for line in alike]
        if any(not c.isdigit() or int(c) > _SIZE_OF_AREA[width] for row in digits for c in row):
            areas.remove(width)
        elif alike and len(alike) % width == 0 and all(len(set(r)) == len(r) for r in digits):
            raise broken(
                name,
                alike[0].number,
                f"this is a puzzle of size {_SIZE_OF_AREA[width]} or a row of size {width}; "
                "give 'size'",
            )
    return areas


def _require_title(rows: list[_Line], name: str, reason: str) -> None:
    """One short line, such as 2024, may be a title. More than that is an unfinished grid."""
    size = len(rows[0].cells)
    if len(rows) > 1 or not (rows[0].text.isalpha() or (size < 8 and rows[0].text.isdigit())):
        cause = f"the grid that starts here has {len(rows)} of its {size} rows, and then {reason}"
        raise broken(name, rows[0].number, cause)


def _grid(lines: list[_Line], wanted: int | None, name: str) -> Grid:
    cells = [cell for line in lines for cell in line.cells]
    size = math.isqrt(len(cells))
    if wanted not in (None, size):
        raise broken(name, lines[0].number, f"a puzzle of size {size}, but 'size' is {wanted}")
    counting = [[str(first + step) for step in range(size - 1)] for first in (0, 1)]
    if not cells[0].isalnum() and cells[1:size] in counting and cells[size::size] in counting:
        raise broken(name, lines[0].number, "rows and columns are numbered; delete those numbers")
    digits = _digits(set(cells), size)
    for line in lines:
        if beyond := [cell for cell in line.cells if digits[cell] > size]:
            hint = "; 0 counts as a digit beside other blanks" if digits.get("0") else ""
            cause = f"{quoted(beyond[0])} is no digit of a sudoku of size {size}{hint}"
            raise broken(name, line.number, cause)
    return np.array([digits[cell] for cell in cells], np.intp).reshape(size, size)


def _digits(symbols: set[str], size: int) -> dict[str, int]:
    """What each symbol stands for. Above size 9, digits run 1-9A-G, 0-9A-F, A-P or 1-16."""
    blank = {symbol: 0 for symbol in symbols if not symbol.isalnum()}
    numbers = {symbol: int(symbol) for symbol in symbols if symbol.isdigit()}
    letters = {symbol: ord(symbol) - ord("A") + 1 for symbol in symbols if symbol.isalpha()}
    if not any(numbers.values()):
        return blank | numbers | letters
    from_zero = size > 9 and bool(blank) and 0 in numbers.values()
    digits = numbers | {symbol: place + 9 for symbol, place in letters.items()}
    return blank | {symbol: digit + from_zero for symbol, digit in digits.items()}
