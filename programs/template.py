"""A command line with placeholders, which is run without a shell."""

import os
import re
import shlex
import shutil
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..formula.errors import InputError, unknown
from .digests import file_digest

HOW_TO_GET = "put it on the PATH, or give its path from the configuration's folder"
TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_PLACEHOLDER = re.compile(r"(?<!\$)\{([A-Za-z_]+(?:-old)?)\}")
_SHELL_OPERATOR = re.compile(r"[|&;]+|\d?[<>].*")


class CommandTemplate:
    def __init__(self, command: object, folder: Path, known: Sequence[str]) -> None:
        """`known` are the names of the placeholders that the command may use."""
        self.folder = folder.absolute()
        self.words = _split(command) if isinstance(command, str) else as_words("command", command)
        if self.words[:1] == ["{python}"]:  # the `python` on the PATH may lack cardlab's packages
            self.words[0] = sys.executable
        self.placeholders = {name for word in self.words for name in _PLACEHOLDER.findall(word)}
        if strange := sorted(self.placeholders - set(known)):
            raise unknown("placeholder", f"{{{strange[0]}}}", map("{{{}}}".format, known))
        if self.words and _PLACEHOLDER.search(self.words[0]):
            raise InputError(f"a command starts with a program, not with {self.words[0]}")

    def program(self, how_to_get: str = HOW_TO_GET) -> Path:
        """A bare name is looked for on the PATH and then in the folder; a path, from the folder."""
        name = os.path.expanduser(self.words[0])
        if os.sep not in name and (found := shutil.which(name)):
            return Path(found).absolute()
        if not (path := self.folder / name).is_file():
            raise InputError(f"the program '{self.words[0]}' is missing: {how_to_get}")
        if not os.access(path, os.X_OK):
            raise InputError(f"the program {path} is not executable: run chmod +x on it")
        return path

    def path(self, name: str) -> Path:
        """A file that the configuration names beside the command."""
        return self.folder / os.path.expanduser(name)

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


def as_words(key: str, value: object) -> list[str]:
    """The words that a configuration gives under `key`, as a list or singly."""
    return [as_word(key, word) for word in (value if isinstance(value, list | tuple) else [value])]


def as_word(key: str, value: object) -> str:
    if isinstance(value, Mapping) and len(value) == 1 and None in value.values():
        return f"{{{next(iter(value))}}}"  # YAML reads an unquoted {cnf} as a mapping
    if not isinstance(value, str | int | float | Path) or "\0" in str(value):
        raise InputError(f"{key} must be a word or a number, not {value!r}")
    return str(value)


def as_truth(key: str, value: object) -> bool:
    if str(value).lower() not in TRUTH:
        raise InputError(f"{key} must be true or false, not {value!r}")
    return TRUTH[str(value).lower()]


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
