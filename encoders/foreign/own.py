"""A user's own encoding: a Python file that defines `at_most(literals, k, new_variable)`."""

import hashlib
import inspect
import itertools
import sys
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from types import ModuleType

from ...formula.cnf import Formula, integer
from ...formula.errors import InputError, UnsupportedError, unknown
from ..encoding import Size
from .base import Foreign
from .helper_modules import imported_files, importing_from

_CONTRACT = "a function at_most(literals, k, new_variable) that yields clauses"


@dataclass(frozen=True)
class Own(Foreign):
    label: str
    path: Path
    sources: tuple[bytes, ...] = field(repr=False)  # its own code, then that of its helpers
    parameters: dict[str, object] = field(hash=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", self.label)
        object.__setattr__(self, "source", self.path.name)
        object.__setattr__(self, "counted_by_building", not hasattr(self._module, "size"))

    @property
    def _module(self) -> ModuleType:
        return _load(self.path, self.sources)

    def build(self, n: int, k: int) -> Formula:
        cnf, numbers = Formula(n), itertools.count(n + 1)
        with _running(self.path, self.sources, f"at most {k} of {n}"):
            inputs = list(range(1, n + 1))
            clauses = self._module.at_most(inputs, k, numbers.__next__, **self.parameters)
            if clauses is None:
                raise InputError("at_most returned nothing; yield the clauses, or return a list")
            for clause in clauses:
                cnf.add_clause(clause)
            if cnf.num_variables > (last := next(numbers) - 1):
                raise InputError(
                    f"variable {cnf.num_variables} is neither an input nor from new_variable()"
                )
        cnf.num_variables = last
        built = Size(cnf.num_clauses, last - n)
        if not self.counted_by_building and built != (promised := self.at_most_size(n, k)):
            raise InputError(
                f"{self.path}: size({n}, {k}) says {promised.clauses} clauses and "
                f"{promised.auxiliaries} auxiliaries, but at_most makes {built.clauses} "
                f"and {built.auxiliaries}"
            )
        return cnf

    def at_most_size(self, n: int, k: int) -> Size:
        if self.counted_by_building:
            return super().at_most_size(n, k)
        with _running(self.path, self.sources, f"at most {k} of {n}"):
            clauses, auxiliaries = self._module.size(n, k, **self.parameters)
            return Size(integer(clauses, "a size"), integer(auxiliaries, "a size"))

    def cheap_to_size(self, n: int, lower: int, upper: int) -> bool:
        return not self.counted_by_building

    def __str__(self) -> str:
        return self.name


def own_encoding(name: str, path: Path, parameters: Mapping[str, object]) -> Own:
    """The encoding in the file, once it is known to load and to take these parameters."""
    sources = _sources(path)
    function = getattr(_load(path, sources), "at_most", None)
    if not callable(function):
        raise InputError(f"{path} must define {_CONTRACT}")
    signature = inspect.signature(function)
    if not any(item.kind is item.VAR_KEYWORD for item in signature.parameters.values()):
        known = list(signature.parameters)[3:]
        for key in parameters:
            if key not in known:
                raise unknown(f"parameter of {name}", key, known)
    try:
        signature.bind([], 1, int, **parameters)
    except TypeError as error:
        raise InputError(f"{path} must define {_CONTRACT}: {error}") from None
    return Own(name, path, sources, dict(parameters))


def files_of(path: Path) -> list[Path]:
    """Every file that the encoding in `path` depends on: itself first, then its helper modules."""
    # Loading it may extend sys.path, and with it the places where helpers are found.
    _load(path, _sources(path))
    return imported_files(path)


def _sources(path: Path) -> tuple[bytes, ...]:
    try:
        return tuple(file.read_bytes() for file in imported_files(path))
    except OSError as error:
        raise InputError(f"cannot read the encoding {error.filename}: {error.strerror}") from None


@cache
def _helpers(path: Path, sources: tuple[bytes, ...]) -> dict[str, ModuleType]:
    """The modules that this version of an encoding has imported from its folder so far."""
    return {}


@cache
def _load(path: Path, sources: tuple[bytes, ...]) -> ModuleType:
    code = sources[0]
    module = ModuleType(f"cardlab_own_{hashlib.sha256(code).hexdigest()[:16]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses look their module up
    with _running(path, sources, "loading"):
        exec(compile(code, path, "exec"), module.__dict__)
    return module


@contextmanager
def _running(path: Path, sources: tuple[bytes, ...], task: str) -> Iterator[None]:
    """Run the user's code: its failures name its file and line, and its prints spoil no output."""
    folder = path.resolve().parent
    try:
        with redirect_stdout(sys.stderr), importing_from(folder, _helpers(path, sources)):
            yield
    except MemoryError:
        raise
    except NotImplementedError as error:
        raise UnsupportedError(f"{path.name} does not encode {task}: {error}".strip(": ")) from None
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [f", line {frame.lineno}" for frame in frames if frame.filename == str(path)]
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        raise InputError(f"{path}{''.join(lines[-1:])} ({task}): {kind}{error}") from error
