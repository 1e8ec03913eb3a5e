"""How one run is scored. The race and the analysis both use these rules."""

from ..options import Time

SOLVED = ("sat", "unsat")
# Gravest first: a cell or a note that mixes several is named after the first.
UNSOLVED = ("wrong", "error", "timeout", "encode-timeout", "memout", "too-large", "skipped")


def penalty(cpu_limit: float) -> float:
    """The score of an unsolved run, which no score exceeds."""
    return 2 * cpu_limit


def scored_seconds(
    time: Time,
    cpu_seconds: float,
    solve_seconds: float | None,
    preparation_seconds: float,
    encode_seconds: float,
) -> float:
    """The time of a solved run. Ordering and detection (the preparation) always count."""
    if time == "solve" and solve_seconds is not None:
        return solve_seconds + preparation_seconds
    return cpu_seconds + encode_seconds if time == "all" else cpu_seconds


def scored_status(time: Time, status: str, seconds: float, cpu_limit: float) -> str:
    """Where encoding is scored too, the limit holds for encoding and solving together."""
    return "timeout" if time == "all" and status in SOLVED and seconds > cpu_limit else status


def crashed(status: str, skipped_after: str | None) -> bool:
    return status == "error" or (status == "skipped" and skipped_after == "error")


def par2(status: str, skipped_after: str | None, seconds: float, cpu_limit: float) -> float | None:
    """The run's score, or None if it is no evidence for or against its encoding."""
    if status == "unsupported" or crashed(status, skipped_after):
        return None
    return seconds if status in SOLVED else penalty(cpu_limit)
