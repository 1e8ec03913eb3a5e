"""Exact, a cutting-planes solver (Devriendt), through its Python module."""

import importlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..formula.errors import InputError
from ..formula.problem import Problem
from .digests import digest, file_digest
from .library import LibrarySolver
from .limits.limited import call_limited
from .solver import COUNTERS, Limits, Outcome


class ExactSolver(LibrarySolver):
    name = "exact"
    takes_constraints = True

    def __init__(self, options: Mapping[str, str]) -> None:
        self._options = sorted({"verbosity": "0", **options}.items())

    def version(self) -> str:
        from importlib.metadata import version  # large, and a job forks the faster without it

        _module()
        # In a child, because some options make Exact end the process.
        tried = call_limited(lambda: bool(self.load(Problem())), Limits(10, 60, 1024))
        if tried.error:
            reason = tried.error.removeprefix("ValueError: ").partition(" Check usage")[0]
            raise InputError(f"Exact refuses its options: {reason}")
        return f"Exact {version('exact')}"

    def identity(self) -> str:
        return digest("exact", file_digest(Path(_module().__file__)), self._options)

    def run(self, problem: Problem, limits: Limits) -> Outcome:
        _module()  # imported before the fork, so that the import is not timed
        return super().run(problem, limits)

    def load(self, problem: Problem) -> Any:
        engine = _module().Exact(self._options)
        for variable in range(1, problem.cnf.num_variables + 1):
            engine.addVariable(str(variable))
        for clause in problem.cnf:
            _add_at_least(engine, clause, 1)
        for constraint in problem.constraints:
            literals = (-constraint.literals).tolist()
            _add_at_least(engine, literals, len(literals) - constraint.upper)
        return engine

    def solve(self, engine: Any, conflicts: int | None) -> bool | None:
        return {"SAT": True, "UNSAT": False}.get(engine.runFull(optimize=False))

    def true_variables(self, engine: Any) -> Any:
        names = engine.getVariables()
        values = engine.getLastSolutionFor(names)
        return [int(name) for name, value in zip(names, values, strict=True) if value]

    def statistics(self, engine: Any) -> dict[str, int]:
        return {name: int(value) for name, value in engine.getStats() if name in COUNTERS}


def _add_at_least(engine: Any, literals: list[int], k: int) -> None:
    """Exact has no negated variables: the literal -x stands as 1 - x."""
    terms = [(1, str(literal)) if literal > 0 else (-1, str(-literal)) for literal in literals]
    engine.addConstraint(terms, True, k - sum(literal < 0 for literal in literals))


def _module() -> Any:
    try:
        return importlib.import_module("exact")
    except ImportError:
        raise InputError(
            "the solver Exact is missing: pip install exact (AGPL; wheels exist for few platforms)"
        ) from None
