"""Limits detection by CPU time, so that a busy machine finds as much as an idle one."""

from time import process_time


class OutOfTime(Exception):
    """Ends the search. The constraints found so far remain valid."""


class Budget:
    def __init__(self, seconds: float) -> None:
        self._end = process_time() + seconds

    def share(self, fraction: float) -> "Budget":
        """A budget of this fraction of the remaining time."""
        return Budget((self._end - process_time()) * fraction)

    def check(self) -> None:
        if process_time() >= self._end:
            raise OutOfTime
