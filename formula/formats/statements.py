"""What DIMACS CNF and the formats derived from it share: comments, header and clauses."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..cnf import Literals
from ..errors import InputError, warn
from ..problem import Problem
from .causes import DECIMAL_WEIGHTS, WEIGHTED_KNF, broken, foreign_line, quoted
from .digits import clause_lines
from .notes import NoteReader, note_lines
from .text import MAX_TEXT_BYTES
from .tokens import AT_LEAST, GUARDED, HARD, HUGE, Tokens, whole_number

Positions: TypeAlias = NDArray[np.intp]

# Solvers allocate for every variable up to the largest, so a stray digit could fill the memory.
MAX_FILE_VARIABLE = 2**28 - 1

_COMMENT_LINE = re.compile(rb"\n[ \t]*[cC#].*")
_COMMENT_AFTER = re.compile(rb"[ \t][c#](?!\S).*")
_MAY_END_STATEMENT = re.compile(rb"[\s+-]0+(?!\S)|\A0|=")
_SATLIB_END = re.compile(rb"^[ \t]*%[ \t]*$", re.MULTILINE)


def uncommented(piece: bytes, notes: NoteReader | None = None) -> bytes:
    """The lines without their comments. `notes` scans the comments first."""
    if not piece.isascii():
        piece = piece.replace("\N{NO-BREAK SPACE}".encode(), b" ")
    if b"c" in piece or b"C" in piece or b"#" in piece:
        if notes:
            notes.scan(piece)
        piece = _COMMENT_LINE.sub(b"\n", b"\n" + piece)[1:]
    return _COMMENT_AFTER.sub(b"", piece) if b"c" in piece or b"#" in piece else piece


class StatementReader(ABC):
    """Reads one file. A statement is a clause or, in a derived format, a constraint."""

    kinds: ClassVar[tuple[str, ...]]  # what may follow the p of the header
    header_numbers: ClassVar[tuple[int, ...]] = (2,)
    header_expected: ClassVar[bool] = True

    def __init__(self, name: str, kind: str) -> None:
        self.name, self.kind = name, kind
        self.problem = Problem()
        self.header: list[int] = []
        self.header_line = 0
        # A likely mistake, which is raised unless the count in the header rules it out.
        self.suspicion: InputError | None = None

    @abstractmethod
    def ends(self, tokens: Tokens) -> Positions:
        """The position of the last word of each statement."""

    @abstractmethod
    def add(self, tokens: Tokens, ends: Positions) -> None:
        """Add whole statements to the problem."""

    def prepared(self, piece: bytes) -> bytes:
        """A hook to handle, and remove, the lines that `Tokens` cannot parse."""
        return piece

    def statements(self) -> int:
        return self.problem.cnf.num_clauses + len(self.problem.constraints)

    def literals(self, tokens: Tokens, other: Positions | None = None) -> Literals:
        """The words as literals, with 0 at the `other` positions. Declares their variables."""
        values = tokens.values
        if other is not None:
            values = values.copy()
            values[other] = 0
        for position in tokens.decimals:
            if position < len(values) and values[position]:
                cause = f"expected a whole number, found {quoted(tokens.word(position))}"
                raise tokens.error(position, cause)
        largest = max(int(values.max()), -int(values.min()))
        if largest > MAX_FILE_VARIABLE:
            position = int(np.argmax(np.abs(values) > MAX_FILE_VARIABLE))
            raise tokens.error(position, _no_literal(int(values[position]), tokens.word(position)))
        self.problem.cnf.num_variables = max(self.problem.cnf.num_variables, largest)
        return values.astype(np.int32)

    def read(self, pieces: Iterable[bytes]) -> Problem:
        notes = NoteReader(self.name, b"c")
        line, body = self._read_header(uncommented(piece, notes) for piece in pieces)
        rest, lone_zero = bytearray(), 0
        for piece in map(self.prepared, self._until_satlib_end(body)):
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
            raise self.suspicion or broken(self.name, line, cause)
        cnf = self.problem.cnf
        # A projection may name variables in no clause, and no auxiliary may take their numbers.
        cnf.num_variables = max(cnf.num_variables, min(notes.largest(), MAX_FILE_VARIABLE))
        self.problem.notes = notes.notes(cnf.num_variables)
        self._check_counts(lone_zero)
        return self.problem

    def _read_header(self, pieces: Iterator[bytes]) -> tuple[int, Iterator[bytes]]:
        """Returns the number of the line after the header, and the text from there on."""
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
        if self.header_expected:
            raise InputError(f"{self.name}: holds no formula")
        return line, pieces

    def _parse_header(self, header: bytes, line: int) -> None:
        parts = header.lower().split()
        kind, words = b"".join(parts[1:2]), parts[2:]
        numbers = [number for number in map(whole_number, words) if number is not None]
        if (
            parts[0] != b"p"
            or kind.decode(errors="replace") not in self.kinds
            or len(numbers) != len(words)
            or len(numbers) not in self.header_numbers
            or min(numbers[:2]) < 0
        ):
            cause = f"expected 'p {self.kind} VARIABLES CLAUSES', found {quoted(header)}"
            if len(words) == 3 and kind == b"cnf":
                cause += "; a third number is the top weight of 'p wcnf'"
            elif len(words) == 3 and kind == b"knf":
                cause += f"; {WEIGHTED_KNF}"
            elif len(words) == 3 and b"." in words[2]:
                cause += f"; {DECIMAL_WEIGHTS}"
            raise broken(self.name, line, foreign_line(header) or cause)
        self.header, self.header_line = numbers, line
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
        if self.suspicion and not (self.header and self.statements() == self.header[1]):
            raise self.suspicion
        if not self.header:
            if self.header_expected:
                warn(f"{self.name}: no 'p {self.kind}' header")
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
        header = f"{self.name}, line {self.header_line}: the header says"
        if found != promised:
            hint = "; is it truncated?" if found < promised else "; is a variable numbered 0?"
            warn(f"{header} {promised:,} clauses, but the file holds {found:,}{hint}")
        if largest > variables:
            warn(f"{header} {variables:,} variables, but the file uses variable {largest:,}")


def _no_literal(value: int, word: bytes) -> str:
    if value >= -HUGE:
        return f"the variable of {quoted(word)} is above the limit of {MAX_FILE_VARIABLE:,}"
    place = dict.fromkeys([AT_LEAST, GUARDED], "starts a constraint in KNF")
    place[HARD] = "starts a clause in WCNF"
    return (
        f"expected a literal, found {quoted(word)}, which "
        f"{place.get(value, 'ends a constraint in CNF+')}; is a 0 missing, or the header wrong?"
    )


def header_and_clauses(problem: Problem, kind: str) -> Iterator[bytes]:
    """The lines of a file that come before its constraints."""
    count = problem.cnf.num_clauses + len(problem.constraints)
    yield from header_and_notes(problem, f"p {kind} {problem.cnf.num_variables} {count}\n")
    yield from clause_lines(problem.cnf)


def header_and_notes(problem: Problem, header: str) -> Iterator[bytes]:
    # Model counters check projections and weights against the header, so those follow it.
    yield from note_lines(problem, "c", "task", "name")
    yield header.encode()
    yield from note_lines(problem, "c", "projection", "weight")


def spelled(literals: Literals) -> str:
    return " ".join(map(str, literals.tolist()))
