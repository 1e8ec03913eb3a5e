"""The line to change in a YAML file that does not parse.

The parser often stops one line after the mistake, so the line before is examined too.
"""

import re

import yaml

from ...formula.formats.causes import character_name, odd_character

# A pattern for a line with a common mistake, and what to tell the user.
_IN_ANY_LINE = {
    r"^ *\t": "YAML is indented with spaces, not tabs",
    r"^```": "``` is Markdown, not YAML; remove the line",
    r'^[^"]*[\s\[]"[^"]*$': 'a closing " is missing',
    r"^[^'\"]*[\s\[]'[^']*$": "a closing ' is missing",
}
_OUTSIDE_BRACKETS = {
    r"^\s*(- +)?[\w.-]+:\S": "a space must follow the colon",
    r"^\s*(- +)?[\w.-]+\s*[=;]": "a colon must follow the key, as in 'key: value'",
    r"^\s*\w[\w.-]*(\s+[\[{].*|(\s[^:]*)?)$": "a colon is missing after the key",
    r"^\s*-[^-\s]": "a space must follow the dash",
}
_WHERE_PARSING_STOPPED = {
    r'"[^"]*\\': "in double quotes a backslash is an escape; use / or 'single quotes'",
    r"[\s\[,][*%@`][^\s,\]]*[./*]|\{[^'\"]*\{\w+\}": (
        "YAML gives a meaning to a character in this value; put it in 'single quotes'"
    ),
    r"\{.*:\s+[^\s,\[{]+\s+[\w-]+:\s|[\]}]\s*[\w\[{]": "a comma is missing",
    r"^\s*[\w-]+: +[^\s\[{\"'*].*: ": (
        "a line holds one key; move the second one down, or put the value in quotes"
    ),
}


def explained(error: yaml.MarkedYAMLError, text: str) -> tuple[int, str]:
    """The number of the line to change, and why."""
    lines = [_without_comment(line) for line in text.split("\n")]
    stop = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
    start = min(error.context_mark.line if error.context_mark else stop, stop)
    above = [y for y in range(stop) if lines[y]]
    in_brackets = "flow" in (error.context or "")
    suspects = [*above[-1:], stop] if "block" in (error.context or "block") else [start, stop]
    checks = [(_IN_ANY_LINE, range(stop + 1)), (_OUTSIDE_BRACKETS, [] if in_brackets else suspects)]
    for patterns, places in (*checks, (_WHERE_PARSING_STOPPED, [stop])):
        for y in places:
            for pattern, cause in patterns.items():
                if re.search(pattern, lines[y][:1000]):
                    return y + 1, cause
    rest = "".join(lines[start:])
    for opening, closing in ("[]", "{}") if in_brackets else ():
        if rest.count(opening) > rest.count(closing):
            return start + 1, f"a closing {closing} is missing"
    misaligned = re.search(
        "expected (key|'-'|<block end>|<document start>)|not allowed", error.problem or ""
    )
    if misaligned and above and not oddity(lines[stop]):
        y = _misaligned_line(lines, above, stop)
        return y + 1, f"this line is indented by {_indent(lines[y])}, and does not line up"
    cause = ", ".join(filter(None, [error.context, error.problem]))
    return stop + 1, cause + oddity(lines[stop])


def oddity(line: str) -> str:
    """For the end of a message: a character in the line that only looks like an ordinary one."""
    odd = odd_character(_without_comment(line))
    return f"; this line holds {character_name(odd)}" if odd else ""


def _misaligned_line(lines: list[str], above: list[int], stop: int) -> int:
    """The parser stopped at a line that does not fit those above it, but either may be wrong."""
    indents = {y: _indent(lines[y]) for y in (*above, stop)}
    own, previous = indents[stop], above[-1]
    if own % 2:
        return stop
    if own > indents[previous]:  # the previous line may have slipped left, out of its block
        before = above[-2:][0]
        expected = indents[before] + 2 * lines[before].endswith(":")
        return previous if indents[previous] < own <= expected else stop
    # Otherwise the first line of this block is indented differently from the rest.
    parent = max((y for y in above if indents[y] <= own - 2), default=-1)
    return next((y for y in above if y > parent and indents[y] != own), stop)


def _without_comment(line: str) -> str:
    return re.sub(r"(^|\s)#.*", "", line).rstrip()


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip(" "))
