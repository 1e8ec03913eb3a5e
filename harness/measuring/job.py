"""What a job has at hand while it works through its order."""

from collections.abc import Callable
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any, TypeVar

from ...solvers.limits.limited import call_limited
from ...solvers.limits.machine import cpu_model
from ...solvers.solver import Limits, Usage
from ..storage import JOURNAL, LOGS, RESULTS, digest, write_whole
from .building import preload
from .journal import Journal, Record
from .rescoring import Score, score

Row = dict[str, Any]
Value = TypeVar("Value")


class JobContext:
    def __init__(self, order: dict[str, Any]) -> None:
        self.order = order
        self.limits: dict[str, Any] = order["limits"]
        self.process_limits = Limits(
            *(self.limits[key] for key in ("cpu_seconds", "wall_seconds", "memory_mb", "conflicts"))
        )
        self.measured = 0  # runs that the journal could not answer
        self._journal = Journal(JOURNAL, order["measured_after"])
        self._provenance = {"cardlab_version": order["version"], "cpu_model": cpu_model()}

    def code_key(self, *parts: Any) -> str:
        """A key for something that any edit to cardlab's code may change."""
        return digest(self.order["code"], self.order["libraries"], *parts)

    def recall(self, key: str, limits: dict[str, Any] | None = None) -> list[tuple[Record, Score]]:
        """The records that still tell, those that ran to their end first, then the oldest."""
        found = []
        for record in self._journal.find(key):
            if record["status"] == "error" and record["time"] < self.order["retry_errors_before"]:
                continue
            if scored := score(record, limits or self.limits):
                found.append((record, scored))
        return sorted(found, key=lambda pair: pair[0]["usage"]["reached"] is not None)

    def record(self, key: str, fields: Record, usage: Usage, log: str) -> Record:
        """Add a measurement to the journal. The output is kept if the run went badly."""
        fields = {"detail": "", "usage": asdict(usage), "limits": self.limits, **fields}
        if log and fields["status"] in ("timeout", "memout", "error", "wrong"):
            path = LOGS / f"{digest(key, log)}.log"
            write_whole(path, log)
            fields["log"] = path.relative_to(RESULTS).as_posix()
        return self._journal.add(key, fields | self._provenance)

    def record_call(
        self, key: str, function: Callable[[], Value], fields: Callable[[Value], Record]
    ) -> tuple[Record, Value | None]:
        """Call the function in a child process under the limits, and record how that ended."""
        finished = call_limited(function, self.process_limits, preload)
        outcome: Record
        if reached := finished.usage.reached:
            outcome = {"status": "memout" if reached == "memory_mb" else "timeout"}
        elif finished.value is None:
            outcome = {"status": "error", "detail": finished.error}
        else:
            outcome = fields(finished.value)
        return self.record_work(key, outcome, finished.usage, finished.log), finished.value

    def record_work(self, key: str, fields: Record, usage: Usage, log: str = "") -> Record:
        """Record work that is no search, about which a conflict budget has nothing to say."""
        return self.record(key, fields | {"statistics": {"conflicts": 0}}, usage, log)


def provenance(record: Record) -> Row:
    measured_at = datetime.fromtimestamp(record["time"], UTC).isoformat(timespec="seconds")
    kept = {key: record.get(key) for key in ("cardlab_version", "cpu_model", "log")}
    return kept | {"measured_at": measured_at}
