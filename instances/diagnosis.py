"""Diagnosis of a discrete-event system, modelled on the description by Asín et al. (2011).

Automata sit on a `size` × `size` torus for `steps` steps. Each is running, down or starting. A
fault in a running one brings it down, with those of its four neighbours that are running. After one
or two steps an automaton that is down reboots, and after one or two more it runs again. Faults are
never seen. A log says whether an automaton rebooted within each `window` of steps, but only the
share `observed` of its entries is kept. Can at most k faults explain the log?

That is one at-most-k over size² · steps literals, and the bounds k = 1, ..., `faults` form a suite.
The log is that of a run with `faults` faults, so the last bound is satisfiable. The others are not:
the entry for each faulty automaton's reboot is kept, and no fault could explain two of those.
"""

from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..formula.cnf import Formula, Literals, Model
from ..formula.errors import InputError
from ..formula.problem import Problem
from ..formula.seeded import Seeded
from .family import Case, Family, Instance, Parameter, Values, by_keywords, named_case

_RUNNING, _DOWN = 0, 1  # and 2 is starting
_MAX_EVENTS = 10_000_000  # an instance with more would not fit in memory


class Log(NamedTuple):
    """Both arrays are indexed by window and automaton."""

    window: int
    rebooted: NDArray[np.bool_]
    kept: NDArray[np.bool_]


def _neighbourhoods(size: int) -> NDArray[np.intp]:
    """A row for each automaton: itself and its four neighbours."""
    grid = np.arange(size * size).reshape(size, size)
    beside = [np.roll(grid, shift, axis) for axis in (0, 1) for shift in (1, -1)]
    return np.stack([grid, *beside], axis=-1).reshape(-1, 5)


def simulated(size: int, steps: int, faults: int, window: int, observed: float, seed: int) -> Log:
    """The log of a random run. Faults come at even intervals, or once there is room for one."""
    if size * size * steps > _MAX_EVENTS:
        raise InputError(f"size² × steps may be {_MAX_EVENTS:,} at most")
    random, near = Seeded("diagnosis", size, steps, faults, seed), _neighbourhoods(size)
    shape = (-(-steps // window), len(near))
    rebooted, kept = np.zeros(shape, bool), random.uniform(shape[0] * shape[1]) < observed
    kept = kept.reshape(shape)
    runs_from = np.zeros(len(near), np.intp)
    blocked_until = np.full(len(near), -1)  # until then, one fault could explain two
    planted = 0
    for now in range(steps - 2):
        reboot = now + 1 + (random.uniform(len(near)) < 0.5)
        entry, failing = reboot // window, []
        while planted < faults and planted * (steps - 2) <= now * faults:
            unblocked = blocked_until[near].max(axis=1) < np.maximum(entry * window - 2, 0)
            if not len(free := np.flatnonzero(unblocked & (runs_from <= now))):
                break
            chosen = free[random.below(len(free))]
            blocked_until[near[chosen]] = (entry[chosen] + 1) * window - 2
            kept[entry[chosen], chosen] = True
            failing.append(chosen)
            planted += 1
        hit = near[failing].reshape(-1)
        hit = hit[runs_from[hit] <= now]
        rebooted[entry[hit], hit] = True
        runs_from[hit] = reboot[hit] + 2 + (random.uniform(len(hit)) < 0.5)
    if planted < faults:
        raise InputError(
            f"only {planted} of {faults} faults can be kept apart; "
            "raise 'size' or 'steps', or lower 'faults' or 'window'"
        )
    return Log(window, rebooted, kept)


def _unroll(cnf: Formula, size: int, steps: int) -> tuple[Literals, Literals, Literals]:
    """The runs of the system. Gives its faults, reboots and states, each by step and automaton."""
    near = _neighbourhoods(size)
    fault, reboot = cnf.fresh(2, steps, len(near))
    running, down, starting = states = cnf.fresh(3, steps + 1, len(near))
    causes = np.moveaxis(fault[:, near], -1, 0)

    cnf.add_each(running[0])
    cnf.add_each(running, down, starting)  # one state at a time
    cnf.add_each(-states, -np.roll(states, 1, axis=0))
    cnf.add_each(-states[:, :-1], -np.roll(states, 1, axis=0)[:, 1:])  # never backwards
    cnf.add_each(-states[1:, :-2], -states[1:, 1:-1], -states[1:, 2:])  # two steps at most
    cnf.add_each(-fault, running[:-1])
    cnf.add_each(-causes, -running[:-1], down[1:])  # a fault brings its neighbourhood down
    cnf.add_each(-running[:-1], -down[1:], *causes)  # and nothing else does
    cnf.add_each(-reboot, np.stack([down[:-1], starting[1:]]))  # a reboot: down, then starting
    cnf.add_each(-down[:-1], -starting[1:], reboot)
    return fault, reboot, states


def diagnosis(k: int, **system: Any) -> Instance:
    log, problem = simulated(**system), Problem()
    fault, reboot, states = _unroll(problem.cnf, system["size"], system["steps"])
    for number, (rebooted, kept) in enumerate(zip(log.rebooted, log.kept, strict=True)):
        during = reboot[number * log.window : (number + 1) * log.window]
        problem.cnf.add_rows(during[:, kept & rebooted].T)
        problem.cnf.add_each(-during[:, kept & ~rebooted])
    problem.at_most(fault, k)
    check = partial(_check, log, system["size"], fault, states)
    return Instance(problem, k >= system["faults"], check)


def _check(log: Log, size: int, fault: Literals, states: Literals, model: Model) -> str | None:
    """Replay the model's faults, and compare its reboots with the log."""
    state, failed = model[states].argmax(axis=0), model[fault]
    before, after = state[:-1], state[1:]
    running, moved = before == _RUNNING, before != after
    hit = failed[:, _neighbourhoods(size)].any(axis=2)
    if (
        state[0].any()
        or (failed & ~running).any()
        or (moved != hit)[running].any()
        or (after != (before + 1) % 3)[moved].any()
        or (~moved[:-1] & ~moved[1:] & ~running[1:]).any()
    ):
        return "the model is not a run of the automata"
    starts = np.arange(0, len(failed), log.window)
    rebooted = np.logical_or.reduceat(moved & (before == _DOWN), starts)
    return "the run differs from the log" if (rebooted != log.rebooted)[log.kept].any() else None


def _cases(values: Values, cache: Path) -> list[Case]:
    simulated(**values)  # refuses too many faults before any job starts
    suite = named_case(values).name
    return [named_case(values | {"k": k}, suite) for k in range(1, values["faults"] + 1)]


FAMILY = Family(
    "diagnosis",
    {
        "size": Parameter(int, required=True, minimum=3),
        "steps": Parameter(int, 40, minimum=3),
        "faults": Parameter(int, 10, minimum=1),
        "window": Parameter(int, 8, minimum=1),
        "observed": Parameter(float, 0.5, minimum=0, maximum=1),
        "seed": Parameter(int, 0),
    },
    by_keywords(diagnosis),
    size="size",
    cases=_cases,
)
