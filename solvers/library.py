"""Solvers that are Python libraries, and so run in a forked child."""

import gc
import re
from abc import abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import islice, starmap
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ..formula.cnf import Formula
from ..formula.errors import InputError
from ..formula.problem import Problem
from .limits.limited import call_limited, measured_seconds, stop_measuring, unmeasured
from .solver import Limits, Outcome, Solver, Usage, within_limits

T = TypeVar("T")

_CALLS_PER_BATCH = 2048  # not tuned: enough to make stopping the clock between batches negligible
_ONE_CLAUSE = Problem(Formula(2))
_ONE_CLAUSE.cnf.add_rows([1, 2])


def feed(add: Callable[[T], object], batches: Iterator[T]) -> None:
    """Call `add` on each batch. Making and freeing the batches does not count as solver time."""
    while True:
        with unmeasured():
            batch = next(batches, None)
        if batch is None:
            return
        add(batch)


def call_each(function: Callable[..., object], arguments: Iterable[tuple[object, ...]]) -> None:
    """Call the function with each tuple of arguments. Making the tuples is not timed."""
    remaining = iter(arguments)
    groups = iter(lambda: list(islice(remaining, _CALLS_PER_BATCH)), [])
    feed(lambda group: deque(starmap(function, group), maxlen=0), groups)


class LibrarySolver(Solver):
    """The methods other than `run` are called in the child, on the engine that `load` made."""

    @abstractmethod
    def load(self, problem: Problem) -> Any:
        """An engine that holds the problem, whose constraints are in plain form."""

    @abstractmethod
    def solve(self, engine: Any, conflicts: int | None) -> bool | None:
        """Whether the problem is satisfiable, or None if the engine gave up."""

    @abstractmethod
    def true_variables(self, engine: Any) -> Any:
        """The variables that the model makes true, as a sequence of integers."""

    @abstractmethod
    def statistics(self, engine: Any) -> dict[str, int]: ...

    def save_proof(self, engine: Any, path: Path) -> None:
        raise NotImplementedError(f"{self.name} writes no proofs")

    def try_options(self, start: Callable[[], object]) -> None:
        """Start an engine in a child, because a wrong option can make it end the process."""
        if error := call_limited(lambda: bool(start()), Limits(10, 60, 1024)).error:
            reason = re.sub(r"^\w*[Ee]rror: | Check usage.*", "", error)
            raise InputError(f"{self.name} refuses its options: {reason}")

    def run(self, problem: Problem, limits: Limits) -> Outcome:
        return self._run(problem, limits, None)

    def _run(self, problem: Problem, limits: Limits, proof: Path | None) -> Outcome:
        self.require_support(limits, bool(problem.constraints))
        self.prepare_process()
        given = self.accepted_form(problem)
        variables = problem.cnf.num_variables
        finished = call_limited(
            lambda: self._answer(given, variables, limits, proof), limits, self._warm_up
        )
        outcome = finished.value or Outcome("error", finished.usage, detail=finished.error)
        outcome = replace(outcome, usage=finished.usage, log=finished.log)
        gave_up = finished.value is not None and outcome.status == "error"
        return within_limits(outcome, limits, gave_up)

    def _warm_up(self) -> None:
        """Load one clause before the clock starts, so that the fork's page faults are not timed."""
        gc.disable()  # millions of clause lists would trigger many useless collections
        self.load(_ONE_CLAUSE)

    def _answer(
        self, problem: Problem, variables: int, limits: Limits, proof: Path | None
    ) -> Outcome:
        started = measured_seconds()
        # The engine is kept until the child exits, because freeing it can be slow.
        engine = self._engine = self.load(problem)
        loaded = measured_seconds()
        satisfiable = self.solve(engine, limits.conflicts)
        solved = measured_seconds()
        stop_measuring()

        model = None
        if satisfiable:
            true = np.asarray(self.true_variables(engine), dtype=np.int64)
            model = np.zeros(variables + 1, dtype=bool)
            model[true[true <= variables]] = True
        elif proof and satisfiable is not None:
            self.save_proof(engine, proof)
        status = "error" if satisfiable is None else "sat" if satisfiable else "unsat"
        times = loaded - started, solved - loaded
        return Outcome(status, Usage(0, 0, 0), model, *times, self.statistics(engine))
