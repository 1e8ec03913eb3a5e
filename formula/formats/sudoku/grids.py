"""Reading sudoku puzzles, one a line or as grids, among titles and ruled lines."""

import math
import re
from itertools import groupby
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ..causes import broken, is_invisible, quoted
from ..text import read_text
from .cells import SIZE_OF_AREA, SIZES, Line, clashes, damaged_cell, lines_of, resembles_cells
from .columns import without_margins
from .rows import UncertainError, grids_of

Grid: TypeAlias = NDArray[np.intp]  # 0 for a blank cell

_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]).*|^\s*(//|%).*")  # #REF! is a spreadsheet's error
_FLOAT = re.compile(
    r'(?<![^,;\t "])(\d\d?\.0+|\d(\.0+)?[eE]\+00?|\d(\.\d0*)?[eE]\+0?1)(?![^,;\t "])'
)
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_NAN = re.compile(r"(?<![^,;\t])(?:nan|NaN|NA)(?![^,;\t])")


def read_puzzles(path: Path, size: int | None = None) -> list[Grid]:
    """All puzzles of the file. If `size` is given, they must have it."""
    name, texts = str(path), list(map(_cleaned, read_text(path).split("\n")))
    readings: dict[bytes, list[Grid]] = {}
    errors: list[InputError] = []
    for version in [*without_margins(texts, size), texts]:
        try:
            puzzles = _puzzles(version, size, name)
            readings[b"|".join(grid.tobytes() for grid in puzzles)] = puzzles
        except InputError as error:
            errors.append(error)
    for doubt in (error for error in errors if isinstance(error, UncertainError)):
        if doubt.size == 9 or not any(map(_is_usual, readings.values())):
            raise doubt
    if not readings:
        raise errors[0]
    return _certain(list(readings.values()), size, name)


def _certain(readings: list[list[Grid]], size: int | None, name: str) -> list[Grid]:
    """The only reading, or the only one in which most puzzles have no clues that clash."""
    if len(readings) > 1:
        readings = [*filter(_is_usual, readings)] or [*filter(_mostly_sound, readings)] or readings
    sizes = sorted({len(puzzles[0]) for puzzles in readings})
    if len(sizes) > 1:
        choices = " or ".join(map(str, sizes))
        raise InputError(f"{name}: with its empty columns, the size may be {choices}; give 'size'")
    if len(readings) > 1:
        raise InputError(f"{name}: cannot tell which columns are the grid's; delete the others")
    # Columns of labels, or grids side by side, make a table look like a larger sudoku.
    if (
        size is None
        and sizes[0] > 9
        and sizes[0] not in (16, 25)
        and not _mostly_sound(readings[0])
    ):
        raise InputError(
            f"{name}: read in size {sizes[0]}, its clues clash; delete what stands beside the "
            "grids, or give 'size' if that is right"
        )
    return readings[0]


def _is_usual(puzzles: list[Grid]) -> bool:
    """Whether these are valid 9 by 9 puzzles. An empty tenth column is then a margin."""
    return len(puzzles[0]) == 9 == max(grid.max() for grid in puzzles) and _mostly_sound(puzzles)


def _mostly_sound(puzzles: list[Grid]) -> bool:
    return 2 * sum(clashes(grid.astype(str).tolist()) for grid in puzzles) <= len(puzzles)


def _cleaned(line: str) -> str:
    """The line without its comment, and with 3 for the 3.0 that pandas writes."""
    if not line.isascii():
        line = "".join(" " * c.isspace() if is_invisible(c) else c for c in line)
        line = line.translate(_FULL_WIDTH)
    line = _COMMENT.sub("", line).strip(" ")
    return _NAN.sub("", _FLOAT.sub(lambda number: f"{float(number[0]):.0f}", line))


def _puzzles(texts: list[str], size: int | None, name: str) -> list[Grid]:
    lines = lines_of(texts)
    whole = _areas(lines, size, name)
    widths = {len(line.cells) for line in lines} - whole
    for line in lines:
        if not line.cells and (cell := damaged_cell(line.text, widths)):
            raise broken(name, line.number, f"{quoted(cell)} is neither a digit nor a blank")
    runs = [list(run) for _, run in groupby(lines, key=lambda line: len(line.cells))]
    puzzles: list[Grid] = []
    for run, following in zip(runs, [*runs[1:], None], strict=False):
        if (width := len(run[0].cells)) in whole:
            puzzles += [_grid([line], size, name) for line in run]
        elif width in SIZES:
            reason = ""
            if following:
                reason = f"line {following[0].number}, {quoted(following[0].text)}, is no row of it"
            puzzles += [_grid(rows, size, name) for rows in grids_of(run, name, reason)]
        elif line := next((line for line in run if resembles_cells(line.text)), None):
            cause = f"{quoted(line.text)} is neither a puzzle nor a row of one; count its cells"
            raise broken(name, line.number, cause)
    if not puzzles:
        raise InputError(f"{name}: holds no sudoku")
    return puzzles


def _areas(lines: list[Line], size: int | None, name: str) -> set[int]:
    """The widths at which a line is a whole puzzle: 16 cells may be that, or a row of size 16."""
    areas = set(SIZE_OF_AREA) - {size}
    for width in areas & set(SIZES) if size is None else ():
        alike = [line for line in lines if len(line.cells) == width]
        digits = [[c for c in line.cells if c.strip("0-._*?·")] for line in alike]
        if any(not c.isdigit() or int(c) > SIZE_OF_AREA[width] for row in digits for c in row):
            areas.remove(width)
        elif alike and len(alike) % width == 0 and all(len(set(r)) == len(r) for r in digits):
            raise broken(
                name,
                alike[0].number,
                f"this is a puzzle of size {SIZE_OF_AREA[width]} or a row of size {width}; "
                "give 'size'",
            )
    return areas


def _grid(lines: list[Line], wanted: int | None, name: str) -> Grid:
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
