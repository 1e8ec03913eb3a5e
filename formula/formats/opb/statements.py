"""An OPB file as its statements, each with the line at which it starts."""

import re
from collections.abc import Iterable, Iterator

from ..causes import broken, decoded, quoted
from ..notes import NoteReader
from ..text import MAX_TEXT_BYTES

GOAL = re.compile(r"(min|max|soft)(?:imi[sz]e)?\s*:", re.IGNORECASE)

_COMMENT = re.compile(rb"(^|;)[ \t]*(?:\*|//|#).*", re.MULTILINE)
# Some generators end a constraint with its line. Nothing can follow a bound, so this is safe.
_BOUND = r"[<>=≥≤]\s*[-+]?\s*[0-9]+(?:\.0+)?"
_OPEN_END = re.compile(rf"({_BOUND})[^\S\n]*(?:\*[ \t].*)?(?=\n)")
_LAST_BOUND = re.compile(rf"{_BOUND}\s*\Z")
_RELATION = re.compile(r"[<>=≥≤]")


def statements(pieces: Iterable[bytes], name: str, notes: NoteReader) -> Iterator[tuple[int, str]]:
    rest: list[str] = []  # what has come of the open statement
    line, size, semicolons, open_ends = 1, 0, False, False
    for piece in pieces:
        if b"*" in piece or b"/" in piece or b"#" in piece:
            notes.scan(piece)
            piece = _COMMENT.sub(rb"\1", piece)
        text = decoded(piece)
        semicolons |= ";" in text
        if text.count(";\n") < text.count("\n"):
            text, count = _OPEN_END.subn(r"\1;", text)
            open_ends |= count > 0
        closed, semicolon, opened = text.rpartition(";")
        if semicolon:
            for statement in "".join([*rest, closed]).split(";"):
                stripped = statement.lstrip()
                line += statement.count("\n", 0, len(statement) - len(stripped))
                if "\n" in stripped:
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
        # Where the others have a semicolon, the last bound may have lost its last digits.
        cut_off = not last.endswith("\n") and not _LAST_BOUND.search(last)
        if cut_off or (semicolons and not open_ends):
            cause = f"{quoted(stripped)} has no closing ';'; is the file truncated?"
            raise broken(name, line, cause)
        yield from _parted(stripped, name, line)


def _parted(statement: str, name: str, line: int) -> Iterator[tuple[int, str]]:
    """An objective that lacks its semicolon has run into the first constraint."""
    if not (GOAL.match(statement) and (relation := _RELATION.search(statement))):
        yield line, statement
        return
    goal, newline, _ = statement[: relation.start()].rpartition("\n")
    if not newline or "\n" in goal.strip():
        raise broken(name, line, "expected a ';' to show where this objective ends")
    yield line, goal
    yield line + goal.count("\n") + 1, statement[len(goal) + 1 :].lstrip()
