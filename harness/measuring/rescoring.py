"""The status that a stored measurement has under the current limits."""

from dataclasses import replace

from ...solvers.solver import Limit, status_at
from ..specs import RunLimits
from .records import FormulaRecord, Kind


def rescored(record: Kind, limits: RunLimits, spent: float = 0.0) -> Kind | None:
    """The record with its status under `limits`, or None if higher limits call for a new run.

    `spent` is the CPU time of ordering and detection, which also counts against the limit.
    """
    if record.status == "wrong":
        return record
    usage, then = record.usage, record.limits
    if isinstance(record, FormulaRecord):
        limits, then = limits.building, then.building
    used: dict[Limit, float | None] = {
        "cpu_seconds": usage.cpu_seconds + spent,
        "memory_mb": usage.peak_memory_mb,
        "wall_seconds": usage.wall_seconds,
        "conflicts": record.statistics.get("conflicts"),
    }
    reached = usage.reached
    if reached and _within(getattr(limits, reached), getattr(then, reached)):
        return _stopped(record, reached, limits)
    for limit, amount in used.items():
        if amount is not None and not _within(amount, getattr(limits, limit)):
            return _stopped(record, limit, limits)
    uncounted = used["conflicts"] is None and not _within(then.conflicts, limits.conflicts)
    if reached or uncounted:
        return None
    return record


def _within(amount: float | None, limit: float | None) -> bool:
    """None is infinite, both as an amount and as a limit."""
    return limit is None or (amount is not None and amount <= limit)


def _stopped(record: Kind, limit: Limit, limits: RunLimits) -> Kind:
    amount, name, printed = getattr(limits, limit), limit, ""
    if isinstance(record, FormulaRecord):
        name = "encode_seconds" if limit == "cpu_seconds" else limit
        printed = record.detail and f"; {record.detail}"
    detail = f"reached the limit {name} = {amount:g}{printed}"
    return replace(record, status=status_at(limit), detail=detail)
