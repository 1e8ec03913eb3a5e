"""Variable numbers that a formula shares with a PySAT IDPool."""

from typing import Protocol

from .errors import InputError


class Pool(Protocol):
    top: int  # the last number that was given out


def checked_pool(pool: Pool) -> Pool:
    if isinstance(pool, type) or not isinstance(getattr(pool, "top", None), int):
        raise InputError(f"pool must be a PySAT IDPool, not {pool!r}")
    return pool


def taken(pool: Pool) -> int:
    """The largest number that the pool has given out, or that `occupy` has reserved."""
    return max([pool.top, *(last for _, last in getattr(pool, "_occupied", ()))])
