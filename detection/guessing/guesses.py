"""Guesses at which variables are auxiliary, and the encodings that each guess would mean.

A wrong guess only costs time, since nothing is reported until `recognise` has proved it.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ...formula.cnf import Literals
from ..budget import Budget
from ..clauses import Clauses, Indices, Mask


@dataclass(frozen=True, eq=False)
class Cluster:
    """Auxiliaries, every clause that has one of them, and the other variables of those clauses."""

    inputs: Indices
    auxiliaries: Indices
    clauses: Indices


def clusters(
    clauses: Clauses, guesses: Iterable[Mask], known: Mask, budget: Budget
) -> list[Cluster]:
    """The clusters of all guesses. A guess is a mask of auxiliaries; `known` variables are none.

    Clusters with more inputs come first, because a part of an encoding can pass for a whole one.
    """
    used = _variables_of(clauses, clauses.literals)
    seen: set[bytes] = set()
    found: dict[bytes, Cluster] = {}
    for guess in _with_asserted(clauses, (guess & ~known for guess in guesses), budget):
        budget.check()
        auxiliary = guess & used & ~known
        if auxiliary.tobytes() in seen or not 0 < auxiliary.sum() <= used.sum() - 3:
            continue
        seen.add(auxiliary.tobytes())
        parts = list(_connected(clauses, auxiliary, budget))
        for cluster in (*parts, *_twins(parts), *_joined(parts, budget)):
            found.setdefault(cluster.auxiliaries.tobytes(), cluster)
    return sorted(found.values(), key=lambda c: (-len(c.inputs), -len(c.auxiliaries)))


def by_clause_shape(clauses: Clauses) -> Iterator[Mask]:
    width = clauses.widths[clauses.owner]
    widths = [w for w in np.flatnonzero(np.bincount(clauses.widths)).tolist() if w > 1]
    # Encodings have short clauses, and the problem's own may be longer.
    limits = sorted({*widths[:3], *widths[-3:]})
    for limit in limits[:-1]:
        yield ~_variables_of(clauses, clauses.literals[width > limit])
    # An encoding of one bound has its inputs in one sign, and its auxiliaries in both.
    for limit in limits:
        yield _in_both_signs(clauses, clauses.literals[width <= limit])
    yield _gate_outputs(clauses)


def _with_asserted(clauses: Clauses, guesses: Iterable[Mask], budget: Budget) -> Iterator[Mask]:
    """Adds the variables of unit clauses: all of them, and then those used in one cluster only."""
    asserted = _variables_of(clauses, clauses.rows(1))
    uses = asserted[np.abs(clauses.literals)] & (clauses.widths[clauses.owner] > 1)
    variables = np.abs(clauses.literals[uses])
    for guess in guesses:
        yield guess | asserted
        if len(variables):
            parts = _part_of_clause(clauses, guess & ~asserted, budget)[clauses.owner[uses]]
            highest = np.zeros(clauses.top + 1, dtype=np.intp)
            np.maximum.at(highest, variables, parts)
            outside = (parts == 0) | (parts != highest[variables])
            yield (guess | asserted) & ~_variables_of(clauses, variables[outside])


def _in_both_signs(clauses: Clauses, literals: Literals) -> Mask:
    counts, variables = clauses.counts(literals), np.arange(clauses.top + 1)
    return (counts[variables] > 0) & (counts[-variables] > 0)


def _variables_of(clauses: Clauses, literals: np.ndarray) -> Mask:
    mask = np.zeros(clauses.top + 1, dtype=bool)
    mask[np.abs(literals)] = True
    return mask


def _gate_outputs(clauses: Clauses) -> Mask:
    """The variables that three clauses define as the AND or the OR of two literals."""
    ternary = clauses.rows(3).astype(np.int64)
    if not len(ternary):
        return _variables_of(clauses, ternary)
    a, b = clauses.rows(2).astype(np.int64).T
    binary = np.concatenate([(a << 32) + b, (b << 32) + a])
    pairs = (-ternary << 32) - np.stack([np.roll(ternary, turn, axis=1) for turn in (1, 2)])
    return _variables_of(clauses, ternary[np.isin(pairs, binary).all(axis=0)])


def _part_of_clause(clauses: Clauses, auxiliary: Mask, budget: Budget) -> Indices:
    """Numbers the groups of clauses that share auxiliaries. A clause without any gets 0."""
    inside = auxiliary[np.abs(clauses.literals)]
    variables, owner = np.abs(clauses.literals[inside]), clauses.owner[inside]
    linked = owner[1:] == owner[:-1]
    root = _components(variables[1:][linked], variables[:-1][linked], clauses.top + 1, budget)
    root_of_clause = np.zeros(len(clauses), dtype=np.intp)
    root_of_clause[owner] = root[variables]
    return root_of_clause


def _connected(clauses: Clauses, auxiliary: Mask, budget: Budget) -> Iterator[Cluster]:
    """A cluster for each set of auxiliaries that clauses link."""
    root_of_clause = _part_of_clause(clauses, auxiliary, budget)
    ids = np.flatnonzero(root_of_clause)
    ids = ids[np.argsort(root_of_clause[ids], kind="stable")]
    for part in np.split(ids, np.flatnonzero(np.diff(root_of_clause[ids])) + 1):
        budget.check()
        members = np.unique(np.abs(clauses.literals_of(part))).astype(np.intp)
        if np.count_nonzero(~auxiliary[members]) >= 2:
            yield Cluster(members[~auxiliary[members]], members[auxiliary[members]], part)


def _components(a: np.ndarray, b: np.ndarray, count: int, budget: Budget) -> Indices:
    """For each vertex, the least one that the edges a[i] - b[i] connect it to."""
    root = np.arange(count)
    while len(a):
        budget.check()
        np.minimum.at(root, np.maximum(a, b), np.minimum(a, b))
        while not np.array_equal(above := root[root], root):
            root = above
        a, b = root[a], root[b]
        a, b = a[a != b], b[a != b]
    return root


def _twins(parts: list[Cluster]) -> Iterator[Cluster]:
    """Joins the clusters that have the same inputs."""
    reading: defaultdict[bytes, list[Cluster]] = defaultdict(list)
    for part in parts:
        reading[part.inputs.tobytes()].append(part)
    return (_union(group) for group in reading.values() if len(group) > 1)


def _union(parts: list[Cluster]) -> Cluster:
    """Joins clusters whose inputs are all among those of the first."""
    auxiliaries = np.sort(np.concatenate([part.auxiliaries for part in parts]))
    return Cluster(parts[0].inputs, auxiliaries, np.concatenate([part.clauses for part in parts]))


def _joined(parts: list[Cluster], budget: Budget) -> Iterator[Cluster]:
    """Joins each cluster with those whose inputs are a subset of its own.

    This reunites the bits of the binary encoding, which share no clause, and likewise a product.
    """
    groups: list[tuple[set[int], list[Cluster]]] = []
    reading: defaultdict[int, list[int]] = defaultdict(list)
    for part in sorted(parts, key=lambda part: -len(part.inputs)):
        budget.check()
        inputs = set(part.inputs.tolist())
        near = min((reading[variable] for variable in inputs), key=len)
        hosts = [groups[number][1] for number in near if inputs <= groups[number][0]]
        for host in hosts:
            host.append(part)
        if not hosts:
            for variable in inputs:
                reading[variable].append(len(groups))
            groups.append((inputs, [part]))
    return (_union(group) for _, group in groups if len(group) > 1)
