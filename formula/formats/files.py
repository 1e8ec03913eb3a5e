"""Reading and writing problems: choosing the format, and replacing files safely."""

import os
import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

from ..cnf import Formula
from ..errors import InputError, public, unknown, warn
from ..problem import Objective, Problem
from .causes import broken, decoded, foreign_file, foreign_line, odd_character, quoted
from .cnfplus import write_cnfplus
from .compression import compressor, uncompressed_name
from .dimacs import DimacsReader, write_dimacs
from .knf import write_knf
from .opb.reader import OpbReader
from .opb.writer import write_opb
from .statements import uncommented
from .text import MAX_TEXT_BYTES, display_name, read_pieces
from .wcnf import WcnfReader, write_wcnf

READERS = {
    **{kind: partial(DimacsReader, kind=kind) for kind in DimacsReader.kinds},
    "opb": OpbReader,
    "wcnf": WcnfReader,
}
WRITERS = {
    "cnf": write_dimacs,
    "knf": write_knf,
    "cnf+": write_cnfplus,
    "opb": write_opb,
    "opb-old": partial(write_opb, old=True),
    "wcnf": write_wcnf,
    "wcnf-old": partial(write_wcnf, header=True),
}

_ALIASES = {
    "dimacs": "cnf",
    "cnfp": "cnf+",
    "cnfplus": "cnf+",
    "pb": "opb",
    "wcnf+": "wcnf",
    "wcnfp": "wcnf",
}
_FOREIGN_EXTENSIONS = re.compile(
    r"\.(wbo|lp|mps|smt2?|a[ai]g|[fm]zn|[gim]cnf|dnf|json|xml|ya?ml|[ct]sv|xlsx?|pdf|npy|pkl)"
)
_HEADER = re.compile(rb"\s*p\s+(\S+)", re.IGNORECASE)
_SIGNATURES = {
    "opb": re.compile(rb"\A\s*\*|;|[A-Za-z]\w*[ \t]*[<>]?=[ \t]*[-+]?\d+[ \t]*$", re.MULTILINE),
    "wcnf": re.compile(rb"^[ \t]*h\s", re.MULTILINE),
    "knf": re.compile(rb"^[ \t]*[kg]\s", re.MULTILINE),
    "cnf+": re.compile(rb"^[-\d \t]*[<>=]?=\s*-?\d+(\s+0)?[ \t]*$", re.MULTILINE),
}


@public
def read_problem(path: Path | str, format: str | None = None, *, maxsat: bool = False) -> Problem:
    """Read a file, or standard input for "-". The content decides the format, then the name.

    With `maxsat`, the clauses of a DIMACS CNF file are soft, with weight 1.
    """
    name, pieces = display_name(_checked(path)), read_pieces(path)
    first = next(pieces, b"")
    pieces = chain([first], pieces)
    try:
        if format is None:
            by_name = format_of(path)
            format, pieces = _recognised(pieces, name, by_name, maxsat)
        format = _among(READERS, format)
        problem = READERS[format](name).read(pieces)
    except InputError:
        if language := foreign_file(first[:20_000]):
            raise InputError(f"{name}: cardlab does not read this file: it is {language}") from None
        raise
    if not maxsat or problem.objective is not None:
        return problem
    if format != "cnf" or problem.constraints:
        raise InputError(f"{name}: only the clauses of a 'p cnf' file can be taken as soft")
    hard = Formula(problem.cnf.num_variables)
    return replace(problem, cnf=hard, objective=Objective(soft=problem.cnf))


@public
def write_problem(
    problem: Problem | Formula, path: Path | str | None, format: str | None = None
) -> None:
    """Write a file, leaving no partial file after a failure; None and "-" are standard output.

    Unless `format` or the extension names another, the format is DIMACS CNF for clauses alone,
    KNF for cardinality constraints, and OPB for weighted ones.
    """
    if isinstance(problem, Formula):
        problem = Problem(problem)
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem or a Formula, not {type(problem).__name__}")
    path = "-" if path is None else _checked(path)
    format = output_format(path, format) or _simplest_format(problem)
    pieces = WRITERS[format](problem)
    if problem.objective is not None and format in DimacsReader.kinds:
        warn(
            f"{format.upper()} holds no objective and no soft clauses, so they are left out; "
            "OPB and WCNF keep them"
        )
    if str(path) == "-":
        return _print(pieces)
    try:
        write_whole(pieces, Path(path))
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


def output_format(path: Path | str | None, format: str | None = None) -> str | None:
    """The requested format, if any. Refuses an extension that cardlab cannot write."""
    path = Path(path or "-")
    compressor(path)
    extension, by_name = Path(uncompressed_name(path)).suffix, format_of(path)
    if _FOREIGN_EXTENSIONS.fullmatch(extension.lower()):
        raise InputError(
            f"{path}: cardlab writes no {extension} files; use .cnf, .knf, .cnfp, .opb or .wcnf"
        )
    return by_name if format is None else _among(WRITERS, format)


def _simplest_format(problem: Problem) -> str:
    if any(constraint.weights for constraint in problem.constraints):
        return "opb"
    return "knf" if problem.constraints else "cnf"


def format_of(path: Path | str) -> str | None:
    """The format that the extension names, if any."""
    extension = Path(uncompressed_name(path)).suffix[1:].lower()
    extension = _ALIASES.get(extension, extension)
    return extension if extension in READERS else None


def _checked(path: object) -> Path | str:
    text = os.fspath(path) if isinstance(path, os.PathLike) else path
    if not isinstance(text, str) or not text or "\0" in text:
        raise InputError(f"expected the path of a file, not {path!r}")
    return text


def _among(formats: Iterable[str], format: str) -> str:
    name = str(format).lower()
    if (name := _ALIASES.get(name, name)) not in formats:
        raise unknown("format", format, formats)
    return name


def _print(pieces: Iterable[bytes]) -> None:
    if not hasattr(sys.stdout, "buffer"):  # as in a notebook
        return sys.stdout.writelines(piece.decode() for piece in pieces)
    sys.stdout.flush()
    sys.stdout.buffer.writelines(pieces)
    sys.stdout.buffer.flush()


def _recognised(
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
    if format not in READERS or format == "opb":
        misspelt = unknown("header", format[:20], ["cnf", "knf", "cnf+", "wcnf"])
        raise broken(name, line, foreign_line(header) or str(misspelt))
    if format == "cnf" and by_name == "wcnf" and not maxsat:
        raise broken(name, line, "'p cnf' in a .wcnf file: are the clauses hard or soft?")
    # Some writers of these two formats keep the header of the format that they extend.
    return by_name if format == "cnf" and by_name in ("knf", "cnf+") else format


def write_whole(pieces: Iterable[bytes], path: Path) -> None:
    """Write under another name, then rename, so that no reader sees half a file."""
    compressed = compressor(path)

    def write(target: Path) -> None:
        with open(target, "wb") as file, compressed(file) as output:
            for piece in pieces:
                output.write(piece)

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
