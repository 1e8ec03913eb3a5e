"""The assignments on which a constraint's clauses are tried: all if they are few, else samples."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from ...formula.cnf import Formula
from ...formula.problem import Problem, Weights
from ...formula.seeded import Seeded
from ..apply import encode_problem
from ..counters.adder import Adder
from ..counters.parallel import Parallel
from ..counters.sequential import Sequential

TrueInputs: TypeAlias = Sequence[int]  # ascending

EXHAUSTIVE_UP_TO = 8  # inputs, which make 256 solver calls
_LARGEST_COUNTER = 200_000  # clauses; beyond that, a binary counter loads sooner than a unary one


@dataclass(frozen=True)
class Cases(ABC):
    """For an at-most-k over the inputs 1..n."""

    n: int
    k: int
    samples: int
    random: Seeded

    @abstractmethod
    def allows(self, true: TrueInputs) -> bool: ...

    @abstractmethod
    def assignments(self, allowed_only: bool) -> Iterator[TrueInputs]:
        """Sets of true inputs of all sizes, most of them near the bound."""

    @abstractmethod
    def just_too_much(self) -> Iterator[TrueInputs]: ...

    @abstractmethod
    def ruling_out(self) -> Iterator[tuple[TrueInputs, set[int]]]:
        """Allowed sets of true inputs, each with the inputs that must then be false."""

    @abstractmethod
    def too_much(self, variables: int) -> Formula:
        """Clauses that demand more than k, with auxiliaries above so many variables."""


@dataclass(frozen=True)
class CountCases(Cases):
    def __str__(self) -> str:
        return f"at most {self.k} of {self.n}"

    def allows(self, true: TrueInputs) -> bool:
        return len(true) <= self.k

    def assignments(self, allowed_only: bool) -> Iterator[TrueInputs]:
        n, k = self.n, self.k
        counts = range(n + 1)
        if n > EXHAUSTIVE_UP_TO:
            counts = sorted({0, 1, k // 2, k - 1, k, k + 1, k + 2, 2 * k + 2, 4 * k + 4, n // 2, n})
        for count in counts:
            if count <= (k if allowed_only else n):
                yield from self._true_inputs(count)

    def just_too_much(self) -> Iterator[TrueInputs]:
        return self._true_inputs(self.k + 1)

    def ruling_out(self) -> Iterator[tuple[TrueInputs, set[int]]]:
        for true in self._true_inputs(self.k):
            yield true, set(range(1, self.n + 1)).difference(true)

    def too_much(self, variables: int) -> Formula:
        demand, n, k = Formula(variables), self.n, self.k
        counter = Sequential(pruned=True) if 2 * n * k <= _LARGEST_COUNTER else Parallel()
        counter.encode(demand, Formula().fresh(n), k + 1, n)
        return demand

    def _true_inputs(self, count: int) -> Iterator[TrueInputs]:
        """Sets of so many inputs: all of them, or a sample."""
        if self.n <= EXHAUSTIVE_UP_TO or count in (0, self.n):
            yield from itertools.combinations(range(1, self.n + 1), count)
            return
        yield range(1, count + 1)
        yield range(self.n - count + 1, self.n + 1)
        for _ in range(self.samples if count in (self.k, self.k + 1) else 1):
            # Inputs close together share groups and subtrees, which uniform samples seldom do.
            window = min(self.n, (count + 2) << self.random.below(self.n.bit_length()))
            start = self.random.below(self.n - window + 1) + 1
            yield sorted((self.random.permutation(window)[:count] + start).tolist())


@dataclass(frozen=True)
class WeightCases(Cases):
    """With `groups`, only assignments with at most one true input in each group are tried."""

    weights: Weights
    groups: Sequence[range] = ()

    def __str__(self) -> str:
        groups = "".join(f" x{group[0]}..x{group[-1]}" for group in self.groups)
        bound = f"weights {','.join(map(str, self.weights))} at most {self.k}"
        return f"{bound} with the groups{groups}" if groups else bound

    def allows(self, true: TrueInputs) -> bool:
        return self._room(true) >= 0

    def assignments(self, allowed_only: bool) -> Iterator[TrueInputs]:
        return (true for true in self._true_inputs() if not allowed_only or self.allows(true))

    def just_too_much(self) -> Iterator[TrueInputs]:
        return (true for true in self._true_inputs() if not self.allows(true))

    def ruling_out(self) -> Iterator[tuple[TrueInputs, set[int]]]:
        for true in self.assignments(allowed_only=True):
            room = self._room(true)
            heavy = (x for x, weight in enumerate(self.weights, 1) if weight > room)
            yield true, {x for x in heavy if x not in true and self._respects([*true, x])}

    def too_much(self, variables: int) -> Formula:
        demand = Problem(Formula(variables))
        demand.at_least(range(1, self.n + 1), self.k + 1, weights=self.weights)
        for group in self.groups:
            demand.at_most(group, 1)
        return encode_problem(demand, Adder()).cnf

    def _respects(self, true: TrueInputs) -> bool:
        return all(sum(x in group for x in true) <= 1 for group in self.groups)

    def _room(self, true: TrueInputs) -> int:
        return self.k - sum(self.weights[x - 1] for x in true)

    def _true_inputs(self) -> Iterator[TrueInputs]:
        inputs = range(1, self.n + 1)
        for count in range(self.n + 1) if self.n <= EXHAUSTIVE_UP_TO else (0, self.n):
            yield from filter(self._respects, itertools.combinations(inputs, count))
        for _ in range(self.samples if self.n > EXHAUSTIVE_UP_TO else 0):
            # Fill up in random order, and then add the lightest input that does not fit.
            true, left_out, room = [], [], self.k
            for x in (self.random.permutation(self.n) + 1).tolist():
                if not self._respects([*true, x]):
                    continue
                fits = self.weights[x - 1] <= room
                (true if fits else left_out).append(x)
                room -= self.weights[x - 1] * fits
            yield from map(sorted, (true[:-1], true))
            if left_out := [x for x in left_out if self._respects([*true, x])]:
                yield sorted([*true, min(left_out, key=lambda x: self.weights[x - 1])])
