"""The endless order in which one race meets its instances."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias, TypeVar

from ...formula.errors import InputError
from ...formula.seeded import Seeded
from ...instances.family import Case, Values

Cases: TypeAlias = Callable[[Values], list[Case]]
Item = TypeVar("Item")
_MOST_EMPTY_CYCLES = 10


class Draw(NamedTuple):
    case: Case
    repetition: int
    cycle: int  # through all points


class Draws:
    """Each cycle takes a new seed if it may, and else a new shuffle."""

    def __init__(self, points: list[Values], draws_seeds: bool, cases: Cases) -> None:
        self._drawn: list[Draw] = []
        self._stream = _stream(points, draws_seeds, cases)

    def __getitem__(self, position: int) -> Draw:
        self._drawn += itertools.islice(self._stream, max(0, position + 1 - len(self._drawn)))
        return self._drawn[position]

    @cached_property
    def listed(self) -> int:
        """How many instances the user's own values give."""
        return next(at for at in itertools.count() if self[at].cycle)


def _stream(points: list[Values], draws_seeds: bool, cases: Cases) -> Iterator[Draw]:
    named: dict[tuple[str, int], Case] = {}
    for cycle in itertools.count():
        if cycle == _MOST_EMPTY_CYCLES and not named:
            raise InputError("these parameters give no instance")
        repetition = 0 if draws_seeds else cycle
        for point in _mixed(points, cycle):
            for case in _mixed(cases(point | {"seed": cycle} if draws_seeds else point), cycle):
                if (case.name, repetition) not in named:
                    named[case.name, repetition] = case
                    yield Draw(case, repetition, cycle)


def _mixed(items: Sequence[Item], cycle: int) -> list[Item]:
    """Any first part is then a fair sample, and not the small sizes or one end of the alphabet."""
    return [items[at] for at in Seeded("race", len(items), cycle).permutation(len(items))]
