"""DIMACS CNF, and what the formats derived from it share: comments, header and clauses."""

import logging
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..cnf import Literals
from ..errors import InputError, UnsupportedError
from ..problem import Problem
from .digits import clause_lines
from .text import MAX_TEXT_BYTES, broken, quoted
from .tokens import AT_LEAST, HARD, HUGE, Tokens

Positions: TypeAlias = NDArray[np.intp]

# Solvers allocate for every variable up to the largest, so a stray digit could fill the memory.
MAX_FILE_VARIABLE = 2**28 - 1

_COMMENT = re.compile(rb"^[ \t]*[cC#].*|[ \t][c#](?!\S).*", re.MULTILINE)
_HEADER = re.compile(rb"p\s+(\S+)((?:\s+\d{1,100})+)\s*", re.IGNORECASE)
_MAY_END_STATEMENT = re.compile(rb"[\s+-]0+(?!\S)|\A0|=")
_SATLIB_END = re.compile(rb"^[ \t]*%[ \t]*$", re.MULTILINE)


def uncommented(piece: bytes) -> bytes:
    """The lines without their comments."""
    if b"c" in piece or b"C" in piece or b"#" in piece:
        piece = _COMMENT.sub(b"", piece)
    return piece if piece.isascii() else piece.replace("\N{NO-BREAK SPACE}".encode(), b" ")


class DimacsReader:
    """Reads one file. A statement is a clause or, in a derived format, a constraint."""

    kinds: ClassVar[tuple[str, ...]] = ("cnf",)  # what may follow the p of the header
    header_numbers: ClassVar[tuple[int, ...]] = (2,)
    header_expected: ClassVar[bool] = True

    def __init__(self, name: str) -> None:
        self.name = name
        self.problem = Problem()
        self.header: list[int] = []
        self._header_line = 0

    def ends(self, tokens: Tokens) -> Positions:
        """The position of the last word of each statement."""
        return np.flatnonzero(tokens.values == 0)

    def add(self, tokens: Tokens, ends: Positions) -> None:
        """Add whole statements to the problem."""
        self.problem.cnf.add_block(self.literals(tokens), len(ends))

    def statements(self) -> int:
        return self.problem.cnf.num_clauses + len(self.problem.constraints)

    def literals(self, tokens: Tokens, other: Positions | None = None) -> Literals:
        """The words as literals, with 0 at the `other` positions. Their variables then exist."""
        values = tokens.values
        if other is not None:
            values = values.copy()
            values[other] = 0
        largest = max(int(values.max()), -int(values.min()))
        if largest > MAX_FILE_VARIABLE:
            position = int(np.argmax(np.abs(values) > MAX_FILE_VARIABLE))
            raise tokens.error(position, _no_literal(int(values[position]), tokens.word(position)))
        self.problem.cnf.num_variables = max(self.problem.cnf.num_variables, largest)
        return values.astype(np.int32)

    def read(self, pieces: Iterable[bytes]) -> Problem:
        line, body = self._read_header(map(uncommented, pieces))
        rest, lone_zero = bytearray(), 0
        for piece in self._until_satlib_end(body):
            if len(rest) > MAX_TEXT_BYTES:
                raise broken(self.name, line, "the clause that starts here does not end")
            # Reading an open clause again with every piece would take quadratic time.
            if rest and not _MAY_END_STATEMENT.search(piece):
                rest += piece
                continue
            tokens = Tokens(bytes(rest) + piece, self.name, line)
            ends = self.ends(tokens)
            rest[:], line = tokens.cut(int(ends[-1]) + 1 if len(ends) else 0)
            if len(ends):
                self.add(tokens, ends)
                lone_zero = 0 if tokens.values[-2:].any() else tokens.line(ends[-1])
        if rest:
            cause = "the file ends inside this clause; is it truncated, or a closing 0 missing?"
            raise broken(self.name, line, cause)
        self._check_counts(lone_zero)
        return self.problem

    def _read_header(self, pieces: Iterator[bytes]) -> tuple[int, Iterator[bytes]]:
        """Gives the text after the header, and the line at which that starts."""
        line = 1
        for piece in pieces:
            text = piece.lstrip()
            line += piece.count(b"\n", 0, len(piece) - len(text))
            if text[:1] in (b"p", b"P"):
                header, _, text = text.partition(b"\n")
                self._parse_header(header, line)
                return line + 1, chain([text], pieces)
            if text:
                return line, chain([text], pieces)
        raise InputError(f"{self.name}: holds no formula")

    def _parse_header(self, header: bytes, line: int) -> None:
        match = _HEADER.fullmatch(header)
        kind = match[1].lower().decode(errors="replace") if match else ""
        if not match or kind not in self.kinds or len(match[2].split()) not in self.header_numbers:
            expected = f"'p {self.kinds[0]} VARIABLES CLAUSES'"
            raise broken(self.name, line, f"expected {expected}, found {quoted(header)}")
        self.header, self._header_line = list(map(int, match[2].split())), line
        if self.header[0] > MAX_FILE_VARIABLE:
            cause = f"{self.header[0]:,} variables are above the limit of {MAX_FILE_VARIABLE:,}"
            raise broken(self.name, line, cause)
        self.problem.cnf.num_variables = self.header[0]

    def _until_satlib_end(self, pieces: Iterator[bytes]) -> Iterator[bytes]:
        """SATLIB closes with a line of % and a line of 0. Any other % is left to be refused."""
        for piece in pieces:
            if b"%" in piece and (end := _SATLIB_END.search(piece)):
                after = b""
                for text in chain([piece[end.end() :]], pieces):
                    if (after := after + text.strip()) not in (b"", b"0"):
                        break
                else:
                    piece = piece[: end.start()]
            yield piece

    def _check_counts(self, lone_zero: int) -> None:
        warn = logging.getLogger("cardlab").warning
        if not self.header:
            if self.header_expected:
                warn(f"{self.name}: no 'p {self.kinds[0]}' header")
            return
        variables, promised = self.header[:2]
        found, largest = self.statements(), self.problem.cnf.num_variables
        if lone_zero and found == promised + 1:
            raise broken(
                self.name,
                lone_zero,
                "this 0 is either an empty clause that the header does not count, or an end "
                "mark; correct the header, or delete the 0",
            )
        header = f"{self.name}, line {self._header_line}: the header says"
        if found != promised:
            doubt = "; is it truncated?" if found < promised else ""
            warn(f"{header} {promised:,} clauses, but the file holds {found:,}{doubt}")
        if largest > variables:
            warn(f"{header} {variables:,} variables, but the file uses variable {largest:,}")


def _no_literal(value: int, word: bytes) -> str:
    if value >= -HUGE:
        return f"the variable of {quoted(word)} is above the limit of {MAX_FILE_VARIABLE:,}"
    place = {AT_LEAST: "starts a constraint in KNF", HARD: "starts a clause in WCNF"}
    return (
        f"expected a literal, found {quoted(word)}, which "
        f"{place.get(value, 'ends a constraint in CNF+')}; is a 0 missing, or the header wrong?"
    )


def header_and_clauses(problem: Problem, kind: str) -> Iterator[bytes]:
    """All that comes before the constraints."""
    yield from name_comments(problem, "c")
    count = problem.cnf.num_clauses + len(problem.constraints)
    yield f"p {kind} {problem.cnf.num_variables} {count}\n".encode()
    yield from clause_lines(problem.cnf)


def name_comments(problem: Problem, mark: str) -> Iterator[bytes]:
    """Say what became of each name, unless its number shows that."""
    for variable, name in enumerate(problem.names or [], 1):
        if name != f"x{variable}":
            yield f"{mark} variable {variable} is {name}\n".encode()


def spelled(literals: Literals) -> str:
    return " ".join(map(str, literals.tolist()))


def write_dimacs(problem: Problem) -> Iterator[bytes]:
    if problem.constraints:
        raise UnsupportedError(
            "DIMACS CNF holds no cardinality constraints; encode them, or write KNF, CNF+ or OPB"
        )
    return header_and_clauses(problem, "cnf")
