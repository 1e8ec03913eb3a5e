"""Adds up counts, from pairs of inputs upwards, for as long as the clauses do."""

import itertools
from collections.abc import Iterable, Iterator
from heapq import heappop, heappush

from ..budget import Budget
from ..clauses import Clauses
from .counts import Count
from .direct import direct_sum
from .leaves import first_half_adders, first_sorters, sorters_of_high_counts
from .modulo import modulo_sum
from .unary import comparator, read_clauses_on_outputs, unary_sum
from .wiring import Wiring

# The clauses of one literal in a comparator or beside a single input, in both directions.
_MAX_USES = 4
# Wrong guesses can lead in circles. Right ones read each clause about once, so 4 leaves room.
_MAX_READINGS_PER_CLAUSE = 4


def largest_counts(clauses: Clauses, budget: Budget) -> list[Count]:
    """The counts that are no part of another."""
    (comparators, sorters), half_adders = first_sorters(clauses), first_half_adders(clauses)
    sorters += sorters_of_high_counts(clauses)
    if not (comparators or sorters or half_adders):
        return []
    wiring, single = Wiring(clauses), Count.of_input
    forest = _Forest(wiring, clauses.top, budget)
    for x, y, either, both in comparators:
        if len({abs(literal) for literal in wiring.literals_of(both)}) == 3:
            forest.add(comparator(wiring, single(x), single(y), either, both))
    for inputs in dict.fromkeys(map(tuple, sorters)):
        forest.add(direct_sum(wiring, list(inputs)))
    for x, y, carry in half_adders:
        forest.add(modulo_sum(wiring, single(x), single(y), carry))
    roots = forest.grown(_MAX_READINGS_PER_CLAUSE * len(clauses))
    for count in roots:
        if not count.modulus:
            read_clauses_on_outputs(wiring, count)
    return roots


class _Forest:
    def __init__(self, wiring: Wiring, top: int, budget: Budget) -> None:
        self._wiring, self._top, self._budget = wiring, top, budget
        self._readings, self._ticket = 0, itertools.count()
        self._roots: dict[Count, None] = {}
        # By negated output. If encodings start with the same two inputs, their wires are paired in
        # every way, so a wire can be in several counts.
        self._counts_with: dict[int, list[Count]] = {}
        self._keys: dict[frozenset[int], int] = {}
        self._tried: set[tuple[Count, Count]] = set()
        self._new: list[Count] = []
        self._finished: dict[int, int] = {}  # for each wire of a finished bound, its count's key
        self._alone: list[tuple[int, int, Count]] = []  # a heap of those that found no other count

    def add(self, count: Count | None) -> bool:
        self._budget.check()
        if count is None:
            return False
        self._readings += len(count.clauses)
        parts = frozenset(part.key for part in count.parts)
        if parts not in self._keys:
            self._keys[parts] = self._top + 1 + len(self._keys)
            self._keys[frozenset(-key for key in parts)] = -self._keys[parts]
        count.key = self._keys[parts]
        # Two readings from the ends of a short counter can meet, and take the input between them
        # for an output. So these parts are also tried with that input.
        if count.size > 6 or len(count.outputs) != 1 or count.modulus or count.parts[0].size == 1:
            for part in count.parts:
                self._roots.pop(part, None)
        self._roots[count] = None
        for wire in count.outputs:
            self._counts_with.setdefault(-wire, []).append(count)
        self._new.append(count)
        if not count.outputs:
            # Its last input may be a wire that was mistaken for one, so inputs are left out.
            sums = (part for part in count.tree() if part.parts)
            self._finished |= {wire: part.key for part in sums for wire in part.outputs}
        return True

    def grown(self, max_readings: int) -> list[Count]:
        """An unknown literal beside a count is an input, or an output of a count not yet read.

        So it is tried as an input only when no two counts can be added, and small counts go first.
        A sequential counter is followed to its end at once.
        """
        while self._readings <= max_readings:
            if self._new:
                count = self._new.pop()
                if _is_chain(count):
                    heappush(self._alone, (0, next(self._ticket), count))
                elif count in self._roots:
                    self._add_to_neighbour(count, _ends(count))
                    heappush(self._alone, (count.size, next(self._ticket), count))
            elif self._alone:
                count = heappop(self._alone)[2]
                if count not in self._roots or self._is_backwards(count):
                    continue
                if not self._add_to_input(count):
                    self._add_to_neighbour(count, count.outputs)
            else:
                break
        return list(self._roots)

    def _is_backwards(self, count: Count) -> bool:
        """Some counters can be read from either end. One reading is enough."""
        return any(self._finished.get(-wire, -count.key) != -count.key for wire in _ends(count))

    def _add_to_neighbour(self, count: Count, wires: Iterable[int]) -> None:
        for other in self._neighbours(count, wires):
            if other is count or (count, other) in self._tried:
                continue
            self._tried |= {(count, other), (other, count)}
            is_converse = any(part.key == -count.key for part in other.parts)
            if not is_converse and self.add(self._sum(count, other)):
                return

    def _neighbours(self, count: Count, wires: Iterable[int]) -> Iterator[Count]:
        for wire in wires:
            for _, second, third in self._wiring.clauses_with(-wire):
                for literal in (second, third) if third else self._with_alternatives(second):
                    if literal in self._counts_with and not count.reads(literal):
                        yield from self._counts_with[literal]

    def _add_to_input(self, count: Count) -> bool:
        """Try the literals beside the count as its next input, the most frequent first.

        Near the end of a counter, an input and a wire look alike, so there all are tried.
        """
        occurrences, added = self._wiring.occurrences, False
        for literal in sorted(self._beside(count), key=lambda literal: -occurrences[literal]):
            total = self._sum(count, Count.of_input(-literal))
            added |= self.add(total)
            if total and len(total.outputs) > 2:
                break
        return added

    def _beside(self, count: Count) -> set[int]:
        """The literals that may be a negated input, in clauses with the lowest or highest output.

        If a single input is added to a count, each output is in one ternary clause at most, or in
        two if there is a carry.
        """
        candidates: set[int] = set()
        for wire in _ends(count):
            uses = [
                (second, third)
                for _, second, third in self._wiring.clauses_with(-wire)
                if second not in (0, self._wiring.long)
                and not (count.reads(second) or second in count.outputs)
            ]
            ternary = [use for use in uses if use[1]]
            if (
                len(ternary) > 1 + bool(count.modulus or self._has_carry(count))
                or len(uses) > _MAX_USES
            ):
                return set()
            for second, third in ternary or uses:
                candidates.update((second, third) if third else self._with_alternatives(second))
        return {literal for literal in candidates if -literal not in count.outputs}

    def _with_alternatives(self, literal: int) -> list[int]:
        """The literal w, and each -v with "v -> w". Two wires may meet only in an OR gate."""
        if not 2 <= self._wiring.occurrences[literal] <= _MAX_USES:
            return [literal]
        return [literal, *(x for _, x, y in self._wiring.clauses_with(literal) if x and not y)]

    def _has_carry(self, count: Count) -> bool:
        clauses_with, long = self._wiring.clauses_with, self._wiring.long
        return any(third == long for wire in _ends(count) for _, _, third in clauses_with(-wire))

    def _sum(self, a: Count, b: Count) -> Count | None:
        if a.size + b.size > self._top:
            return None
        if a.modulus or b.modulus:
            return modulo_sum(self._wiring, a, b)
        modular = modulo_sum(self._wiring, a, b) if self._has_carry(a) else None
        return modular or unary_sum(self._wiring, a, b)


def _is_chain(count: Count) -> bool:
    """Whether the count has grown by a single input twice in a row."""
    return count.size > 3 and all(
        len(each.parts) == 2 and each.parts[0].size == 1 for each in (count, count.parts[-1])
    )


def _ends(count: Count) -> list[int]:
    """The lowest and the highest output."""
    wires = sorted(count.outputs, key=count.outputs.__getitem__)
    return wires if len(wires) <= 2 else [wires[0], wires[-1]]
