"""The outcome of a run that reached a limit or gave no answer."""

from dataclasses import replace

from .solver import Limit, Limits, Outcome

_NAMES: dict[Limit, str] = {
    "cpu_seconds": "CPU time limit",
    "wall_seconds": "wall time limit",
    "memory_mb": "memory limit",
    "conflicts": "conflict budget",
}


def stopped(outcome: Outcome, limit: Limit) -> Outcome:
    """The outcome as that of a run that reached the limit, whatever it answered."""
    return replace(
        outcome,
        status="memout" if limit == "memory_mb" else "timeout",
        usage=replace(outcome.usage, reached=limit),
        model=None,
        detail=f"reached the {_NAMES[limit]}",
    )


def within_limits(
    outcome: Outcome, limits: Limits, gave_up: bool, most_conflicts: int | None = None
) -> Outcome:
    """Apply the limits. `gave_up` says that the solver ended in good order, with no answer.

    `most_conflicts` is for a solver whose statistics are rounded down.
    """
    if outcome.usage.reached:
        return stopped(outcome, outcome.usage.reached)
    if limits.conflicts is not None:
        conflicts = outcome.statistics.get("conflicts")
        if gave_up and (conflicts is None or (most_conflicts or conflicts) >= limits.conflicts):
            return stopped(outcome, "conflicts")
        # Some solvers look at the budget only when they restart, and answer beyond it.
        if outcome.status != "error" and (conflicts or 0) > limits.conflicts:
            return stopped(outcome, "conflicts")
    if gave_up:
        return replace(outcome, detail="the solver gave up (UNKNOWN) before any limit")
    return outcome
