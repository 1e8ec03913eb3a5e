"""What a run may use, and what it used."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

Limit: TypeAlias = Literal["cpu_seconds", "wall_seconds", "memory_mb", "conflicts"]


@dataclass(frozen=True)
class Limits:
    cpu_seconds: float
    wall_seconds: float
    memory_mb: float
    conflicts: int | None = None


@dataclass(frozen=True)
class Usage:
    """What a whole process tree used, and the limit that it reached, if any."""

    cpu_seconds: float
    wall_seconds: float
    peak_memory_mb: float
    reached: Limit | None = None


def passed(limits: Limits, usage: Usage) -> Limit | None:
    if usage.peak_memory_mb > limits.memory_mb:
        return "memory_mb"
    if usage.cpu_seconds > limits.cpu_seconds:
        return "cpu_seconds"
    return "wall_seconds" if usage.wall_seconds > limits.wall_seconds else None
