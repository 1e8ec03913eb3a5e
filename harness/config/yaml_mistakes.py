"""The line that must change in a broken YAML file.

A parser stops where the text can no longer go on, which is often after the mistake. So the usual
slips are undone in turn, on the lines near that place, until the file parses.
"""

import re
from collections import Counter
from collections.abc import Iterator

import yaml

from ...formula.formats.causes import character_name, odd_character

LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)

_LINES_BACK = 12
_MAX_CHARACTERS = 100_000  # each attempt parses the whole text
_QUOTE_IT = "YAML gives a meaning to a character in this value; put it in 'single quotes'"
# A slip, how to undo it, and what to tell the user.
_SLIPS = (
    (r"^(\s*(?:- +)?[\w.-]+):(?=\S)", r"\1: ", "a space must follow the colon"),
    (
        r"^(\s*(?:- +)?[\w.-]+)\s*[=;]\s*",
        r"\1: ",
        "a colon must follow the key, as in 'key: value'",
    ),
    (r"^(\s*\w[\w.-]*)(?=\s+[^:\s]|\s*$)", r"\1:", "a colon is missing after the key"),
    (r"^(\s*)-(?=[^-\s])", r"\1- ", "a space must follow the dash"),
    *((r"^(.*[\[{].*)$", rf"\1{end}", f"a closing {end} is missing") for end in "]}"),
    (r"(\[[^\]]*)\}", r"\1]}", "a closing ] is missing"),
    (r"(\{[^}]*)\]", r"\1}]", "a closing } is missing"),
    *((rf"^([^{q}]*){q}([^{q}]*)$", r"\1\2", f"a closing {q} is missing") for q in "\"'"),
    (r"([\]}])\s*(?=[\w\[{]|$)", r"\1, ", "a comma is missing"),
    (r"(:\s+[^\s,\[{]+)\s+(?=[\w-]+:\s)", r"\1, ", "a comma is missing"),
    (r'"[^"]*\\[^"]*"', "x", "in double quotes a backslash is an escape; use / or 'single quotes'"),
    (r"(?<=[\s\[,])[*%@`][^\s,\]]*[./*][^\s,\]]*", "x", _QUOTE_IT),
    (
        r"^(\s*[\w-]+: +)[^\s\[{\"'*].*: .*",
        r"\1x",
        "a line holds one key; move the second one down, or put the value in quotes",
    ),
    (r"\w[^,:]*\{\w+\}[^,}\]]*", "x", _QUOTE_IT),
)


def explained(error: yaml.MarkedYAMLError, text: str) -> tuple[int, str]:
    """The line to change, and why."""
    lines = text.split("\n")
    marks = [mark.line for mark in (error.problem_mark, error.context_mark) if mark] or [0]
    marks = [min(mark, len(lines) - 1) for mark in marks]
    above = [y for y in range(marks[0], -1, -1) if _content(lines[y])][:_LINES_BACK]
    near = list(dict.fromkeys([*above[:2], *marks, *above]))
    for y in near:
        if lines[y].lstrip(" ").startswith("\t"):
            return y + 1, "YAML is indented with spaces, not tabs"
        if lines[y].startswith("```"):
            return y + 1, "``` is Markdown, not YAML; remove the line"
    if len(text) <= _MAX_CHARACTERS:
        # Where the file has a second mistake, it is enough to get well past the first.
        furthest, found = marks[0] + 2, None
        for y, mended, cause in _repairs(lines, near):
            if (stop := _stop([*lines[:y], mended, *lines[y + 1 :]])) is None:
                return y + 1, cause
            if stop > furthest:
                furthest, found = stop, (y + 1, cause)
        if found:
            return found
    cause = ", ".join(filter(None, [error.context, error.problem]))
    return marks[0] + 1, cause + oddity(lines[marks[0]])


def oddity(line: str) -> str:
    """For the end of a message: a character in the line that is not what it seems to be."""
    odd = odd_character(_content(line))
    return f"; this line holds {character_name(odd)}" if odd else ""


def _content(line: str) -> str:
    return re.sub(r"(^|\s)#.*", "", line).rstrip()


def _repairs(lines: list[str], near: list[int]) -> Iterator[tuple[int, str, str]]:
    for slip, mended, cause in _SLIPS:
        for y in near:
            if re.search(slip, line := _content(lines[y])):
                yield y, re.sub(slip, mended, line), cause
    indents = Counter(_indent(line) for line in lines if _content(line))
    # Of two lines that disagree, the one with the rarer indentation is the wrong one.
    for y in sorted(
        near, key=lambda y: (_indent(lines[y]) % 2 == 0, indents[_indent(lines[y])] > 1)
    ):
        now = _indent(lines[y])
        for indent in sorted(indents.keys() - {now}, key=lambda n: (abs(n - now), -indents[n]))[:4]:
            cause = f"this line is indented by {now}, and does not line up with its neighbours"
            yield y, " " * indent + lines[y].lstrip(" "), cause


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip(" "))


def _stop(lines: list[str]) -> int | None:
    """The line at which the parser gives up, if it does."""
    anchors = {None}
    try:
        for event in yaml.parse("\n".join(lines), LOADER):
            if isinstance(event, yaml.AliasEvent) and event.anchor not in anchors:
                return 0
            anchors.add(getattr(event, "anchor", None))
    except yaml.MarkedYAMLError as error:
        # An open bracket or quote fails far from where it starts.
        is_open = error.context and "block" not in error.context
        mark = error.context_mark if is_open else error.problem_mark
        return mark.line if mark else 0
    return None
