"""A command line with placeholders, which is run without a shell."""

import os
import re
import shlex
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..formula.errors import InputError, unknown
from .digests import file_digest

FORMATS = ("cnf", "knf", "opb", "opb-old")
_PLACEHOLDERS = (*FORMATS, "proof", "result", "conflicts")
_PLACEHOLDER = re.compile(r"(?<!\$)\{([A-Za-z_]+(?:-old)?)\}")
_SHELL_OPERATOR = re.compile(r"[|&;]+|\d?[<>].*")


class CommandTemplate:
    def __init__(self, command: str | Sequence[str], folder: Path) -> None:
        self.folder = folder.absolute()
        self.words = _split(command) if isinstance(command, str) else list(command)
        self.placeholders = {name for word in self.words for name in _PLACEHOLDER.findall(word)}
        if strange := sorted(self.placeholders - set(_PLACEHOLDERS)):
            raise unknown("placeholder", f"{{{strange[0]}}}", map("{{{}}}".format, _PLACEHOLDERS))
        formats = [name for name in FORMATS if name in self.placeholders]
        if len(formats) != 1 or _PLACEHOLDER.search(self.words[0]):
            raise InputError(
                "a command is a program and its arguments, with one of {cnf}, {knf}, {opb} and "
                "{opb-old} for the formula, as in 'kissat -q {cnf}'"
            )
        self.format = formats[0]

    def program(self) -> Path | None:
        """A bare name is looked for on the PATH and then in the folder; a path, from the folder."""
        name = os.path.expanduser(self.words[0])
        if os.sep not in name and (found := shutil.which(name)):
            return Path(found).absolute()
        return path if (path := self.folder / name).is_file() else None

    def arguments(self, values: Mapping[str, object]) -> list[str]:
        """The words after the program, filled in. A value stays one word whatever it holds."""
        return [
            _PLACEHOLDER.sub(lambda match: str(values[match[1]]), os.path.expanduser(word))
            for word in self.words[1:]
        ]

    def contents(self) -> list[list[str]]:
        """The words after the program, with every file that they name replaced by its digest."""
        return [self._contents(os.path.expanduser(word)) for word in self.words[1:]]

    def _contents(self, word: str) -> list[str]:
        if os.path.isfile(self.folder / word):
            return [file_digest(self.folder / word)]
        if word.endswith(os.sep + "*") and not re.search("[=:]", word):  # in a Java class path
            return sorted(map(file_digest, (self.folder / word).parent.glob("*.jar")))
        parts = re.split("([=:])", word)  # --config=FILE, or a class path
        return [word] if len(parts) == 1 else self._joined(parts)

    def _joined(self, parts: list[str]) -> list[str]:
        return [
            each for part in parts for each in ([part] if part in "=:" else self._contents(part))
        ]


def _split(command: str) -> list[str]:
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise InputError(
            f"cannot split the command {command!r}: {str(error).lower()}; put double quotes "
            "around a path with an apostrophe, or give the command as a list of words"
        ) from None
    for word in words:
        if _SHELL_OPERATOR.fullmatch(word):
            raise InputError(
                f"a command is run without a shell, so '{word}' has no meaning in it; "
                "put the line in a script"
            )
    return words
