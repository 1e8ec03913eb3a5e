"""The interface of a benchmark family."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from ..formula.cnf import Literals, Model, holds
from ..formula.problem import Problem

Values: TypeAlias = dict[str, Any]
Expected: TypeAlias = Literal["sat", "unsat"] | int | None  # a number is the optimum


@dataclass(frozen=True)
class Parameter:
    """One key under `parameters`.

    A parameter of kind Path is not swept: the family gets the list of all files that match.
    A parameter that has no value and no default is left out of the values.
    """

    kind: type  # int, float, bool, str or Path; or object, to guess the type of each value
    default: Any = None
    required: bool = False
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()
    sweeps: bool = True  # False if an experiment takes only one value of it


@dataclass(frozen=True)
class Case:
    """A description of one instance, cheap to make and storable as JSON.

    `parameters` and `source` together determine the instance: where it comes from a file,
    `source` holds the content or its digest.
    """

    name: str
    parameters: Values  # become columns of runs.csv
    suite: str = ""  # the instances of one suite are summed in tables
    source: Values = field(default_factory=dict)
    # The repr goes into the keys of the journal. These fields do not change what is measured.
    group: str = field(default="", repr=False)  # the folder of its file
    answer: Expected = field(default=None, repr=False)  # from the user's table
    objective: Literal["", "ignored", "optimised"] = field(default="", repr=False)


@dataclass(frozen=True, eq=False)
class Instance:
    """A built case. It must survive pickling, so `check` is a partial of a module's function."""

    problem: Problem  # if it has an objective, a run is to prove the optimum
    satisfiable: bool | None = None  # None: not known
    check: Callable[[Model], str | None] | None = None  # says why a model is no solution
    # Literals that are set true. They are added as unit clauses, and also timed as assumptions.
    given: Literals = field(default_factory=lambda: np.empty(0, np.int32))
    objective_dropped: bool = False

    def violation(self, model: Model) -> str | None:
        """Why the model is no solution, or None if it is one."""
        if not holds(self.given, model).all():
            return "the model makes a given literal false"
        return self.problem.violation(model) or (self.check(model) if self.check else None)


def named_case(values: Values, suite: str = "") -> Case:
    """A case that is named after its parameters."""
    name = " ".join(f"{key}={str(value).lower()}" for key, value in values.items())
    return Case(name, dict(values), suite)


def by_keywords(generator: Callable[..., Instance]) -> Callable[[Case], Instance]:
    """The `build` of a family whose generator takes the parameters as they are."""
    return lambda case: generator(**case.parameters)


def one_case(values: Values, cache: Path) -> list[Case]:
    return [named_case(values)]


class Pending(NamedTuple):
    """Parameter values whose cases are found by running a solver, in a job of their own."""

    values: Values  # storable as JSON
    most_cases: int
    most_seconds: float


@dataclass(frozen=True)
class Family:
    name: str
    parameters: Mapping[str, Parameter]
    build: Callable[[Case], Instance]
    # The key of Case.parameters along which a series grows. A case without it is in no series.
    size: str | None = None
    # The cases for one point of the sweep; raises InputError. Costly results belong in `cache`.
    cases: Callable[[Values, Path], list[Case]] = one_case
    # Only if `cases` runs a solver: checks the values without running it, and splits the work.
    harvests: Callable[[Values, Path], list[Pending]] | None = None
    # Whether another `seed` gives another instance, in a family that has that parameter.
    seeded: Callable[[Values], bool] = lambda values: True
    # Its instances may hold encodings already, so detection comes before encoding and not after.
    comes_encoded: bool = False
    # Its instances have `given` literals, whose propagation is timed in a run of its own.
    gives_literals: bool = False
    # Repetitions shuffle only the order of the clauses, and keep the numbers of the variables.
    keeps_numbering: bool = False
    # `auto` tries these sizes in turn; by default, from the smallest up by a quarter each time.
    ladder: tuple[int, ...] = ()

    @property
    def scalable(self) -> str | None:
        """The parameter that may be `auto`."""
        return self.size or ("size" if "size" in self.parameters else None)

    def sizes_to_try(self) -> Iterator[int]:
        parameter = self.parameters[self.scalable or ""]
        size = int(max(parameter.minimum or 0, 4))
        yield from self.ladder
        while not self.ladder and size <= (parameter.maximum or 2**31):
            yield size
            size += size // 4
