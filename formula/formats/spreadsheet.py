"""A CSV file with named columns, as people and spreadsheets save it."""

import csv
import re
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from .causes import broken
from .text import display_name, read_text

_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 200  # lines; a title, a few remarks and empty rows stay far below this


class Sheet(NamedTuple):
    header: list[str]
    rows: dict[int, list[str]]  # by the line on which each starts; as long as the header
    delimiter: str


def read_sheet(
    path: Path | str, required: Collection[str], optional: Collection[str] = ()
) -> Sheet:
    """The rows below the header, without empty rows and without spaces around the cells.

    The header is the first line that names the required columns, so titles may stand above it.
    Those and the optional columns may be spelt as in "CPU seconds" for `cpu_seconds`.
    """
    name, lines = display_name(path), read_text(path).split("\n")
    start, delimiter = _find_header(lines, required, name)
    text = (f"{line}\n" for line in lines[start:])
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True)
    rows, line = {}, start + 1
    try:
        first = [cell.strip() for cell in next(reader)]
        header = [_plain(c) if _plain(c) in {*required, *optional} else c for c in first]
        if twice := [column for column in (*required, *optional) if header.count(column) > 1]:
            raise csv.Error(f"the header names the column `{twice[0]}` twice")
        if lacking := [column for column in required if column not in header]:
            raise csv.Error(f"the header lacks `{lacking[0]}`; check its quotes")
        line = start + reader.line_num + 1
        for row in reader:
            cells = list(map(str.strip, row))
            if any(cells[len(header) :]):
                raise csv.Error(f"this row has {len(cells)} cells, and the header {len(header)}")
            remark = row[:1] and cells[0].startswith("#") and not any(cells[1:])
            if any(cells) and cells != first and not remark:  # joined files repeat the header
                rows[line] = (cells + [""] * len(header))[: len(header)]
            line = start + reader.line_num + 1
    except csv.Error as error:
        raise broken(name, line, str(error)) from None
    return Sheet(header, rows, delimiter)


def _plain(heading: str) -> str:
    return re.sub(r"[\s_-]+", "_", heading.strip(" \t\xa0\ufeff\u200b\"'#").lower())


def _find_header(lines: list[str], required: Collection[str], name: str) -> tuple[int, str]:
    """Its position and its delimiter. If there is none, the error is about the closest line."""
    candidates = [
        ([column for column in required if column not in headings], at, delimiter)
        for at, line in enumerate(lines[:_HEADER_WITHIN])
        if line.strip()
        for delimiter in _DELIMITERS
        for headings in [set(map(_plain, line.split(delimiter)))]
    ]
    if not candidates:
        raise InputError(f"{name} is empty; it needs the columns {', '.join(required)}")
    lacking, at, delimiter = min(candidates, key=lambda each: len(each[0]))
    if lacking:
        columns = f"column{'s' * (len(lacking) > 1)} {', '.join(lacking)}"
        raise broken(
            name, at + 1, f"the header lacks the {columns}; it needs {', '.join(required)}"
        )
    return at, delimiter
