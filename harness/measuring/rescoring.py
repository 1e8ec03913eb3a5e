"""What a stored measurement says under today's limits."""

from typing import NamedTuple

from ...solvers.solver import Limit, Limits
from .records import Record

_STATUS_AT = {
    "cpu_seconds": "timeout",
    "memory_mb": "memout",
    "wall_seconds": "timeout",
    "conflicts": "timeout",
}


class Score(NamedTuple):
    status: str
    detail: str


def score(record: Record, limits: Limits, spent: float = 0.0) -> Score | None:
    """None if the record cannot tell: it stopped at a limit that has been raised since.

    `spent` is CPU time that counts against the limit but was used before this record.
    """
    if record.status == "wrong":
        return Score("wrong", record.detail)
    usage, then = record.usage, record.limits
    used: dict[Limit, float | None] = {
        "cpu_seconds": usage.cpu_seconds + spent,
        "memory_mb": usage.peak_memory_mb,
        "wall_seconds": usage.wall_seconds,
        "conflicts": record.statistics.get("conflicts"),
    }
    reached = usage.reached
    if reached and _within(getattr(limits, reached), getattr(then, reached)):
        return _stopped(reached, limits)
    for limit, amount in used.items():
        if amount is not None and not _within(amount, getattr(limits, limit)):
            return _stopped(limit, limits)
    uncounted = used["conflicts"] is None and not _within(then.conflicts, limits.conflicts)
    if reached or uncounted:
        return None
    return Score(record.status, record.detail)


def _within(amount: float | None, limit: float | None) -> bool:
    """None stands for no limit, and for an amount without one."""
    return limit is None or (amount is not None and amount <= limit)


def _stopped(limit: Limit, limits: Limits) -> Score:
    return Score(_STATUS_AT[limit], f"reached the limit {limit} = {getattr(limits, limit):g}")
