"""Problems from files and into files, in whichever format."""

import bz2
import gzip
import logging
import lzma
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

from ..errors import InputError, unknown
from ..problem import Problem
from .cnfplus import CnfPlusReader, write_cnfplus
from .dimacs import DimacsReader, uncommented, write_dimacs
from .knf import KnfReader, write_knf
from .opb import OpbReader
from .opb_writer import write_opb
from .text import MAX_TEXT_BYTES, broken, display_name, read_pieces
from .wcnf import WcnfReader

READERS = {
    "cnf": DimacsReader,
    "knf": KnfReader,
    "cnf+": CnfPlusReader,
    "opb": OpbReader,
    "wcnf": WcnfReader,
}
WRITERS = {"cnf": write_dimacs, "knf": write_knf, "cnf+": write_cnfplus, "opb": write_opb}

_ALIASES = {"dimacs": "cnf", "cnfp": "cnf+", "cnfplus": "cnf+", "pb": "opb"}
_COMPRESSORS: dict[str, Callable[[BinaryIO], Any]] = {
    # With no name and no time in it, the same problem gives the same bytes.
    ".gz": lambda file: gzip.GzipFile("", "wb", 6, file, mtime=0),
    ".bz2": partial(bz2.BZ2File, mode="wb"),
    ".xz": partial(lzma.LZMAFile, mode="wb"),
    ".lzma": partial(lzma.LZMAFile, mode="wb", format=lzma.FORMAT_ALONE),
}
_HEADER = re.compile(rb"\s*p\s+(\S+)", re.IGNORECASE)
_SIGNS = {
    "opb": re.compile(rb"\A\s*\*|;"),
    "wcnf": re.compile(rb"^[ \t]*h\s", re.MULTILINE),
    "knf": re.compile(rb"^[ \t]*k\s", re.MULTILINE),
    "cnf+": re.compile(rb"^[-\d \t]*[<>]=\s*-?\d+(\s+0)?[ \t]*$", re.MULTILINE),
}


def read_problem(path: Path | str, format: str | None = None) -> Problem:
    """Read a file, or standard input for "-". The content decides the format, then the name."""
    name, pieces = display_name(path), read_pieces(path)
    if format is None:
        format, pieces = _recognised(pieces, name, format_of(path))
    return READERS[_among(READERS, format)](name).read(pieces)


def write_problem(problem: Problem, path: Path | str | None, format: str | None = None) -> None:
    """Write a file whole or not at all; None and "-" are standard output.

    If neither `format` nor the extension says otherwise, the format is DIMACS CNF, or KNF where
    there are constraints.
    """
    format = format or format_of(path or "-") or ("knf" if problem.constraints else "cnf")
    format = _among(WRITERS, format)
    pieces = WRITERS[format](problem)
    if problem.objective is not None and format != "opb":
        logging.getLogger("cardlab").warning(
            f"{format.upper()} holds no objective and no soft clauses, so they are left out; "
            "OPB keeps them"
        )
    if path is None or str(path) == "-":
        sys.stdout.flush()
        sys.stdout.buffer.writelines(pieces)
        sys.stdout.buffer.flush()
        return
    try:
        write_whole(pieces, Path(path))
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


def format_of(path: Path | str) -> str | None:
    """The format that the extension names, if any."""
    extension = Path(uncompressed_name(path)).suffix[1:].lower()
    extension = _ALIASES.get(extension, extension)
    return extension if extension in READERS else None


def uncompressed_name(path: Path | str) -> str:
    path = Path(path)
    return path.stem if path.suffix.lower() in _COMPRESSORS else path.name


def _among(formats: Iterable[str], format: str) -> str:
    format = _ALIASES.get(format.lower(), format.lower())
    if format in formats:
        return format
    if format in READERS:
        raise InputError(f"{format.upper()} is read but not written; OPB keeps an objective")
    raise unknown("format", format, formats)


def _recognised(
    pieces: Iterator[bytes], name: str, by_name: str | None
) -> tuple[str, Iterator[bytes]]:
    """The format, and all pieces again."""
    seen, size, started = [], 0, False
    for piece in pieces:
        seen.append(piece)
        text = uncommented(piece)
        if not started and (header := _HEADER.match(text)):
            line = 1 + b"".join([*seen[:-1], text[: header.start(1)]]).count(b"\n")
            return _declared(header[1], name, line, by_name), chain(seen, pieces)
        started = started or bool(text.strip())
        shown = next((format for format, sign in _SIGNS.items() if sign.search(text)), None)
        if started and (format := by_name if by_name == "opb" else shown or by_name):
            return format, chain(seen, pieces)
        if (size := size + len(piece)) > MAX_TEXT_BYTES:
            break
    if not started:
        raise InputError(f"{name}: holds no formula")
    # Bare lines of numbers could be clauses, or weights and soft clauses.
    raise InputError(
        f"{name}: cannot tell the format; add a header such as 'p cnf 3 2', "
        "or use the extension .cnf, .knf, .cnfp, .opb or .wcnf"
    )


def _declared(kind: bytes, name: str, line: int, by_name: str | None) -> str:
    format = kind.decode(errors="replace").lower()
    if format not in READERS or format == "opb":
        raise broken(
            name, line, str(unknown("header", format[:20], ["cnf", "knf", "cnf+", "wcnf"]))
        )
    if format == "cnf" and by_name == "wcnf":
        raise broken(name, line, "'p cnf' in a .wcnf file: are the clauses hard or soft?")
    # Some writers of these two formats keep the header of the format that they extend.
    return by_name if format == "cnf" and by_name in ("knf", "cnf+") else format


def write_whole(pieces: Iterable[bytes], path: Path) -> None:
    """Write under another name, then rename, so that no reader meets half a file."""
    compressor = _COMPRESSORS.get(path.suffix.lower(), nullcontext)

    def write(target: Path) -> None:
        with open(target, "wb") as file, compressor(file) as output:
            output.writelines(pieces)

    if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
        return write(path)
    path = path.resolve()
    draft = path.with_name(f".{path.name[:50]}.{os.urandom(4).hex()}.partial")
    try:
        write(draft)
        if path.exists():
            draft.chmod(path.stat().st_mode)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
