"""The solver calls of msu4 on one problem, found under limits by one fixed solver and encoding."""

import json
from itertools import islice
from pathlib import Path
from typing import TypedDict

from ..encoders.networks.cardinality_network import Card3
from ..formula.errors import CardlabError, TooLargeError
from ..formula.plain import degenerate_clauses
from ..formula.problem import Problem
from ..solvers.limits.limited import call_limited
from ..solvers.limits.scratch import scratch_folder
from ..solvers.pysat_solver import PysatSolver
from ..solvers.solver import Limits
from .msu4 import msu4_calls
from .session import BudgetSpentError, IncrementalSession, machine_memory_mb

_SOLVER = "cadical195"
_MAX_CALLS = 5000


class Harvest(TypedDict):
    """`released` and `bounds` are as in the last `Call`; earlier calls have a start of each."""

    released: list[int]
    bounds: list[list[int]]
    # Those with a real constraint: number, length of `released` and of `bounds`, and answer.
    calls: list[list[int]]
    cut_short: str  # the limit that was reached, if any


def harvest(problem: Problem, conflicts: int, seconds: float) -> Harvest:
    limits = Limits(seconds, 10 * seconds + 10, machine_memory_mb() / 2)
    with scratch_folder() as folder:
        # The child writes each call down at once, since it may be ended inside the next.
        (notes := folder / "calls").touch()
        finished = call_limited(lambda: _note_calls(problem, conflicts, notes), limits)
        *lines, _unfinished = notes.read_text().split("\n")
    if finished.error:
        raise CardlabError(f"harvesting with {_SOLVER} failed: {finished.error}")
    reached = {
        None: finished.value or "",
        "memory_mb": "half of the machine's memory",
    }.get(finished.usage.reached, f"its {seconds:g} s ('harvest_seconds')")

    found = Harvest(released=[], bounds=[], calls=[], cut_short=reached)
    constrained = False
    for number, (released, bounds, satisfiable) in enumerate(map(json.loads, lines), 1):
        found["released"] += released
        found["bounds"] += bounds
        constrained |= any(degenerate_clauses(n, k) is None for n, k in bounds)
        if constrained:
            sizes = len(found["released"]), len(found["bounds"])
            found["calls"].append([number, *sizes, satisfiable])
    return found


def _note_calls(problem: Problem, conflicts: int, notes: Path) -> str:
    """Write a line with what is new in each call. Gives the limit that was reached, if any."""
    calls = msu4_calls(problem, IncrementalSession(PysatSolver(_SOLVER), Card3(), conflicts))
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
