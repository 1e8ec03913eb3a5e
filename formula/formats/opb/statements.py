"""Splitting an OPB file into statements, each with the number of its first line."""

import re
from collections.abc import Callable, Iterable, Iterator

from ...errors import warn
from ..causes import broken, decoded, quoted
from ..text import MAX_TEXT_BYTES
from .names import with_quotes, with_stand_ins

GOAL = re.compile(r"(min|max|soft)(?:imi[sz]e)?\s*:", re.IGNORECASE)

_COMMENT_LINE = re.compile(rb"\n[ \t]*(?:\*|//|#).*")
_COMMENT_AFTER = re.compile(rb";[ \t]*(?:\*|//|#).*")
# Some generators leave out the semicolon. A bound at the end of a line ends its constraint too.
_BOUND = r"[<>=≥≤]\s*[-+]?\s*[0-9]+(?:\.0+)?"
_OPEN_END = re.compile(rf"({_BOUND})[^\S\n]*(?=\n)")
_LAST_BOUND = re.compile(rf"{_BOUND}\s*\Z")
_RELATION = re.compile(r"[<>=≥≤]")


def statements(
    pieces: Iterable[bytes], name: str, read_comments: Callable[[bytes], None]
) -> Iterator[tuple[int, str]]:
    """`read_comments` sees each piece that may hold comments, before they are removed."""
    rest: list[str] = []  # the parts of a statement that has not ended yet
    line, size, semicolons, open_ends = 1, 0, False, False
    first_wrapped = 0  # the line of the first constraint that spans several
    for piece in pieces:
        if commented := b"*" in piece or b"/" in piece or b"#" in piece:
            read_comments(piece)
        if b'"' in piece:
            piece = with_stand_ins(piece)
        if commented:
            piece = _COMMENT_AFTER.sub(b";", _COMMENT_LINE.sub(b"\n", b"\n" + piece)[1:])
        text = decoded(piece)
        semicolons |= ";" in text
        if text.count(";\n") < text.count("\n") and _RELATION.search(text):
            text, count = _OPEN_END.subn(r"\1;", text)
            open_ends |= count > 0
        closed, semicolon, opened = text.rpartition(";")
        if semicolon:
            for statement in "".join([*rest, closed]).split(";"):
                stripped = statement.lstrip()
                line += statement.count("\n", 0, len(statement) - len(stripped))
                if "\n" in stripped:
                    if not (first_wrapped or GOAL.match(stripped)) and "\n" in stripped.rstrip():
                        first_wrapped = line
                    yield from _parted(stripped, name, line)
                    line += stripped.count("\n")
                elif stripped:
                    yield line, stripped
            rest, size = [], 0
        rest.append(opened)
        if (size := size + len(opened)) > MAX_TEXT_BYTES:
            raise broken(name, line, "no ';' closes the constraint that follows")
    last = "".join(rest)
    if stripped := last.lstrip():
        line += last.count("\n", 0, len(last) - len(stripped))
        # If the others end in a semicolon, the last bound may have lost some digits with its own.
        cut_off = not last.endswith("\n") and not _LAST_BOUND.search(last)
        if cut_off or (semicolons and not open_ends):
            cause = f"{quoted(with_quotes(stripped))} has no closing ';'; is the file truncated?"
            raise broken(name, line, cause)
        if not (first_wrapped or GOAL.match(stripped)) and "\n" in stripped.rstrip():
            first_wrapped = line
        yield from _parted(stripped, name, line)
    if first_wrapped and (open_ends or not semicolons):
        warn(
            f"{name}, line {first_wrapped}: this line has no bound, so it is read as one "
            "constraint with the next. If that is right, end every constraint with ';'"
        )


def _parted(statement: str, name: str, line: int) -> Iterator[tuple[int, str]]:
    """The statement, or both parts if an objective without its semicolon runs into a constraint."""
    if not (GOAL.match(statement) and (relation := _RELATION.search(statement))):
        yield line, statement
        return
    goal, newline, _ = statement[: relation.start()].rpartition("\n")
    constraint = statement[len(goal) + 1 :].lstrip()
    if not newline or "\n" in goal.strip() or _RELATION.match(constraint):
        raise broken(name, line, "expected a ';' to show where this objective ends")
    yield line, goal
    yield line + goal.count("\n") + 1, constraint
