"""Loading and running a user's Python file, which holds an encoding or a family."""

import hashlib
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from types import ModuleType

from ...formula.errors import InputError, UnsupportedError
from .helper_modules import imported_files, importing_from


@dataclass(frozen=True)
class UserFile:
    """One version of the file. After an edit to it or to a helper module, it is loaded afresh."""

    path: Path
    sources: tuple[bytes, ...] = field(repr=False)  # its own code, then that of its helpers

    @classmethod
    def read(cls, path: Path) -> "UserFile":
        try:
            return cls(path, tuple(file.read_bytes() for file in imported_files(path)))
        except OSError as error:
            raise InputError(f"cannot read {error.filename}: {error.strerror}") from None

    @property
    def module(self) -> ModuleType:
        return _load(self)

    @contextmanager
    def running(self, task: str) -> Iterator[None]:
        """Run the user's code: a failure names its file and line, and prints go to stderr."""
        path = self.path
        try:
            with redirect_stdout(sys.stderr), importing_from(path.resolve().parent, _helpers(self)):
                yield
        except MemoryError:
            raise
        except NotImplementedError as error:
            message = f"{path.name} does not support {task}: {error}"
            raise UnsupportedError(message.strip(": ")) from None
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [f", line {frame.lineno}" for frame in frames if frame.filename == str(path)]
            kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
            raise InputError(f"{path}{''.join(lines[-1:])} ({task}): {kind}{error}") from error


def files_of(path: Path) -> list[Path]:
    """Every file that the code in `path` depends on: itself first, then its helper modules."""
    # Loading it may extend sys.path, and with it the places where helpers are found.
    _load(UserFile.read(path))
    return imported_files(path)


@cache
def _helpers(file: UserFile) -> dict[str, ModuleType]:
    """The modules that this version of the file has imported from its folder so far."""
    return {}


@cache
def _load(file: UserFile) -> ModuleType:
    code = file.sources[0]
    module = ModuleType(f"cardlab_own_{hashlib.sha256(code).hexdigest()[:16]}")
    module.__file__ = str(file.path)
    sys.modules[module.__name__] = module  # dataclasses look their module up
    with file.running("loading"):
        exec(compile(code, file.path, "exec"), module.__dict__)
    return module
