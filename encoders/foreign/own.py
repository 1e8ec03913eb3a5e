"""A user's own encoding: a Python file that defines `at_most`, `weighted_at_most` or both."""

import inspect
import itertools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ...formula.cnf import Formula, integer
from ...formula.errors import InputError, unknown
from ...formula.problem import Weights
from ..encoding import PLAIN, Size, encoded_sides
from ..weighted.base import Weighted, WeightedShape
from ..weighted.draft import Draft
from .base import Foreign, adopt
from .user_file import UserFile

# The functions that a file may define, with the arguments that come before the user's parameters.
_ARGUMENTS = {
    "at_most": ("literals", "k", "new_variable"),
    "weighted_at_most": ("literals", "weights", "k", "new_variable"),
}
_QUOTED_WEIGHTS = 12  # in a message


@dataclass(frozen=True)
class Own(Foreign):
    propagation_known = False

    label: str
    file: UserFile
    parameters: dict[str, object] = field(hash=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", self.label)
        object.__setattr__(self, "source", self.file.path.name)
        by_building = isinstance(self, Weighted) or not self._predicts_size
        object.__setattr__(self, "counted_by_building", by_building)

    @property
    def _predicts_size(self) -> bool:
        return hasattr(self.file.module, "size")

    def build(self, n: int, k: int) -> Formula:
        cnf = self._clauses(n, k, None if "at_most" in _functions(self.file) else (1,) * n)
        built = Size(cnf.num_clauses, cnf.num_variables - n)
        if self._predicts_size and built != (promised := self.at_most_size(n, k)):
            raise InputError(
                f"{self.file.path}: size({n}, {k}) says {promised.clauses} clauses and "
                f"{promised.auxiliaries} auxiliaries, but at_most makes {built.clauses} "
                f"and {built.auxiliaries}"
            )
        return cnf

    def _clauses(self, n: int, k: int, weights: Weights | None, most: int | None = None) -> Formula:
        """What the user's function gives for the inputs 1..n, cut off after `most` clauses."""
        cnf, numbers = Formula(n), itertools.count(n + 1)
        name = "at_most" if weights is None else "weighted_at_most"
        function = getattr(self.file.module, name)
        arguments = [list(range(1, n + 1)), *([list(weights)] if weights else []), k]
        with self.file.running(_in_words(n, k, weights)):
            clauses = function(*arguments, numbers.__next__, **_taken(function, self.parameters))
            if clauses is None:
                raise InputError(f"{name} returned nothing; yield the clauses, or return a list")
            for clause in itertools.islice(clauses, most):
                cnf.add_clause(clause)
            if cnf.num_variables > (last := next(numbers) - 1):
                raise InputError(
                    f"variable {cnf.num_variables} is neither an input nor from new_variable()"
                )
        cnf.num_variables = last
        return cnf

    def at_most_size(self, n: int, k: int) -> Size:
        if not self._predicts_size:
            return super().at_most_size(n, k)
        with self.file.running(_in_words(n, k, None)):
            size = self.file.module.size
            clauses, auxiliaries = size(n, k, **_taken(size, self.parameters))
            return Size(integer(clauses, "a size"), integer(auxiliaries, "a size"))

    def cheap_to_size(self, n: int, lower: int, upper: int) -> bool:
        return self._predicts_size

    def choice(self, n: int, lower: int, upper: int) -> str:
        return self.name if encoded_sides(n, lower, upper) else PLAIN

    def __str__(self) -> str:
        settings = ", ".join(f"{key}={value}" for key, value in self.parameters.items())
        return f"{self.name}({settings})" if settings else self.name


class OwnWeighted(Own, Weighted):
    """Without `at_most`, it takes cardinality constraints with weights of 1."""

    def weighted_at_most(self, draft: Draft, weights: Weights, k: int) -> None:
        adopt(draft, self._clauses(len(weights), k, weights))

    def surely_exceeds(self, shape: WeightedShape, most: int) -> bool:
        first = self._clauses(len(shape.weights), shape.upper, shape.weights, most + 1)
        return first.num_clauses > most


def own_encoding(name: str, path: Path, parameters: Mapping[str, object]) -> Own:
    """Load the encoding in the file, and check that it takes these parameters."""
    file = UserFile.read(path)
    if not (functions := _functions(file)):
        raise _breach(path, *_ARGUMENTS)
    known = []
    for key, function in functions.items():
        signature, given = inspect.signature(function), _taken(function, parameters)
        known += [*list(signature.parameters)[len(_ARGUMENTS[key]) :], *given]
    for key in parameters:
        if key not in known:
            raise unknown(f"parameter of {name}", key, dict.fromkeys(known))
    for key, function in functions.items():
        try:
            inspect.signature(function).bind(*_ARGUMENTS[key], **_taken(function, parameters))
        except TypeError as error:
            raise InputError(f"{_breach(path, key)}: {error}") from None
    kind = OwnWeighted if "weighted_at_most" in functions else Own
    return kind(name, file, dict(parameters))


def _functions(file: UserFile) -> dict[str, Callable[..., object]]:
    """A file that imports cardlab's own `at_most` has not defined one."""
    found = {name: getattr(file.module, name, None) for name in _ARGUMENTS}
    return {
        name: function
        for name, function in found.items()
        if callable(function) and not str(function.__module__).startswith("cardlab.")
    }


def _taken(function: Callable[..., object], parameters: Mapping[str, object]) -> dict[str, object]:
    """Each function of a file gets those parameters that it names."""
    named = inspect.signature(function).parameters if parameters else {}
    takes_all = any(item.kind is item.VAR_KEYWORD for item in named.values())
    return {key: value for key, value in parameters.items() if takes_all or key in named}


def _breach(path: Path, *names: str) -> InputError:
    heads = " or ".join(f"{name}({', '.join(_ARGUMENTS[name])})" for name in names)
    return InputError(f"{path} must define a function {heads} that yields clauses")


def _in_words(n: int, k: int, weights: Weights | None) -> str:
    if weights is None:
        return f"at most {k} of {n}"
    more = ",..." if n > _QUOTED_WEIGHTS else ""
    return f"weights {','.join(map(str, weights[:_QUOTED_WEIGHTS]))}{more} at most {k}"
