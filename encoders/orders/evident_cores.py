"""The cores that can be read off the clauses, without a solver."""

from collections import defaultdict
from collections.abc import Iterator

from ...formula.cnf import Formula
from ..parts.clauses_within import clauses_within


def evident_cores(cnf: Formula, literals: list[int]) -> Iterator[tuple[list[int], int]]:
    """Disjoint sets of the literals, each with how many of them must be true.

    A clause of nothing but these literals needs one. A clique of binary clauses needs all but one.
    """
    clauses = clauses_within(cnf, literals)
    partners: dict[int, set[int]] = defaultdict(set)
    for a, b in (clause for clause in clauses if len(clause) == 2):
        partners[a].add(b)
        partners[b].add(a)
    used: set[int] = set()
    for clause in clauses:
        if used.isdisjoint(clause):
            members = _clique(clause, partners, used) if len(clause) == 2 else clause
            used.update(members)
            yield members, len(members) - len(clause) + 1


def _clique(pair: list[int], partners: dict[int, set[int]], used: set[int]) -> list[int]:
    members, candidates = list(pair), (partners[pair[0]] & partners[pair[1]]) - used
    for other in sorted(candidates, key=lambda literal: (len(partners[literal]), literal)):
        if other in candidates:
            members.append(other)
            candidates &= partners[other]
    return members
