"""Exact, a cutting-planes solver (Devriendt), through its Python module."""

import importlib
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

from ..formula.errors import InputError
from ..formula.handover import batches
from ..formula.normal import without_guard
from ..formula.problem import Problem
from ..programs.digests import digest, file_digest
from .library import LibrarySolver, call_each
from .solver import COUNTERS

_AtLeast = tuple[list[tuple[int, str]], bool, int]  # the arguments of addConstraint


class ExactSolver(LibrarySolver):
    name = "exact"
    takes_constraints = takes_weights = takes_guards = True

    def __init__(self, options: Mapping[str, str]) -> None:
        self._options = sorted({"verbosity": "0", **options}.items())

    def version(self) -> str:
        from importlib.metadata import version  # imported late: it is large and slows forks

        _module()
        self.try_options(lambda: self.load(Problem()))
        return f"Exact {version('exact')}"

    def identity(self) -> str:
        return digest("exact", file_digest(Path(_module().__file__)), self._options)

    def prepare_process(self) -> None:
        _module()

    def load(self, problem: Problem) -> Any:
        engine = _module().Exact(self._options)
        names = ((str(variable),) for variable in range(1, problem.cnf.num_variables + 1))
        call_each(engine.addVariable, names)
        call_each(engine.addConstraint, _inequalities(problem))
        return engine

    def solve(self, engine: Any, conflicts: int | None) -> bool | None:
        return {"SAT": True, "UNSAT": False}.get(engine.runFull(optimize=False))

    def true_variables(self, engine: Any) -> Any:
        names = engine.getVariables()
        values = engine.getLastSolutionFor(names)
        return [int(name) for name, value in zip(names, values, strict=True) if value]

    def statistics(self, engine: Any) -> dict[str, int]:
        return {name: int(value) for name, value in engine.getStats() if name in COUNTERS}


def _inequalities(problem: Problem) -> Iterator[_AtLeast]:
    for clause in chain.from_iterable(batches(problem.cnf.blocks())):
        yield _at_least(clause, [1] * len(clause), 1)
    for at_most in map(without_guard, problem.constraints):
        negated = (-at_most.literals).tolist()
        yield _at_least(negated, at_most.all_weights, at_most.total - at_most.upper)


def _at_least(literals: Sequence[int], weights: Sequence[int], bound: int) -> _AtLeast:
    """Exact has no negated variables: the literal -x is written as 1 - x."""
    terms = [(w if x > 0 else -w, str(abs(x))) for x, w in zip(literals, weights, strict=True)]
    return terms, True, bound + sum(weight for weight, _ in terms if weight < 0)


def _module() -> Any:
    try:
        return importlib.import_module("exact")
    except ImportError:
        raise InputError(
            "the solver Exact is missing: pip install exact (AGPL; wheels exist for few platforms)"
        ) from None
