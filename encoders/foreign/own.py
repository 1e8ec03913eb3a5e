"""A user's own encoding: a Python file that defines `at_most(literals, k, new_variable)`."""

import inspect
import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ...formula.cnf import Formula, integer
from ...formula.errors import InputError, unknown
from ..encoding import PLAIN, Size, encoded_sides
from .base import Foreign
from .user_file import UserFile

_CONTRACT = "a function at_most(literals, k, new_variable) that yields clauses"


@dataclass(frozen=True)
class Own(Foreign):
    propagation_known = False

    label: str
    file: UserFile
    parameters: dict[str, object] = field(hash=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", self.label)
        object.__setattr__(self, "source", self.file.path.name)
        object.__setattr__(self, "counted_by_building", not hasattr(self.file.module, "size"))

    def build(self, n: int, k: int) -> Formula:
        cnf, numbers = Formula(n), itertools.count(n + 1)
        with self.file.running(f"at most {k} of {n}"):
            inputs = list(range(1, n + 1))
            clauses = self.file.module.at_most(inputs, k, numbers.__next__, **self.parameters)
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
                f"{self.file.path}: size({n}, {k}) says {promised.clauses} clauses and "
                f"{promised.auxiliaries} auxiliaries, but at_most makes {built.clauses} "
                f"and {built.auxiliaries}"
            )
        return cnf

    def at_most_size(self, n: int, k: int) -> Size:
        if self.counted_by_building:
            return super().at_most_size(n, k)
        with self.file.running(f"at most {k} of {n}"):
            clauses, auxiliaries = self.file.module.size(n, k, **self.parameters)
            return Size(integer(clauses, "a size"), integer(auxiliaries, "a size"))

    def cheap_to_size(self, n: int, lower: int, upper: int) -> bool:
        return not self.counted_by_building

    def choice(self, n: int, lower: int, upper: int) -> str:
        return self.name if encoded_sides(n, lower, upper) else PLAIN

    def __str__(self) -> str:
        settings = ", ".join(f"{key}={value}" for key, value in self.parameters.items())
        return f"{self.name}({settings})" if settings else self.name


def own_encoding(name: str, path: Path, parameters: Mapping[str, object]) -> Own:
    """Load the encoding in the file, and check that it takes these parameters."""
    file = UserFile.read(path)
    function = getattr(file.module, "at_most", None)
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
    return Own(name, file, dict(parameters))
