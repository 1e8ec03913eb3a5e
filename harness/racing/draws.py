"""The endless order in which one race meets its instances."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeAlias, TypeVar

from ...formula.errors import InputError
from ...formula.seeded import Seeded
from ...instances.family import Case, Values

Cases: TypeAlias = Callable[[Values], list[Case]]
Item = TypeVar("Item")
_MOST_EMPTY_LAPS = 10


class Draw(NamedTuple):
    case: Case
    repetition: int
    lap: int  # through all points


class Draws:
    """Each lap takes a new seed if it may, and else shuffles the formulas anew."""

    def __init__(self, points: list[Values], draws_seeds: bool, cases: Cases) -> None:
        self._drawn: list[Draw] = []
        self._stream = _stream(points, draws_seeds, cases)

    def __getitem__(self, position: int) -> Draw:
        self._drawn += itertools.islice(self._stream, max(0, position + 1 - len(self._drawn)))
        return self._drawn[position]


def _stream(points: list[Values], draws_seeds: bool, cases: Cases) -> Iterator[Draw]:
    named: dict[tuple[str, int], Case] = {}
    for lap in itertools.count():
        if lap == _MOST_EMPTY_LAPS and not named:
            raise InputError("these parameters give no instance")
        repetition = 0 if draws_seeds else lap
        for point in _mixed(points, lap):
            for case in _mixed(cases(point | {"seed": lap} if draws_seeds else point), lap):
                if (case.name, repetition) not in named:
                    named[case.name, repetition] = case
                    yield Draw(case, repetition, lap)


def _mixed(items: Sequence[Item], lap: int) -> list[Item]:
    """Any first part is then a fair sample, and not the small sizes or one end of the alphabet."""
    return [items[at] for at in Seeded("race", len(items), lap).permutation(len(items))]
