"""Any encoding, with the literals of each constraint in a seeded random order."""

import hashlib
from dataclasses import dataclass

from ...formula.cnf import Formula, Literals
from ...formula.seeded import Seeded
from ..encoding import Encoding, Propagation, Size


@dataclass(frozen=True)
class Shuffled(Encoding):
    inner: Encoding
    seed: int

    def __post_init__(self) -> None:
        for label in ("name", "source", "counted_by_building"):
            object.__setattr__(self, label, getattr(self.inner, label))

    def permuted(self, x: Literals) -> Literals:
        # Each constraint gets its own order: one order for all would merely rename the pigeons.
        digest = hashlib.sha256(x.astype("<i4").tobytes()).hexdigest()
        return x[Seeded("order", self.seed, digest).permutation(len(x))]

    def at_most(self, cnf: Formula, x: Literals, k: int) -> None:
        self.inner.at_most(cnf, self.permuted(x), k)

    def at_most_size(self, n: int, k: int) -> Size:
        return self.inner.at_most_size(n, k)

    def encode(self, cnf: Formula, x: Literals, lower: int, upper: int) -> None:
        self.inner.encode(cnf, self.permuted(x), lower, upper)

    def size(self, n: int, lower: int, upper: int) -> Size:
        return self.inner.size(n, lower, upper)

    def propagation(self, n: int, k: int) -> Propagation:
        return self.inner.propagation(n, k)

    def limitation(self, n: int, k: int) -> str | None:
        return self.inner.limitation(n, k)

    def in_base_case(self, n: int, k: int) -> bool:
        return self.inner.in_base_case(n, k)

    def chosen(self, n: int, k: int) -> Encoding:
        choice = self.inner.chosen(n, k)
        return self if choice is self.inner else Shuffled(choice, self.seed)

    def choice(self, n: int, lower: int, upper: int) -> str:
        return self.inner.choice(n, lower, upper)

    def range_propagation(self, n: int, lower: int, upper: int) -> Propagation:
        return self.inner.range_propagation(n, lower, upper)

    def cheap_to_size(self, n: int, lower: int, upper: int) -> bool:
        return self.inner.cheap_to_size(n, lower, upper)

    def __str__(self) -> str:
        return f"{self.inner} shuffled by seed {self.seed}"


def unshuffled(encoding: Encoding) -> Encoding:
    return encoding.inner if isinstance(encoding, Shuffled) else encoding
