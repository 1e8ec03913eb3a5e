"""Formats numbers for reading, and escapes users' names for CSV, Markdown and LaTeX."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import ROUND_FLOOR, Context

_LATEX = {character: "\\" + character for character in "&%#_{}"} | {
    # The usual commands for these three bring in Type 3 fonts where cm-super is missing.
    "$": r"\textup{\char36}",
    "`": "{`}",
    "†": r"$^\dagger$",
    "‡": r"$^\ddagger$",
    "∞": r"$\infty$",
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    # After a line break, these would be read as its arguments.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "–": "--",
    "—": "---",
    "×": r"$\times$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "·": r"$\cdot$",
    "−": "$-$",
    "√": r"$\surd$",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
}
_PLAIN = re.compile(r"[A-Za-z0-9.,/() ]*")
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


def count(value: float) -> str:
    return f"{value:,.0f}"


def seconds(value: float) -> str:
    """Three significant digits, but none below a tenth of a millisecond."""
    if value < 0.00005:
        return "<0.0001" if value > 0 else "0"
    decimals = 2 - math.floor(math.log10(float(f"{value:.3g}")))
    return f"{value:,.{min(max(decimals, 0), 4)}f}"


def above(bound: float) -> str:
    """A lower bound on a time, rounded down to three digits so that it stays true."""
    digits = Context(prec=3, rounding=ROUND_FLOOR).create_decimal(f"{bound:.12g}")
    return f"> {digits.normalize():,f}"


def times(factor: float) -> str:
    """A factor such as 1.25, 3.1 or 14: the nearer it is to 1, the more decimals it gets."""
    if math.isinf(factor):
        return "∞"
    decimals = 2 if factor < 1.95 else 1 if factor < 9.95 else 0
    return f"{factor:.2g}" if factor < 0.1 else f"{factor:,.{decimals}f}"


def duration(value: float) -> str:
    """Seconds as a configuration would give them, such as 45s or 2.5min."""
    unit, length = ("h", 3600) if value >= 3600 else ("min", 60) if value >= 60 else ("s", 1)
    return f"{value / length:.{0 if value >= 10 * length else 1}f}".removesuffix(".0") + unit


def written(value: object) -> str:
    """A parameter's value, as in a configuration."""
    if isinstance(value, float):
        return f"{value:.15g}"
    return value if isinstance(value, str) else str(value).lower()


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def plural(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(names: Iterable[str], most: int = 12) -> str:
    names = list(names)
    more = f" and {len(names) - most} more" if len(names) > most + 1 else ""
    return ", ".join(names[:most] if more else names) + more


def file_stem(text: str) -> str:
    """A name that is safe in any file system, shell and \\input. It need not be unique."""
    return re.sub(r"[^a-z0-9]+", "-", text.lower().replace("+", "-plus-")).strip("-")[:100]


def one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]+", " ", text)


def code_point(character: str) -> str:
    """The replacement for a character that the font lacks."""
    return f"(U+{ord(character):04X})"


def for_csv(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would evaluate as a formula."""
    return "'" + text if text.startswith(("=", "+", "-", "@", "'", "\t", "\r")) else text


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def for_markdown(text: str) -> str:
    if _PLAIN.fullmatch(text):
        return text
    return re.sub(r"([\\`*_\[\]<>|$&~#])", r"\\\1", one_line(text))


def for_latex(text: str) -> str:
    """Escape any text so that pdflatex compiles it without further packages."""
    if _PLAIN.fullmatch(text):  # as most cells are
        return text
    parts = re.split("(?<=-)(?=-)", unicodedata.normalize("NFC", one_line(text)))
    return "{}".join("".join(map(_latex_character, part)) for part in parts)


def _latex_character(character: str) -> str:
    if character in _LATEX or character.isascii():
        return _LATEX.get(character, character)
    letter, *accents = unicodedata.normalize("NFD", character)
    if letter.isascii() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{letter}}}"
    return code_point(character)
