"""Telling the format of a file: from its header, from its first lines, or from its name."""

import re
from collections.abc import Iterator
from itertools import chain

from ..errors import InputError, unknown
from .causes import broken, decoded, foreign_line, odd_character, quoted
from .statements import uncommented
from .text import MAX_TEXT_BYTES

_HEADER_KINDS = ("cnf", "knf", "cnf+", "wcnf")
_HEADER = re.compile(rb"\s*p\s+(\S+)", re.IGNORECASE)
_SIGNATURES = {
    "opb": re.compile(rb"\A\s*\*|;|[A-Za-z]\w*[ \t]*[<>]?=[ \t]*[-+]?\d+[ \t]*$", re.MULTILINE),
    "wcnf": re.compile(rb"^[ \t]*h\s", re.MULTILINE),
    "knf": re.compile(rb"^[ \t]*[kg]\s", re.MULTILINE),
    "cnf+": re.compile(rb"^[-\d \t]*[<>=]?=\s*-?\d+(\s+0)?[ \t]*$", re.MULTILINE),
}


def recognised(
    pieces: Iterator[bytes], name: str, by_name: str | None, maxsat: bool
) -> tuple[str, Iterator[bytes]]:
    """The format, and an iterator over all pieces from the start."""
    seen, size, first, line = [], 0, b"", 1
    for piece in pieces:
        seen.append(piece)
        text = uncommented(piece)
        if not first:
            line += text.count(b"\n", 0, len(text) - len(text.lstrip()))
            first = text.lstrip().partition(b"\n")[0]
        if _HEADER.match(first) and not (by_name == "opb" and re.search(rb"[=;]", first)):
            return _declared(first, name, line, by_name, maxsat), chain(seen, pieces)
        # The lines of WCNF can look like those of CNF+ with one more literal.
        if first and (by_name == "opb" or (by_name == "wcnf" and b";" not in first)):
            return by_name, chain(seen, pieces)
        shown = (format for format, sign in _SIGNATURES.items() if sign.search(text))
        if first and (format := next(shown, by_name)):
            return format, chain(seen, pieces)
        if (size := size + len(piece)) > MAX_TEXT_BYTES:
            break
    if not first and by_name in ("wcnf", "opb"):
        return by_name, iter(seen)
    if not first:
        raise InputError(f"{name}: holds no formula")
    if odd_character(decoded(first)):
        raise broken(name, line, f"expected a header, found {quoted(first)}")
    if cause := foreign_line(first):
        raise broken(name, line, cause)
    # Bare lines of numbers could be clauses, or weights and soft clauses.
    raise InputError(
        f"{name}: cannot tell the format; add a header such as 'p cnf 3 2', "
        "or use the extension .cnf, .knf, .cnfp, .opb or .wcnf"
    )


def _declared(header: bytes, name: str, line: int, by_name: str | None, maxsat: bool) -> str:
    format = decoded(header.split()[1]).lower().replace("wcnf+", "wcnf")
    if odd_character(format):
        raise broken(name, line, f"expected a header, found {quoted(header)}")
    if format not in _HEADER_KINDS:
        misspelt = unknown("header", format[:20], _HEADER_KINDS)
        raise broken(name, line, foreign_line(header) or str(misspelt))
    if format == "cnf" and by_name == "wcnf" and not maxsat:
        raise broken(name, line, "'p cnf' in a .wcnf file: are the clauses hard or soft?")
    # Some writers of these two formats keep the header of the format that they extend.
    return by_name if format == "cnf" and by_name in ("knf", "cnf+") else format
