"""A CSV file of expected answers, with the columns `file` and `answer`."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path, PurePath

from ..formula.errors import InputError, warn
from ..formula.formats.compression import uncompressed_name
from ..formula.formats.spreadsheet import read_sheet
from .family import Expected

_COLUMNS = "file", "answer"
_WORDS: dict[str, Expected] = {
    **dict.fromkeys(["sat", "satisfiable"], "sat"),
    **dict.fromkeys(["unsat", "unsatisfiable"], "unsat"),
    **dict.fromkeys(["", "unknown", "?", "-", "na", "n/a", "#n/a"], None),
}
# "1.000" is left out: that is a thousand in some countries.
_WHOLE_NUMBER = re.compile(r"([+-]?[0-9]{1,4000})(?:[.,]00?)?")


def known_answers(tables: Sequence[Path], files: Iterable[Path]) -> dict[Path, Expected]:
    """The answers that the tables give for the files. Rows about other files are ignored."""
    index = _FileIndex(files)
    answers: dict[Path, Expected] = {}
    for table in map(Path, tables):
        sheet, matched = read_sheet(table, _COLUMNS), False
        for line, cells in sheet.rows.items():
            name, text = (cells[sheet.header.index(column)] for column in _COLUMNS)
            try:
                if (file := index.find(name, table.parent)) is None:
                    continue
                matched, answer = True, _answer(text)
                if answer is not None and (earlier := answers.setdefault(file, answer)) != answer:
                    raise InputError(
                        f"an earlier row gives {earlier} for {name}, and this {answer}"
                    )
            except InputError as error:
                raise InputError(f"{table}, line {line}: {error}") from None
        if not matched:
            raise InputError(
                f"{table} names none of the experiment's files; in its column `file`, give their "
                "names, or their paths from its folder"
            )
    if tables and not answers:
        warn("`answers` leaves the answer open for each of the experiment's files")
    return answers


class _FileIndex:
    def __init__(self, files: Iterable[Path]) -> None:
        self._by_place = {file.resolve(): file for file in files}
        self._by_ending: defaultdict[tuple[str, ...], list[Path]] = defaultdict(list)
        for file in self._by_place.values():
            folders = Path(os.path.abspath(file)).parent.parts
            plain = uncompressed_name(file)
            for name in {file.name, plain, PurePath(plain).stem}:
                for start in range(len(folders) + 1):
                    self._by_ending[*folders[start:], name].append(file)

    def find(self, name: str, folder: Path) -> Path | None:
        """By its path from the table's folder, or else by the end of its path."""
        path = Path(os.path.expanduser(name.replace("\\", "/")))
        if os.path.isfile(folder / path):
            return self._by_place.get((folder / path).resolve())
        file, *others = self._by_ending.get(path.parts, [None])
        if others:
            raise InputError(f"'{name}' could be {file} or {others[0]}; put its folder in front")
        return file


def _answer(text: str) -> Expected:
    if (word := text.lower().removeprefix("'").replace("\N{MINUS SIGN}", "-")) in _WORDS:
        return _WORDS[word]
    if number := _WHOLE_NUMBER.fullmatch(word):
        return int(number[1])
    raise InputError(
        f"an answer is sat, unsat, or the optimum as a whole number in plain digits, not '{text}'"
    )
