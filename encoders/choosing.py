"""The clock for ordering literals, finding groups and choosing among encodings.

That work is scored together with the solver's time. Building clauses is not, so it stays outside.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager


class ChoosingClock:
    def __init__(self) -> None:
        self.seconds = 0.0  # CPU time, since the process began

    @contextmanager
    def __call__(self) -> Iterator[None]:
        """Count the time of a block. A block within another counts once."""
        before, started = self.seconds, time.process_time()
        try:
            yield
        finally:
            self.seconds = before + time.process_time() - started


choosing = ChoosingClock()
