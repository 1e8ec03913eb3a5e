"""Recording the SAT calls that msu4 makes on a problem, so that each can serve as a benchmark."""

import json
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import TypedDict

import numpy as np

from ..encoders.counters.adder import Adder
from ..encoders.networks.cardinality_network import Card3
from ..formula.cnf import Formula
from ..formula.errors import CardlabError, TooLargeError
from ..formula.normal import has_weights
from ..formula.objective import linearised
from ..formula.plain import plain
from ..formula.problem import Objective, Problem
from ..solvers.limits.limited import call_limited
from ..solvers.limits.machine import machine_memory_mb
from ..solvers.limits.scratch import scratch_folder
from ..solvers.pysat_solver import PysatSolver
from ..solvers.solver import Limits
from .msu4 import msu4_calls
from .session import BudgetSpentError, IncrementalSession

_SOLVER = "cadical195"
_MAX_CALLS = 5000  # not tuned: it bounds the number of instances that one file gives


class Harvest(TypedDict):
    """`released` and `bounds` are those of the last `SolverCall`. Earlier calls used a prefix."""

    released: list[int]
    bounds: list[list[int]]
    # For each call that needs an encoding: its number, how many of `released` and of `bounds` it
    # used, and whether it was satisfiable.
    calls: list[list[int]]
    cut_short: str  # the limit that was reached, if any


def harvest(problem: Problem, conflicts: int, seconds: float) -> Harvest:
    limits = Limits(seconds, 10 * seconds + 10, machine_memory_mb() / 2)
    with scratch_folder() as folder:
        # The child records each call at once, because a limit may end it during the next one.
        (notes := folder / "calls").touch()
        finished = call_limited(lambda: _note_calls(problem, conflicts, notes), limits)
        *lines, _unfinished = notes.read_text().split("\n")
    if finished.error:
        raise CardlabError(f"harvesting with {_SOLVER} failed: {finished.error}")
    causes = {None: finished.value or "", "memory_mb": "half of the machine's memory"}
    reached = causes.get(finished.usage.reached, f"its {seconds:g} s ('harvest_seconds')")

    found = Harvest(released=[], bounds=[], calls=[], cut_short=reached)
    linear, constrained = linearised(problem), False
    for number, (released, bounds, satisfiable) in enumerate(map(json.loads, lines), 1):
        found["released"] += released
        found["bounds"] += bounds
        if bounds and not constrained:
            constrained = _needs_encoding(linear, found["released"], bounds)
        if constrained:
            sizes = len(found["released"]), len(found["bounds"])
            found["calls"].append([number, *sizes, satisfiable])
    return found


def call_problem(linear: Problem, released: list[int], bounds: list[list[int]]) -> Problem:
    """The decision problem that one call of msu4 gave to the solver."""
    objective = linear.objective or Objective()
    asked = replace(linear.copy(), objective=None)
    asked.cnf.add_each(-np.delete(objective.literals, released))
    for n, k in bounds:
        weights = objective.weights and [objective.weights[each] for each in released[:n]]
        asked.at_most(objective.literals[released[:n]], k, weights=weights)
    return asked


def _needs_encoding(linear: Problem, released: list[int], bounds: list[list[int]]) -> bool:
    alone = Problem(Formula(linear.cnf.num_variables), objective=linear.objective)
    return bool(plain(call_problem(alone, released, bounds)).constraints)


def _note_calls(problem: Problem, conflicts: int, notes: Path) -> str:
    """Write a line for each call, with what it added. Returns the limit reached, if any."""
    encoding = Adder() if has_weights(problem) else Card3()
    calls = msu4_calls(problem, IncrementalSession(PysatSolver(_SOLVER), encoding, conflicts))
    released = bounds = 0
    with notes.open("w") as file:
        try:
            for call in islice(calls, _MAX_CALLS):
                if call.model is not None and (fault := problem.violation(call.model)):
                    raise CardlabError(fault)
                news = call.released[released:].tolist(), call.bounds[bounds:]
                print(json.dumps([*news, call.model is not None]), file=file, flush=True)
                released, bounds = len(call.released), len(call.bounds)
            return "" if next(calls, None) is None else f"its {_MAX_CALLS:,} calls"
        except BudgetSpentError:
            return f"its {conflicts:,} conflicts ('budget')"
        except TooLargeError:
            return "the memory"
