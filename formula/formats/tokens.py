"""Parsing the numbers and keywords of DIMACS-like text with array operations."""

import re
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .causes import DECIMAL_WEIGHTS, MAX_DIGITS, WEIGHTED_KNF, broken, foreign_line, quoted

# Numbers are capped at ±HUGE, and keywords get the values below that.
HUGE = 2**62
AT_LEAST, GUARDED, HARD, LESS_EQUAL, GREATER_EQUAL, EQUAL = range(-HUGE - 6, -HUGE)
RELATIONS = {b"<=": LESS_EQUAL, b">=": GREATER_EQUAL, b"=": EQUAL, b"==": EQUAL}
KEYWORDS = {b"k": AT_LEAST, b"g": GUARDED, b"h": HARD, **RELATIONS}

_MARGIN = b" " * 8
_NUMBER = re.compile(rb"[-+]?\d{1,%d}" % MAX_DIGITS)
_DECIMAL = re.compile(rb"[-+]?(?=\.?\d)\d{0,%d}(?:\.\d*)?(?:[eE][-+]?\d{1,2})?" % MAX_DIGITS)
_PLAIN = b"0123456789 \t\n\f\v"
_IS_ODD = np.array([byte not in _PLAIN for byte in range(256)])
_IS_SOLID = np.array([not bytes([byte]).isspace() for byte in range(256)])
# Entry n masks the digit values (the low four bits) in the last n of eight bytes.
_DIGIT_BITS = np.array([0x0F0F0F0F0F0F0F0F >> s << s for s in range(64, -1, -8)], np.uint64)


def whole_number(word: bytes) -> int | None:
    """The value of a word such as 2, 2.0 or 1e+16, or None if it is no whole number."""
    if _NUMBER.fullmatch(word):
        return int(word)
    if _DECIMAL.fullmatch(word) and (value := Decimal(word.decode())) == int(value):
        return int(value)
    return None


class Tokens:
    """`values` holds each word as a number. Raises on a word that is no number or keyword."""

    def __init__(self, text: bytes, name: str, first_line: int) -> None:
        self._name, self._first_line = name, first_line
        self._text = b"".join([_MARGIN, text, b" "])
        chars = np.frombuffer(self._text, np.uint8)
        odd = text.translate(None, _PLAIN)
        only_signs = odd == b"-" * len(odd)
        solid = chars > 32 if only_signs else _IS_SOLID.take(chars)
        edges = np.flatnonzero(solid[1:] != solid[:-1])
        self._starts, self._ends = edges[0::2] + 1, edges[1::2] + 1

        negative = chars.take(self._starts) == ord("-")
        digits = self._ends - self._starts - negative
        self.values = _last_digits(self._text, self._ends, digits)
        self.values *= 1 - 2 * negative.view(np.int8)

        self.has_keywords = False
        self.decimals: list[int] = []  # the positions of words such as 2.0, which are no literals
        unusual = (digits > 8) | (digits == 0)
        if not only_signs or np.count_nonzero(negative) != len(odd):
            is_odd = _IS_ODD.take(chars)
            is_odd[self._starts[negative]] = False
            unusual[np.searchsorted(self._ends, np.flatnonzero(is_odd))] = True
        for position in np.flatnonzero(unusual).tolist():
            self.values[position] = self._value(position)

    def word(self, position: int) -> bytes:
        return self._text[self._starts[position] : self._ends[position]]

    def line(self, position: int) -> int:
        return self._first_line + self._text.count(b"\n", 0, self._starts[position])

    def starts_line(self, position: int) -> bool:
        return not position or b"\n" in self._text[self._ends[position - 1] : self._ends[position]]

    def line_starts(self) -> NDArray[np.bool_]:
        """`starts_line` for all words at once."""
        newlines = np.flatnonzero(np.frombuffer(self._text, np.uint8) == ord("\n"))
        first = np.zeros(len(self._starts) + 1, bool)
        first[np.searchsorted(self._starts, newlines)] = True
        first[0] = True
        return first[: len(self.values)]

    def error(self, position: int, cause: str) -> InputError:
        return broken(self._name, self.line(position), cause)

    def cut(self, count: int) -> tuple[bytes, int]:
        """Keep the first `count` words. Returns the remaining text and its line number."""
        start = self._starts[count] if count < len(self.values) else len(self._text)
        self.values = self.values[:count]
        return self._text[start:], self._first_line + self._text.count(b"\n", 0, start)

    def _value(self, position: int) -> int:
        word = self.word(position)
        if (keyword := KEYWORDS.get(word.lower())) is not None:
            self.has_keywords = True
            return keyword
        if (number := whole_number(word)) is not None:
            if word.strip(b"+-0123456789"):
                self.decimals.append(position)
            return max(-HUGE, min(number, HUGE))
        start = self._text.rfind(b"\n", 0, self._starts[position]) + 1
        line = self._text[start:].partition(b"\n")[0]
        raise self.error(position, foreign_line(line) or _no_number(word))


def _no_number(word: bytes) -> str:
    if word == b"p":
        return "a header must come once, before the clauses"
    if word == b"w":
        return "expected a weighted constraint such as 'w 2*1 3*-2 <= 4'"
    if word.isdigit():
        return f"a number may have at most {MAX_DIGITS:,} digits"
    if word in (b"<", b">", b"=<", b"=>", b"!="):
        return f"CNF+ has only <=, >= and =, not {quoted(word)}"
    if re.fullmatch(rb"[-+]?\d+\*-?\d+", word):
        return f"{quoted(word)} is a weighted literal, and {WEIGHTED_KNF}"
    if _DECIMAL.fullmatch(word.replace(b",", b".")):
        return f"expected a whole number, found {quoted(word)}; {DECIMAL_WEIGHTS}"
    return f"expected a whole number, found {quoted(word)}"


def _last_digits(
    text: bytes, ends: NDArray[np.intp], digits: NDArray[np.intp]
) -> NDArray[np.int64]:
    """The value of each number's last eight digits, combined pairwise in one 64-bit word."""
    windows = np.ndarray(len(text) - 7, "<u8", text, strides=(1,))
    words = windows[ends - 8] & _DIGIT_BITS.take(digits, mode="clip")
    for bits, factor, mask in ((8, 10, 0x00FF00FF00FF00FF), (16, 100, 0x0000FFFF0000FFFF)):
        words *= np.uint64(factor << bits | 1)
        words >>= np.uint64(bits)
        words &= np.uint64(mask)
    words *= np.uint64(10_000 << 32 | 1)
    words >>= np.uint64(32)
    return words.view(np.int64)
