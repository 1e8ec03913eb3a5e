"""The comments that say something about variables: projections, literal weights and names.

The lines are those of the Model Counting Competition (Fichte, Hecher and Hamiti 2021), and the
older `c ind`. They are kept as they were spelled, since each counter knows only some spellings.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

from ..errors import warn
from ..problem import Note, NoteKind, Problem
from .causes import decoded, quoted

_NUMBER = r"[1-9]\d{0,8}"
_KINDS: dict[NoteKind, re.Pattern[str]] = {
    "projection": re.compile(rf"(?:p\s+show|ind)((?:\s+{_NUMBER})+|(?=\s+0))(?:\s+0)?"),
    "weight": re.compile(rf"(?:p\s+weight|w)\s+[-+]?({_NUMBER})\s+[-+.\d].*"),
    "name": re.compile(rf"(?:varname|variable|var)\s+({_NUMBER})[\s:=]+\S.*"),
    "task": re.compile(rf"t\s+[pw]*mc\S*|MUST MULTIPLY BY .*|p\s+optshow((?:\s+{_NUMBER})*)\s+0"),
}
# Feature models name their variables so, but "c 100 variables" looks the same.
_BARE_NAME = re.compile(rf"({_NUMBER})\$?\s+(?:[-=]+>?\s*)?[^-\d\s].*")
_MEANT_FOR_COUNTERS = re.compile(r"p\s+(show|weight)\b|ind\s+-?\d")
_START = rb"[ \t]*((?:[ptw][ \t]|ind|var|MUST|[1-9]).*)"
_CANDIDATES = {mark: re.compile(rb"\n[ \t]*[%b]%b" % (mark, _START)) for mark in (b"c", b"*")}
_SHOWN_IN_A_LINE = 1000


class NoteReader:
    """Collects the notes of one file, whose comments start with `mark`."""

    def __init__(self, name: str, mark: bytes) -> None:
        self._name, self._candidates = name, _CANDIDATES[mark]
        self._notes: list[Note] = []
        self._bare_names: list[Note] = []

    def scan(self, piece: bytes) -> None:
        for line in dict.fromkeys(self._candidates.findall(b"\n" + piece)):
            text = decoded(line).strip()
            for kind, pattern in _KINDS.items():
                if match := pattern.fullmatch(text):
                    self._notes.append(Note(kind, tuple(map(int, (match[1] or "").split())), text))
                    break
            else:
                if match := _BARE_NAME.fullmatch(text):
                    self._bare_names.append(Note("name", (int(match[1]),), text))
                elif _MEANT_FOR_COUNTERS.match(text):
                    warn(f"{self._name}: the comment {quoted(text)} is malformed, and left out")

    def largest(self) -> int:
        """The largest variable in a projection or weight, even if no clause contains it."""
        counted = (note for note in self._notes if note.kind != "name")
        return max((max(note.variables, default=0) for note in counted), default=0)

    def notes(self, variables: int) -> tuple[Note, ...]:
        """The notes, without those on higher variables, whose numbers auxiliaries will take."""
        bare = self._bare_names
        if len(bare) < 3 and not any(note.variables == (1,) for note in bare):
            bare = []
        return tuple(n for n in self._notes + bare if max(n.variables, default=0) <= variables)


def note_lines(problem: Problem, mark: str, *kinds: NoteKind) -> Iterator[bytes]:
    """The comments of these kinds. A name that only repeats the number is left out."""
    for note in problem.notes:
        if note.kind in kinds:
            yield f"{mark} {note.text}\n".encode()
    if "name" in kinds:
        for variable, name in enumerate(problem.names or [], 1):
            if name != f"x{variable}":
                yield f"{mark} variable {variable} is {name}\n".encode()


def keeping_count(
    encoded: Problem, variables: int, project: bool, without: Collection[int] = ()
) -> Problem:
    """With `project`, adds a projection on the original variables unless there is one.

    It omits the variables in `without`. Without `project`, warns if a file for model counters
    has gained auxiliaries that they would count.
    """
    kinds = {note.kind for note in encoded.notes}
    if "projection" in kinds:
        return encoded
    if not project:
        if kinds & {"task", "weight"} and encoded.cnf.num_variables > variables:
            warn("auxiliaries may change the model count; --project leaves them out of it")
        return encoded
    notes = [
        replace(note, text=re.sub(r"^t\s+(w?mc)", r"t p\1", note.text)) for note in encoded.notes
    ]
    counted = tuple(variable for variable in range(1, variables + 1) if variable not in without)
    for first in range(0, len(counted) or 1, _SHOWN_IN_A_LINE):
        shown = counted[first : first + _SHOWN_IN_A_LINE]
        notes.append(Note("projection", shown, " ".join(map(str, ["p show", *shown, 0]))))
    return replace(encoded, notes=tuple(notes))
