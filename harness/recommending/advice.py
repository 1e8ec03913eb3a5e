"""What `cardlab.recommend` returns, as an object, as text and as JSON."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from ...encoders.specs import Spec, as_option


class RankedEncoding(NamedTuple):
    """An encoding in the search. `factor` is how many times slower it is than the advised one."""

    encoding: Spec
    verdict: str  # best, tied, behind or undecided
    factor: float
    low: float
    high: float


class Speedup(NamedTuple):
    """How many times faster the advice is than the baseline `encoding`, with a 95% interval.

    The numbers are 1 if the advice is to keep the baseline, and None if nothing was measured.
    """

    encoding: Spec
    speedup: float | None = None
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Advice:
    """`print(advice)` shows what `cardlab recommend` prints."""

    encoding: Spec  # for `cardlab.encode` and `cardlab.solve`
    baseline: Speedup
    gain_shown: bool
    ranking: list[RankedEncoding] = field(repr=False)  # the advised encoding comes first
    python: str = field(repr=False)  # a line that uses the advice
    command: str | None = field(repr=False)  # None if no problem came from a file
    messages: tuple[str, ...] = field(repr=False)  # warnings, such as from reading the files
    text: str = field(repr=False)

    def __str__(self) -> str:
        return self.text

    def as_json(self) -> dict[str, object]:
        """What `cardlab recommend --json` prints."""
        return {
            "encoding": as_option(self.encoding),
            "ranking": list(map(_as_json, self.ranking)),
            "baseline": _as_json(self.baseline),
            "gain_shown": self.gain_shown,
            "python": self.python,
            "command": self.command,
        }


def _as_json(line: RankedEncoding | Speedup) -> dict[str, object]:
    plain: dict[str, object] = {
        key: None if isinstance(value, float) and not math.isfinite(value) else value
        for key, value in line._asdict().items()
    }
    return plain | {"encoding": as_option(line.encoding)}
