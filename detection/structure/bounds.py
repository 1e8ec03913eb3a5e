"""Checks that a count accounts for every clause of its auxiliaries, and so encodes a bound."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ..budget import Budget
from ..clauses import AtMost, Clauses, Encoded, Indices, Mask
from .constants import without_constants
from .counts import Count
from .growing import largest_counts
from .unary import are_opposite

# Any gate encodes a bound on three literals.
_MIN_SIZE = 4


def structured_encodings(
    clauses: Clauses, protected: Mask, max_k: int, budget: Budget
) -> Iterator[Encoded]:
    """The counters and networks among the clauses. No auxiliary of one occurs in another."""
    protected = protected.copy()
    for propagate in (False, True):
        if not (clauses.widths == 3).any() or (propagate and not (clauses.widths == 1).any()):
            return
        budget.check()
        auxiliaries = [np.empty(0, np.intp)]
        simplified, eliminated = without_constants(clauses, protected, propagate)
        checker = _Checker(clauses, simplified, eliminated, protected)
        for encoding in _encodings(largest_counts(simplified, budget), checker, max_k, budget):
            protected[encoding.members] = True
            auxiliaries.append(encoding.auxiliaries)
            yield encoding
        clauses = clauses.without(np.concatenate(auxiliaries))


def _encodings(
    counts: list[Count], checker: "_Checker", max_k: int, budget: Budget
) -> Iterator[Encoded]:
    roots = [count for count in counts if count.size >= _MIN_SIZE]
    by_key: defaultdict[int, list[Count]] = defaultdict(list)
    for count in roots:
        by_key[count.key].append(count)
    for count in sorted(roots, key=lambda count: -count.size):
        # A subtree of an at-most-one is one too, if its negated output is mistaken for an input.
        least = 1 if count.outputs and not count.modulus else 2
        if not least <= count.most <= min(max_k, count.size - 2):
            continue
        # With clauses for both directions, a second count reads the same wires negated.
        for readings in [[count], *([count, other] for other in by_key[-count.key])]:
            budget.check()
            if encoded := checker.encoding(readings):
                yield encoded
                break


class _Checker:
    def __init__(
        self, clauses: Clauses, simplified: Clauses, eliminated: Mask, protected: Mask
    ) -> None:
        self._clauses, self._simplified, self._eliminated = clauses, simplified, eliminated
        self._taken = protected.copy()  # variables that cannot become auxiliaries
        self._auxiliary = np.zeros_like(protected)
        # Of each clause among the simplified ones, or -1 if it went with an eliminated variable.
        self._position = np.full(len(clauses), -1)
        self._position[simplified.origin] = np.arange(len(simplified))

    def encoding(self, counts: list[Count]) -> Encoded | None:
        """The counts are one, or two over the same inputs in opposite signs."""
        if any(count.most >= count.least_denied for count in counts):
            return None
        nodes = [node for count in counts for node in count.tree()]
        owners = {wire: node for node in nodes for wire in node.wires()}
        if len(owners) < sum(len(node.wires()) for node in nodes):
            return None
        for wire in owners.keys() & {-wire for wire in owners if wire > 0}:
            if not are_opposite(owners[wire], owners[-wire], wire):
                return None
        inputs = [node.key for node in counts[0].tree() if not node.parts]
        wires, read = list(owners), {clause for node in nodes for clause in node.clauses}
        lower = len(inputs) - counts[1].most if len(counts) == 2 else 0
        bounds = lower, counts[0].most
        for _, copy, source, ids in sorted(self._first_input_copies(counts, read)):
            members = [source if literal == copy else literal for literal in inputs]
            if encoded := self._closed(members, bounds, [*wires, copy], read.union(ids)):
                return encoded
        return self._closed(inputs, bounds, wires, read)

    def _first_input_copies(
        self, counts: list[Count], read: set[int]
    ) -> Iterator[tuple[int, int, int, list[int]]]:
        """A sequential counter starts by copying its first input, so the copy was read as an input.

        Yields how many clauses limit the real input, the copy, the real input, and their clauses.
        """
        clauses = self._simplified
        pairs = [node for node in counts[0].tree() if node.size == 2]
        for copy in [part.key for part in pairs[0].parts] if len(pairs) == 1 else []:
            ids = np.array(list(set(clauses.containing([copy, -copy]).tolist()) - read), np.intp)
            found = [set(clause) for clause in clauses.lists(ids)]
            source = next((copy - sum(clause) for clause in found if copy in clause), 0)
            both_ways = [{-source, copy}, {source, -copy}]
            needed, allowed = both_ways[: len(counts)], both_ways
            if source and all(c in found for c in needed) and all(c in allowed for c in found):
                yield int(clauses.occurrences(-source)), copy, source, ids.tolist()

    def _closed(
        self, members: list[int], bounds: tuple[int, int], wires: list[int], read: set[int]
    ) -> Encoded | None:
        """The encoding, if its auxiliaries occur in no clauses but those that were read."""
        variables = np.array(sorted(set(map(abs, members))), dtype=np.intp)
        auxiliaries, ids = self._with_eliminated(set(map(abs, wires)))
        needed = self._position[ids]
        if (
            len(variables) < len(members)
            or self._taken[auxiliaries].any()
            or self._auxiliary[variables].any()
            or np.isin(variables, auxiliaries).any()
            or not read.issuperset(needed[needed >= 0].tolist())
        ):
            return None
        self._auxiliary[auxiliaries] = self._taken[auxiliaries] = self._taken[variables] = True
        lower, upper = bounds
        at_least = AtMost.of([-member for member in members], len(members) - lower)
        return Encoded((AtMost.of(members, upper), at_least), variables, auxiliaries, exact=True)

    def _with_eliminated(self, found: set[int]) -> tuple[Indices, Indices]:
        """Adds the eliminated variables that clauses link to these. Also gives all the clauses."""
        ids, new = [], np.array(list(found), dtype=np.intp)
        while len(new):
            ids.append(self._clauses.containing(np.concatenate([new, -new])))
            near = np.abs(self._clauses.literals_of(ids[-1]))
            new = np.array(list(set(near[self._eliminated[near]].tolist()) - found), dtype=np.intp)
            found.update(new.tolist())
        return np.array(sorted(found), dtype=np.intp), np.concatenate(ids)
