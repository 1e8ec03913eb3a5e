"""Reading a solver's answer from its output, as it arrives and in bounded memory."""

import re
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np

from ..formula.cnf import Model
from ..programs.excerpt import Excerpt, ending
from .solver import COUNTERS

ReportedStatus: TypeAlias = Literal["sat", "unsat", "unknown"]

_STATUS_WORDS: dict[bytes, ReportedStatus] = {
    b"SATISFIABLE": "sat",
    b"OPTIMUM FOUND": "sat",
    b"UNSATISFIABLE": "unsat",
    b"UNKNOWN": "unknown",
    b"INDETERMINATE": "unknown",
    b"SAT": "sat",  # MiniSat's result file starts with one of these three
    b"UNSAT": "unsat",
    b"INDET": "unknown",
}
_EXIT_CODES: dict[int, ReportedStatus] = {10: "sat", 20: "unsat", 30: "sat"}
_GAVE_UP_CODES = (15, 40)  # CryptoMiniSat's and Open-WBO's; most solvers exit with 0
_GAVE_UP = re.compile(r"^(c UNKNOWN|INDETERMINATE)\s*$", re.M)  # CaDiCaL's and MiniSat's words
_ANSWER_LINE = re.compile(rb"\n([sv])[ \t]([^\n]*)")
_COUNTER_LINE = re.compile(
    rf"^(?:c )? *({'|'.join(COUNTERS)}|starts)[ \t]*: *(\d+(?:,\d\d\d)*)([KMG]?)(?![^\s(])", re.M
)
_UNITS = {"": 1, "K": 10**3, "M": 10**6, "G": 10**9}
# MiniSat and Glucose, CryptoMiniSat, CaDiCaL, and Kissat.
_PARSE_TIME = re.compile(
    r"(?:Pars(?:e|ing) time:|parsed \d+ clauses in|finished parsing after) +(\d+\.\d+) s"
)
_LONGEST_HELD = 1 << 16  # bytes of an unfinished line: one read from a pipe
_LONGEST_LITERAL = 16  # bytes: a sign, an x, ten digits, and room to spare


class SolverOutput:
    """Competition output: `s` lines, and `v` lines of literals (1 -2, x1 -x2) or bits (10)."""

    def __init__(self, variables: int) -> None:
        self._said: set[ReportedStatus] = set()
        self._signs = np.zeros(variables + 1, dtype=np.int8)
        self._has_model = False
        self._model_flaw = ""
        self._bits: bytes | None = b""  # the model so far, or None once it has other characters
        self._comments = Excerpt()
        self._held = b"\n"  # the unfinished last line, with the line break before it

    def read(self, data: bytes) -> None:
        text = self._held + data
        last = text.rfind(b"\n")
        text, self._held = text[:last], text[last:]
        if len(self._held) > _LONGEST_HELD:
            # Split a long model line between literals. The rest of any other line is a comment.
            line, self._held = self._held, b"\nc "
            if _ANSWER_LINE.match(line) and line[1:2] == b"v":
                cut = max(line.rfind(b" "), line.rfind(b"\t"), len(line) - 2 * _LONGEST_LITERAL)
                line, self._held = line[:cut], b"\nv " + line[cut:]
            text += line
        self._read_lines(text)

    def finish(self) -> None:
        self._read_lines(self._held)
        self._held = b"\n"

    def read_file(self, path: Path) -> None:
        """A result file: competition output, MiniSat's format, or bare literals as from Glucose."""
        with path.open("rb") as file:
            first = file.readline(_LONGEST_HELD)
            if first.strip() in _STATUS_WORDS:
                self.read(b"s " + first.strip() + b"\n")
                first = file.readline(_LONGEST_HELD)
            bare = re.match(rb"\s*-?\d", first)
            data = b"v " + first if bare else first
            while data:
                self.read(data.replace(b"\n", b" ") if bare else data)
                data = file.read(_LONGEST_HELD)
        self.finish()

    def status(self, exit_code: int) -> tuple[ReportedStatus | None, str]:
        """The solver's answer and an empty string, or else None and the reason."""
        by_code = _EXIT_CODES.get(exit_code)
        gave_up = self._said == {"unknown"} and exit_code in _GAVE_UP_CODES
        if exit_code and not by_code and not gave_up:
            return None, ending(exit_code)
        said = " and ".join(sorted(map(str.upper, self._said)))
        if len(self._said) > 1:
            return None, f"the solver answered both {said}"
        status: ReportedStatus | None = next(iter(self._said)) if self._said else by_code
        if status is None and _GAVE_UP.search(self._comments.text()):
            return "unknown", ""
        if status is None:
            return None, "ended with exit code 0 and no answer"
        if by_code and status != by_code:
            return None, f"the solver answered {said} but {ending(exit_code)}"
        if status == "sat" and self._model_flaw and not self._is_bit_string():
            return None, self._model_flaw
        return status, ""

    def model(self) -> Model | None:
        """Variables that were not mentioned are false."""
        if not self._has_model:
            return None
        if self._bits and self._is_bit_string():
            digits = (b"0" + self._bits).ljust(len(self._signs), b"0")[: len(self._signs)]
            return np.frombuffer(digits, np.uint8) == ord("1")
        return self._signs > 0

    def statistics(self) -> dict[str, int]:
        """The last value of each `name: count` line. Sat4j calls its restarts "starts"."""
        return {name: counts.start for name, counts in self._counters().items()}

    def most_conflicts(self) -> int | None:
        """The highest count that the printed one can stand for: 352K is up to 352,999."""
        counts = self._counters().get("conflicts")
        return counts[-1] if counts else None

    def load_seconds(self) -> float | None:
        found = _PARSE_TIME.search(self._comments.text())
        return float(found[1]) if found else None

    def _counters(self) -> dict[str, range]:
        counters = {}
        for name, digits, suffix in _COUNTER_LINE.findall(self._comments.text()):
            least = int(digits.replace(",", "")) * _UNITS[suffix]
            counters["restarts" if name == "starts" else name] = range(
                least, least + _UNITS[suffix]
            )
        return counters

    def _is_bit_string(self) -> bool:
        """Tells bits from literals such as 1 10 11, which have fewer digits and no leading 0."""
        bits, variables = self._bits or b"", len(self._signs) - 1
        if len(bits) >= variables or (len(bits) > 1 and bits.startswith(b"0")):
            return self._bits is not None
        # MaxSAT solvers may stop at the last variable that occurs in a clause.
        return b"1" in bits and not self._signs.any()

    def _read_lines(self, text: bytes) -> None:
        parts = _ANSWER_LINE.split(text)
        self._comments.add(b"".join(parts[::3]))
        values = []
        for kind, rest in zip(parts[1::3], parts[2::3], strict=True):
            if kind == b"v":
                values.append(rest)
            elif status := _STATUS_WORDS.get(rest.strip().upper()):
                self._said.add(status)
        if values and self._bits is not None:
            digits = b"".join(values).translate(None, b" \t\r")
            only_bits = not digits.translate(None, b"01")
            self._bits = (self._bits + digits)[: len(self._signs)] if only_bits else None
        if values and not self._model_flaw:
            self._read_literals(b" ".join(values))

    def _read_literals(self, text: bytes) -> None:
        self._has_model = True
        try:
            words = text.replace(b"~", b"-").replace(b"x", b"").split()
            literals = np.array([*map(int, words)], dtype=np.int64)
        except (ValueError, OverflowError):
            self._model_flaw = "the model holds something that is no literal"
            return
        # A solver may print variables of its own; they are ignored.
        count = len(self._signs)
        literals = literals[(literals != 0) & (-count < literals) & (literals < count)]
        variables, signs = np.abs(literals), np.sign(literals)
        before = self._signs[variables]
        self._signs[variables] = signs
        if len(both := variables[(before == -signs) | (self._signs[variables] != signs)]):
            self._model_flaw = f"the model makes variable {both[0]} both true and false"
