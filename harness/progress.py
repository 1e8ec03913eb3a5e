"""The progress display. Each job writes its state to a file, and the main process shows it."""

import json
import sys
import time
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ..formula.formats.saving import save_text
from .storage import PROGRESS, from_json, read_json, to_json

# All of these are set by eye.
_REPORT_SECONDS = 0.5
_PLAIN_LINE_SECONDS = 20
_NAMES_SHOWN = 4
# The speed of the work is measured over the longer time, once the shorter has passed.
_SHORTEST_WINDOW, _LONGEST_WINDOW = 5, 60
_LEAST_SPEED = 0.05  # in cores; while one long run lasts, no work seems to get done


@dataclass
class State:
    """The progress of one job."""

    runs: int = 0
    seconds: float = 0.0  # the budget spent, or the time since the start if it has no budget
    still_in: dict[str, list[str]] = field(default_factory=dict)  # each race's remaining encodings
    finished: bool = False

    @staticmethod
    def writer(job: str) -> Callable[["State"], None]:
        return lambda state: save_text(PROGRESS / f"{job}.json", json.dumps(to_json(state)))

    @staticmethod
    def read(job: str) -> "State":
        try:
            return from_json(State, read_json(PROGRESS / f"{job}.json"))
        except (OSError, ValueError):
            return State()


class Reporter:
    """Passes a job's state on, at most twice a second."""

    def __init__(self, tell: Callable[[State], object]) -> None:
        self._tell, self._state = tell, State()
        self._started = self._told = time.monotonic()

    def report(
        self, runs: int, spent: float | None = None, still_in: dict[str, list[str]] | None = None
    ) -> None:
        now = time.monotonic()
        self._state = State(runs, now - self._started if spent is None else spent, still_in or {})
        if now - self._told > _REPORT_SECONDS:
            self._told = now
            self._tell(self._state)

    def finish(self) -> None:
        self._tell(State(self._state.runs, self._state.seconds, finished=True))


class Expected(NamedTuple):
    """The work planned for a job: a number of runs, or a budget."""

    experiment: str
    runs: int = 0
    budget: float = 0.0


class Speedometer:
    """Measures how many seconds of work get done in one second of the clock.

    That is less than the number of cores if the machine is busy, or the runs wait for each other.
    """

    def __init__(self, cores: int) -> None:
        self._cores, self._readings = cores, deque[tuple[float, float]]()

    def speed(self, now: float, done: float) -> float:
        readings = self._readings
        readings.append((now, done))
        while len(readings) > 2 and now - readings[1][0] > _LONGEST_WINDOW:
            readings.popleft()
        then, before = readings[0]
        if now - then < _SHORTEST_WINDOW or done <= before:
            return self._cores
        # Runs that come from the journal take no time, which says nothing about the rest.
        return min(max((done - before) / (now - then), _LEAST_SPEED), self._cores)


class Display:
    """A progress bar on a terminal. If the output goes to a file, a plain line now and then."""

    def __init__(self, jobs: Mapping[str, Expected], cores: int) -> None:
        from rich.console import Console  # imported late, since jobs do not need it
        from rich.live import Live

        self._jobs, self._printed = jobs, time.monotonic()
        self._speedometer = Speedometer(cores)
        self._live = None
        if sys.stderr.isatty():
            console = Console(stderr=True, highlight=False)
            self._live = Live(console=console, auto_refresh=False, transient=True)
            self._live.start()

    def show(self, states: Mapping[str, State]) -> None:
        from rich.console import Group
        from rich.progress_bar import ProgressBar
        from rich.table import Table
        from rich.text import Text

        done = sum(state.seconds for state in states.values())
        speed = self._speedometer.speed(time.monotonic(), done)
        share, headline, races = describe(self._jobs, states, speed)
        if self._live:
            top = Table.grid(padding=(0, 1))
            top.add_row(ProgressBar(1, share, width=30), Text(headline))
            lines = (Text(f"  {race}", no_wrap=True, overflow="ellipsis") for race in races[:8])
            self._live.update(Group(top, *lines), refresh=True)
        elif time.monotonic() - self._printed > _PLAIN_LINE_SECONDS:
            self._printed = time.monotonic()
            print("; ".join([f"cardlab: {headline}", *races[:2]]), file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._live:
            self._live.stop()


def describe(
    jobs: Mapping[str, Expected], states: Mapping[str, State], cores: float
) -> tuple[float, str, list[str]]:
    """The fraction that is done, a summary line, and a line for each race that is running."""
    pairs = [(jobs[name], state) for name, state in states.items()]
    grids = [state for job, state in pairs if not job.budget]
    timed = sum(state.runs for state in grids)
    per_run = sum(state.seconds for state in grids) / timed if timed else 0.05
    left = sum(
        max(0.0, job.budget - state.seconds if job.budget else per_run * (job.runs - state.runs))
        for job, state in pairs
        if not state.finished
    )
    done, runs = sum(state.seconds for _, state in pairs), sum(state.runs for _, state in pairs)
    of = f" of {sum(job.runs for job, _ in pairs):,}" if pairs and len(grids) == len(pairs) else ""
    ahead = f"about {_duration(left / cores)} left"
    if all(state.finished for _, state in pairs):
        ahead = "making tables and figures"
    races = [
        f"{job.experiment} ({title}): {len(names)} encodings still racing: "
        + ", ".join(names[:_NAMES_SHOWN])
        + ", …" * (len(names) > _NAMES_SHOWN)
        for job, state in pairs
        for title, names in state.still_in.items()
    ]
    return done / ((done + left) or 1), f"{runs:,}{of} runs done, {ahead}", races


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
