"""The default method: whole encodings first, and then the constraints in the remaining clauses.

1. `structure/` reads counters and networks of any length, and proves their bounds without a solver.
2. `canonical.py` renumbers the rest, so that what follows does not depend on the file's numbering.
3. `guessing/` finds other encodings, if a solver can try every assignment within the bounds.
4. `binomial.py` extends the remaining clauses to constraints that have no auxiliaries.
5. `probing.py` finds at-most-one constraints in the remaining chains of binary clauses.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from ..formula.cnf import Literals
from ..formula.errors import interruptible
from ..formula.shuffle import rename
from .binomial import binomial
from .budget import Budget, OutOfTime
from .canonical import canonical, inverse
from .clauses import AtMost, Clauses, Encoded, Indices, Mask
from .guessing.encodings import guessed_encodings
from .probing import probed_cliques
from .structure.bounds import structured_encodings

# Of the time that is left; not tuned. One hard proof must leave time for the cheap steps after it.
_SHARE_FOR_GUESSES = 0.8


@dataclass
class Recovered:
    """What a method has found so far. It stays valid when the time runs out."""

    constraints: list[AtMost] = field(default_factory=list)
    encodings: list[Encoded] = field(default_factory=list)
    # The positions in the formula of the clauses that follow from the constraints.
    dominated: Indices = field(default_factory=lambda: np.empty(0, np.intp))
    complete: bool = False

    def collect(self, constraints: Iterable[AtMost]) -> None:
        """Run the last step of a method. If it ends in time, the result is complete."""
        seen = set(self.constraints)
        for constraint in constraints:
            if constraint not in seen:
                seen.add(constraint)
                self.constraints.append(constraint)
        self.complete = True

    def collect_encodings(self, found: Iterable[Encoded], max_k: int) -> None:
        for encoding in found:
            self.encodings.append(encoding)
            sides = encoding.sides
            self.constraints += [s for s in sides if 1 <= s.k <= min(max_k, len(s.literals) - 2)]

    def dominate(self, clauses: Clauses) -> None:
        ids = [clauses.origin[clauses.dominated_by(each)] for each in self.constraints]
        self.dominated = np.concatenate([self.dominated, *ids])

    def auxiliaries(self) -> Indices:
        return np.concatenate([np.empty(0, np.intp), *(e.auxiliaries for e in self.encodings)])


def default_method(clauses: Clauses, protected: Mask, max_k: int, budget: Budget) -> Recovered:
    """The `protected` variables have a use outside the clauses, and so are no auxiliaries."""
    read = Recovered()
    with suppress(OutOfTime):
        read.collect_encodings(structured_encodings(clauses, protected, max_k, budget), max_k)
    protected = protected.copy()
    for encoding in read.encodings:
        protected[encoding.members] = True

    # The other steps see only the other clauses, in a numbering that depends on their structure.
    rest, old = _without(clauses, read.auxiliaries())
    with suppress(OutOfTime):
        rest, order = canonical(rest, protected[old], budget)
        old = rename(order, old)
    new = inverse(old, clauses.top)
    found = Recovered([constraint.renamed(new) for constraint in read.constraints])
    with suppress(OutOfTime), interruptible():
        found.collect(_search(rest, protected[np.abs(old)], max_k, budget, found))
    found.constraints = _strongest(found.constraints)
    found.dominate(rest)
    found.constraints = [constraint.renamed(old) for constraint in found.constraints]
    found.encodings = read.encodings + [encoding.renamed(old) for encoding in found.encodings]
    return found


def _without(clauses: Clauses, variables: Indices) -> tuple[Clauses, Literals]:
    """The clauses with none of the variables, renumbered; and the old number of each variable."""
    old = np.delete(np.arange(clauses.top + 1, dtype=np.int32), variables)
    if not len(variables):
        return clauses, old
    rest = clauses.without(variables)
    literals = rename(rest.literals, inverse(old, clauses.top))
    return Clauses(literals, rest.widths, rest.origin, len(old) - 1), old


def _search(
    clauses: Clauses, protected: Mask, max_k: int, budget: Budget, found: Recovered
) -> Iterator[AtMost]:
    """Adds the guessed encodings to `found`, then yields the constraints in the other clauses."""
    budget.check()
    guessed_all = not len(clauses)
    with suppress(OutOfTime):
        if not guessed_all:
            share = budget.share(_SHARE_FOR_GUESSES)
            found.collect_encodings(guessed_encodings(clauses, protected, max_k, share), max_k)
        guessed_all = True
    budget.check()
    clauses = clauses.without(found.auxiliaries())
    dominated = np.zeros(len(clauses), dtype=bool)
    for constraint in found.constraints:
        dominated[clauses.dominated_by(constraint)] = True
    yield from binomial(clauses, dominated, max_k, budget)
    yield from probed_cliques(clauses, budget)
    if not guessed_all:
        raise OutOfTime


def _strongest(constraints: list[AtMost]) -> list[AtMost]:
    """Leaves out each constraint whose literals are all in another with the same bound."""
    holding: defaultdict[tuple[int, int], set[int]] = defaultdict(set)
    kept: list[AtMost] = []
    for constraint in sorted(constraints, key=lambda constraint: -len(constraint.literals)):
        hosts = [holding[literal, constraint.k] for literal in constraint.literals]
        if not set.intersection(*sorted(hosts, key=len)):
            for host in hosts:
                host.add(len(kept))
            kept.append(constraint)
    return kept
