"""Reads the clauses that add two unary counts.

This covers a node of a totalizer, a step of a sequential counter, and a merger of a sorting or
cardinality network. If the two counts are i and j, each wire among these clauses is a monotone
function of i and j, which follows from the wire's definitions. For example, with a2 for "i >= 2"
and b1 for "j >= 1", the definitions

    a2 -> w        a1 and b1 -> w        b2 -> w

give w the meaning "i + j >= 2", so w is an output. A wire with any other meaning is an inner wire,
and the reading goes on with the clauses that use it.
"""

from collections import defaultdict
from functools import reduce
from typing import TypeAlias

import numpy as np

from .counts import NEVER, Count, Staircase
from .wiring import Wiring

# An integer i * _UNIT + j stands for "the first count is at least i and the second at least j".
Meaning: TypeAlias = int | Staircase
_UNIT = 2**32
_MAX_ENTRIES = 100_000_000  # in the staircases of one merger, which then take 400 MB


def unary_sum(wiring: Wiring, a: Count, b: Count) -> Count | None:
    """The sum of the counts, if the clauses that use their outputs compute or limit it."""
    return _UnarySum(wiring, a, b).read()


def comparator(wiring: Wiring, a: Count, b: Count, either: int, both: int) -> Count | None:
    """The sum of two inputs, given the wire for "a or b" and the clause for "a and b"."""
    adder = _UnarySum(wiring, a, b)
    adder.definitions[either] = []
    (wire,) = set(wiring.literals_of(both)) - {-a.key, -b.key}
    adder.definitions[wire] = [(both, _UNIT, 1)]
    return adder.read()


def read_clauses_on_outputs(wiring: Wiring, count: Count) -> None:
    """Unit clauses deny an output, and some libraries add "at least 3 implies at least 2"."""
    outputs = count.outputs
    for wire, level in outputs.items():
        for clause, second, third in wiring.clauses_with(-wire):
            if third:
                break
            if not second:
                count.most = min(count.most, level - 1)
                count.least_denied = min(count.least_denied, level)
            if not second or outputs.get(second, NEVER) <= level:
                count.clauses.append(clause)


def are_opposite(count: Count, other: Count, wire: int) -> bool:
    """Whether the wire's meaning in one count is the negation of that of -wire in the other."""
    if count.key != -other.key or count.modulus or other.modulus:
        return False
    if wire in count.outputs:
        return count.outputs[wire] + other.outputs.get(-wire, NEVER) == count.size + 1
    steps, opposite = count.inner[wire], other.inner.get(-wire)
    if steps is None or opposite is None:
        return False
    beyond = count.parts[1].size + 1
    return bool((np.minimum(steps, beyond) + np.minimum(opposite, beyond)[::-1] == beyond).all())


def _is_absent(meaning: Meaning) -> bool:
    return isinstance(meaning, int) and not meaning


def _implies(meaning: Meaning, other: int) -> bool:
    if not isinstance(meaning, int):
        return False
    return meaning // _UNIT >= other // _UNIT and meaning % _UNIT >= other % _UNIT


class _UnarySum:
    def __init__(self, wiring: Wiring, a: Count, b: Count) -> None:
        # Staircases are indexed by the smaller count, so that they are short.
        self._a, self._b = a, b = sorted((a, b), key=lambda count: (count.size, abs(count.key)))
        self._wiring = wiring
        least_denied = min(a.least_denied, b.least_denied)
        self._sum = Count(a.size + b.size, {}, a.most + b.most, least_denied, (a, b))
        # By the negated wire, which is how a clause uses it. An absent literal is 0.
        self._known: dict[int, Meaning] = {0: 0}
        self._denials: list[tuple[Meaning, Meaning]] = []
        self._changed: list[int] = []
        self._both_directions = False
        # For each wire whose meaning is still open: a clause, and the meanings of its conditions.
        self.definitions: defaultdict[int, list[tuple[int, Meaning, Meaning]]] = defaultdict(list)

    def read(self) -> Count | None:
        self._start()
        result, definitions = self._sum, self.definitions
        self._changed = list(definitions)
        while self._changed:
            wires, self._changed = dict.fromkeys(self._changed), []
            for wire in wires:
                if wire in definitions:
                    self._define(wire)
            if len(result.inner) * self._a.size > _MAX_ENTRIES:
                return None
        if any(not self._is_earlier(wire) for wire in definitions) or not result.clauses:
            return None
        self._apply_denials()
        if not result.outputs and result.most >= min(result.size, result.least_denied):
            return None  # nothing can be added to it, and it is no bound as it is
        for wire, clauses in definitions.items():  # "at least 3 implies at least 2", in a part
            if isinstance(implied := self._known.get(-wire), int):
                result.clauses += [c for c, x, y in clauses if _implies(self._both(x, y), implied)]
        if not self._both_directions:  # the staircases are needed only by `are_opposite`
            result.inner = dict.fromkeys(result.inner)
        return result

    def _start(self) -> None:
        parts = (self._a, _UNIT), (self._b, 1)
        inputs = {-part.key: unit for part, unit in parts if not part.parts}
        self._known.update(inputs)
        for part, unit in parts:
            if part.parts:
                for wire, level in part.outputs.items():
                    self._follow(wire, level * unit)
        # An input also occurs in the rest of the formula, so it cannot introduce a wire by itself.
        for negated, unit in inputs.items():
            for clause, wire, third in self._wiring.clauses_with(negated):
                if third:
                    break
                if wire in self.definitions:
                    self.definitions[wire].append((clause, unit, 0))

    def _follow(self, wire: int, meaning: Meaning) -> None:
        """Collect the clauses for which this wire was the last unknown condition."""
        known, definitions = self._known, self.definitions
        known[-wire] = meaning
        for clause, second, third in self._wiring.clauses_with(-wire):
            if third in known:
                if second in known:
                    self._denials.append((self._both(meaning, known[second]), known[third]))
                    self._sum.clauses.append(clause)
                    continue
                second, third = third, second
            elif second not in known:
                continue
            definitions[third].append((clause, meaning, known[second]))
            self._changed.append(third)

    def _is_earlier(self, wire: int) -> bool:
        """Whether the literal is an earlier wire, in either sign.

        Its clauses are then denials, or belong to the other direction of the encoding.
        """
        known = self._known
        return wire in known or -wire in known or self._a.reads(wire) or self._b.reads(wire)

    def _define(self, wire: int) -> None:
        """Give the wire its meaning, unless more of its definitions are still to come."""
        definitions = self.definitions[wire]
        if wire in self._known or -wire in self._known or wire in self._sum.outputs:
            return
        if len(definitions) < 2 and (not definitions or _is_absent(definitions[0][2])):
            return  # no encoder copies a wire here: this denies it together with a later one
        level = self._direct_level(definitions)
        if len(definitions) < self._wiring.occurrences[wire]:
            if self._has_converse(wire):
                self._both_directions = True
            elif not level:
                return
        del self.definitions[wire]
        self._sum.clauses += [definition[0] for definition in definitions]
        if not level:
            terms = [self._staircase(self._both(x, y)) for _, x, y in definitions]
            steps = reduce(np.minimum, terms)
            if not (level := self._level(steps)):
                self._sum.inner[wire] = steps
                self._follow(wire, steps)
                return
        self._sum.outputs[wire] = level

    def _has_converse(self, wire: int) -> bool:
        """Whether the wire is defined in both directions, by wires that are all known.

        Its remaining clauses are then the converse definitions of later wires.
        """
        known, clauses_with = self._known, self._wiring.clauses_with
        return any(x and -x in known and -y in known for _, x, y in clauses_with(-wire)) and all(
            (x in known) == (y in known) for _, x, y in clauses_with(wire) if y
        )

    def _direct_level(self, definitions: list[tuple[int, Meaning, Meaning]]) -> int:
        """t if the definitions are one for each i and j with i + j = t, else 0."""
        level, firsts = 0, set()
        for _, x, y in definitions:
            if not (isinstance(x, int) and isinstance(y, int)):
                return 0
            i, j = divmod(x + y if (x < _UNIT) != (y < _UNIT) else max(x, y), _UNIT)
            if firsts and i + j != level:
                return 0
            level = i + j
            firsts.add(i)
        pairs = min(level, self._a.size) - max(level - self._b.size, 0) + 1
        return level if len(firsts) == pairs else 0

    def _level(self, steps: Staircase) -> int:
        """t if the staircase means i + j >= t, else 0."""
        first, last, size = steps.item(0), steps.item(-1), self._a.size
        level = first if first < NEVER else last + size
        if last != max(level - size, 0) or steps.item(1) == first < NEVER:
            return 0
        diagonal = np.maximum(np.arange(level, level - size - 1, -1, dtype=np.int32), 0)
        diagonal[: max(level - self._b.size, 0)] = NEVER
        return level if diagonal.tobytes() == steps.tobytes() else 0

    def _both(self, x: Meaning, y: Meaning) -> Meaning:
        if _is_absent(y):
            return x
        if isinstance(x, int) and isinstance(y, int):
            return max(x // _UNIT, y // _UNIT) * _UNIT + max(x % _UNIT, y % _UNIT)
        return np.maximum(self._staircase(x), self._staircase(y))

    def _staircase(self, meaning: Meaning) -> Staircase:
        if not isinstance(meaning, int):
            return meaning
        i, j = divmod(meaning, _UNIT)
        steps = np.empty(self._a.size + 1, dtype=np.int32)
        steps[:i], steps[i:] = NEVER, j
        return steps

    def _apply_denials(self) -> None:
        if not self._denials:
            return
        a, b, result = self._a, self._b, self._sum
        denied = self._staircase(NEVER)
        for x, y in self._denials:
            if isinstance(meaning := self._both(x, y), int):
                i, j = divmod(meaning, _UNIT)
                denied[i] = min(denied[i], j)
            else:
                np.minimum(denied, meaning, out=denied)
        denied, i = np.minimum.accumulate(denied), np.arange(a.size + 1)
        result.least_denied = min(result.least_denied, int((i + denied).min()))
        allowed = (denied > 0) & (i <= a.most)
        result.most = int((i + np.minimum(denied - 1, b.most))[allowed].max(initial=0))
