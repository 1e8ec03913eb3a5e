"""Reading and writing problems, in the format that the caller or the file names."""

import os
import re
import sys
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

from ..cnf import Formula
from ..errors import InputError, public, unknown, warn
from ..problem import Objective, Problem
from .causes import foreign_file
from .cnfplus import write_cnfplus
from .compression import compressor, uncompressed_name
from .dimacs import DimacsReader, write_dimacs
from .knf import write_knf
from .opb.reader import OpbReader
from .opb.writer import write_opb
from .recognition import recognised
from .saving import write_whole
from .text import display_name, read_pieces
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
            format, pieces = recognised(pieces, name, by_name, maxsat)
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
