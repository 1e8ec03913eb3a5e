"""`auto`: the search for a size at which solving takes the time, and the leaders finish."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress

from ...formula.errors import InputError
from ...instances.family import Case, Values
from ..measuring.rows import SOLVED, RunResult
from .draws import Cases

_LEADING_SHARE = 4  # the leaders are the fastest quarter
_HOPELESS = 10  # times the time aimed at: a curve ends there


class SizeSearch:
    """Every encoding climbs the family's sizes, which also gives the scaling plots their curves.

    Unless it is cut short, it does not depend on the budget, so a larger one continues the race.
    """

    def __init__(
        self, name: str, sizes: Iterator[int], point: Values, cases: Cases, limit: float
    ) -> None:
        self._name, self._sizes, self._point, self._cases = name, sizes, point, cases
        # Many short runs decide more than few long ones, and the slow need room below the limit.
        self._aim = min(math.sqrt(limit) / 50, limit / 8)
        self._trying = self._leaders = 0
        self._solving = False
        self._misses: dict[int, float] = {}  # how far each size is from the aim, on the log scale
        self.size: int | None = None  # the best so far
        self.note = ""
        self.over = False

    def next_case(self) -> Case | None:
        refusal = InputError(f"no {self._name} gives an instance")
        for size in self._sizes:
            self._trying = size
            try:
                cases = self._cases(self._point | {self._name: self._trying})
            except InputError as error:  # too small for the other parameters
                refusal = error
                if self.size is not None or self._trying > 10**7:
                    break
                continue
            with suppress(IndexError):
                return cases[-1]  # a suite ends with its hardest
        if self.size is None:
            raise refusal
        self._end("the family has no larger one")
        return None

    def judge(self, results: Mapping[str, RunResult]) -> list[str]:
        """Take in the runs at one size. Gives the encodings that go on to the next."""
        times = {label: r.cpu_seconds or 0.0 for label, r in results.items() if r.status in SOLVED}
        supported = sum(result.status != "unsupported" for result in results.values())
        self._leaders = self._leaders or -(-supported // _LEADING_SHARE)
        leaders = sorted(times, key=times.__getitem__)[: self._leaders]
        if not leaders or (self.size is not None and 2 * len(leaders) <= self._leaders):
            self.size = self.size or self._trying
            self._end("the leaders do not finish larger ones")
            return []
        self.size, slowest = self._trying, times[leaders[-1]]
        self._misses[self.size] = abs(math.log(max(slowest, 1e-6) / self._aim))
        loading = sum(results[label].load_seconds or 0.0 for label in leaders)
        total = sum(times[label] for label in leaders)
        self._solving = 2 * loading < total
        if self._solving and slowest >= self._aim:
            self.over = True
        elif slowest >= self._aim and (loading > 0.8 * total or slowest >= 3 * self._aim):
            # Loading times are steady, so longer runs would cost more and tell no more.
            self.size = min(self._misses, key=self._misses.__getitem__)
            self._end("")
        return [
            label for label in times if times[label] < _HOPELESS * self._aim or label in leaders
        ]

    def cut_short(self) -> None:
        self.over = True
        self.note = (
            f"The budget ended the search for a size at {self._name} = {self.size}; "
            f"a larger one goes on with it."
        )

    def _end(self, cause: str) -> None:
        self.over = True
        if self._solving:
            self.note = f"Runs are short at {self._name} = {self.size}, but {cause}."
        else:
            self.note = (
                f"No size was found at which solving, not loading, takes the time and the leaders "
                f"finish, so the race ran at {self._name} = {self.size}."
            )
