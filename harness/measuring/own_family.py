"""A user's own family: a Python file that defines `build(problem, size, seed, ...)`."""

import inspect
import random
import time
from collections.abc import Iterable
from functools import cache, partial
from pathlib import Path

import numpy as np

from ...encoders.foreign.user_file import UserFile, files_of
from ...formula.errors import InputError
from ...formula.problem import Problem
from ...instances.catalogue import FAMILIES
from ...instances.family import Case, Family, Instance, Parameter, Values
from ..storage import files_digest
from .collect import COLUMNS
from .hashing import problem_hash

_CONTRACT = "a function build(problem, size, seed), in which `seed` is optional"
_ANSWERS = {"sat": True, "unsat": False, "unknown": None}
# The columns of the records, and those that loading them adds or gives a type.
_TAKEN_NAMES = {
    *" ".join(COLUMNS.values()).split(),
    *("solved", "crashed", "seconds", "par2", "compared", "configuration", "paths", "puzzles"),
}
# An instance that is built faster than this is built twice, to catch unseeded randomness.
# That is about the overhead of two runs, so it goes unnoticed.
_CHEAP_SECONDS = 0.05


def column_name(parameter: str) -> str:
    """The parameter's name in the results: with an underscore if a column has that name."""
    name = parameter.lower()
    return f"{name}_" if name in _TAKEN_NAMES or name.endswith("_seconds") else name


def own_family(path: Path, configured: Iterable[str] = ()) -> Family:
    """The family in the file. If it takes **kwargs, the `configured` names are parameters too."""
    file = UserFile.read(path)
    function = getattr(file.module, "build", None)
    if not callable(function):
        raise InputError(f"{path} must define {_CONTRACT}")
    arguments = list(inspect.signature(function).parameters.values())[1:]
    named = [a for a in arguments if a.kind in (a.POSITIONAL_OR_KEYWORD, a.KEYWORD_ONLY)]
    if "size" not in [argument.name for argument in named]:
        raise InputError(f"{path} must define {_CONTRACT}; its second argument is not `size`")
    parameters = {column_name(argument.name): _parameter(argument) for argument in named}
    if len(parameters) < len(named):
        raise InputError(f"{path}: two parameters of build differ only in letter case")
    if any(argument.kind is argument.VAR_KEYWORD for argument in arguments):
        others = [name for name in map(column_name, configured) if name not in parameters]
        parameters |= dict.fromkeys(others, Parameter(object))
    # The papers' claims are about the built-in families, so a file must not take their names.
    name = path.name if path.stem.lower() in FAMILIES else path.stem
    build = partial(_instance, file, {column_name(each.name): each.name for each in named})
    return Family(name, parameters, build, size="size", ladder=_ladder(file))


@cache
def planned_family(path: str, digest: str) -> Family:
    """The family for a job. Results are stored under the digest, so the file must still match."""
    if files_digest(files_of(Path(path))) != digest:
        raise InputError(f"{path} has changed since the run was planned; run again")
    return own_family(Path(path))


def _parameter(argument: inspect.Parameter) -> Parameter:
    required = argument.default is argument.empty
    default = argument.default if type(argument.default) in (int, float, bool, str) else None
    if argument.name == "size":
        return Parameter(int, default, required=default is None, minimum=1)
    if argument.name == "seed":
        return Parameter(int, default or 0)
    for kind in (int, float, bool, str):
        if argument.annotation in (kind, kind.__name__):
            return Parameter(kind, default, required)
    # A default such as `ratio=4` must not forbid 4.26, so each value's type is guessed.
    kind = type(default) if type(default) in (float, bool, str) else object
    return Parameter(kind, default, required)


def _ladder(file: UserFile) -> tuple[int, ...]:
    sizes = getattr(file.module, "SIZES", ())
    listed = isinstance(sizes, list | tuple | range) and len(sizes) <= 10_000
    if not listed or not all(type(size) is int and size > 0 for size in sizes):
        raise InputError(f"{file.path}: SIZES must be a list of whole numbers above 0")
    return tuple(sorted(set(sizes)))


def _instance(file: UserFile, argument_names: dict[str, str], case: Case) -> Instance:
    values = case.parameters.items()
    arguments = {argument_names.get(key, key.removesuffix("_")): value for key, value in values}
    started = time.process_time()
    with file.running(case.name):
        instance = _call(file, arguments)
        if time.process_time() - started < _CHEAP_SECONDS:
            again = _call(file, arguments)
            if problem_hash(again.problem) != problem_hash(instance.problem):
                raise InputError(
                    "two calls of build gave different problems, so the encodings would not meet "
                    "the same instance; use random.Random(seed) inside build"
                )
    return instance


def _call(file: UserFile, arguments: Values) -> Instance:
    # With these seeded, code that just calls random.sample or np.random.rand is repeatable too.
    random.seed(seed := arguments.get("seed", 0))
    np.random.seed(seed % 2**32)  # noqa: NPY002
    problem = Problem()
    answer = file.module.build(problem, **arguments)
    dropped, problem.objective = problem.objective is not None, None
    word = "unknown" if answer is None or answer is problem else answer
    if isinstance(word, str) and word.lower() in _ANSWERS:
        return Instance(problem, _ANSWERS[word.lower()], objective_dropped=dropped)
    shown = repr(answer) if isinstance(answer, str | int) else f"a {type(answer).__name__}"
    raise InputError(
        f'build returned {shown}; fill the problem that it is given, and return "sat", "unsat" '
        "or nothing"
    )
