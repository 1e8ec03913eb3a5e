"""What a job has at hand while it works through its order."""

import copy
import fcntl
import resource
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, TypeVar

from ...solvers.catalogue import make_solver
from ...solvers.limits.limited import call_limited
from ...solvers.limits.machine import cpu_model
from ...solvers.solver import Solver
from ..orders import Setting, SolverSpec, Task
from ..storage import JOURNAL, LOGS, RESULTS, digest, write_whole
from .building import Recipe, preload
from .journal import Journal, Kind
from .rescoring import score

Value = TypeVar("Value")


class ConfiguredSolver:
    """A solver as it is on this machine now, which may differ from when the plan was made."""

    def __init__(self, planned: SolverSpec) -> None:
        self.solver: Solver = make_solver(planned.spec, Path(planned.folder))
        self.identity = self.solver.identity()
        same = self.identity == planned.identity
        self.version = planned.version if same else self.solver.version()


class Job:
    def __init__(self, setting: Setting) -> None:
        preload(spec.name for spec in setting.encodings.values())
        self.setting, self.limits = setting, setting.limits
        self.solvers = {label: ConfiguredSolver(spec) for label, spec in setting.solvers.items()}
        self.journal = Journal(JOURNAL, setting.measured_after)
        self.claims: IO[bytes] | None = None  # a file that the forks of one job lock parts of

    def within(self, cpu_seconds: float) -> "Job":
        """The same job, with a CPU limit of at most that."""
        job = copy.copy(self)
        job.limits = replace(self.limits, cpu_seconds=min(cpu_seconds, self.limits.cpu_seconds))
        return job

    def recipe(self, task: Task) -> Recipe:
        setting = self.setting
        how = setting.encodings[task.encoding], task.detection, setting.max_k, task.repetition
        return Recipe(setting.family or "", task.case, *how)

    def code_key(self, *parts: object) -> str:
        """A key for something that any edit to cardlab's code may change."""
        context = self.setting.context
        return digest(context.code, context.libraries, repr(parts))

    @contextmanager
    def claim(self, key: str) -> Iterator[None]:
        """Wait while another fork works on the key, so that nothing is measured twice."""
        if self.claims is None:
            yield
            return
        fcntl.lockf(self.claims, fcntl.LOCK_EX, 1, int(key[:12], 16))
        try:
            yield
        finally:
            fcntl.lockf(self.claims, fcntl.LOCK_UN, 1, int(key[:12], 16))

    def recall(self, kind: type[Kind], key: str) -> list[Kind]:
        """The records that still tell. Errors come last, and before them those cut by a limit."""
        retry_before = self.setting.context.retry_errors_before
        found = [
            record
            for record in self.journal.find(kind, key)
            if not (record.status == "error" and record.time < retry_before)
            and record.status != "memory-short"
            and score(record, self.limits)
        ]
        return sorted(found, key=lambda r: (r.status == "error", r.usage.reached is not None))

    def record(self, key: str, record: Kind, log: str, started: float) -> Kind:
        """Add a measurement to the journal. The output is kept if the run went badly."""
        if log and record.status in ("timeout", "memout", "error", "wrong"):
            path = LOGS / f"{digest(key, log)}.log"
            write_whole(path, log)
            record.log = path.relative_to(RESULTS).as_posix()
        record.limits, record.cost_seconds = self.limits, cpu_clock() - started
        record.cardlab_version, record.cpu_model = self.setting.context.version, cpu_model()
        return self.journal.add(key, record)

    def call(
        self, kind: type[Kind], function: Callable[[], Value], facts: Callable[[Value], Kind]
    ) -> tuple[Kind, Value | None, str]:
        """Call the function in a child under the limits: how that ended, its value and its log."""
        finished = call_limited(function, self.limits)
        if reached := finished.usage.reached:
            record = kind(status="memout" if reached == "memory_mb" else "timeout")
        elif finished.value is None:
            record = kind(status="error", detail=finished.error)
        else:
            record = facts(finished.value)
        record.usage = finished.usage
        return record, finished.value, finished.log


def cpu_clock() -> float:
    """CPU seconds of this process and of the children that it has waited for."""
    used = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(each.ru_utime + each.ru_stime for each in used)
