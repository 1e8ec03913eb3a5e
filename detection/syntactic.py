"""Reading constraints off binary and ternary clauses (Biere et al. 2014, section 3).

Where the paper leaves an order open, variables are taken in ascending order. The docstrings of
`_cliques`, `_merged` and `_two_products` give the three departures from the paper.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations, product

import numpy as np

from .budget import Budget
from .clauses import AtMost, Clauses

# Merging on a variable that is in many cliques would multiply them without bound. The paper
# has no such limit, and this one is not tuned.
_MERGES_PER_VARIABLE = 16


def syntactic(clauses: Clauses, max_k: int, budget: Budget) -> Iterator[AtMost]:
    found: list[AtMost] = []
    for clique in _cliques(clauses, budget):
        found.append(clique)
        yield clique
    merged = _merged(found, budget)
    yield from merged
    yield from _two_products(clauses, found + merged, budget)
    if max_k >= 2:
        yield from _at_most_twos(clauses, budget)


def _in_order(literals: Iterable[int]) -> list[int]:
    return sorted(literals, key=lambda literal: (abs(literal), -literal))


def _cliques(clauses: Clauses, budget: Budget) -> Iterator[AtMost]:
    """Section 3.1: grow one greedy clique in the NAND graph from each literal.

    It starts with an edge that no clique has yet. Skipping every literal that is in a clique, as
    the section does, could never give the overlapping sudoku constraints of section 5.3.
    """
    holding: defaultdict[int, list[list[int]]] = defaultdict(list)
    for seed in _in_order((-np.unique(clauses.rows(2))).tolist()):
        budget.check()
        members = [seed]
        candidates = set(clauses.excluded_by(seed).tolist())
        if not (new := candidates.difference(*holding[seed])):
            continue
        for literal in _in_order(new)[:1] + _in_order(candidates):
            budget.check()
            if literal in candidates:
                members.append(literal)
                candidates.intersection_update(clauses.excluded_by(literal).tolist())
        if len(members) > 2:
            for literal in members:
                holding[literal].append(members)
            yield AtMost.of(members, 1)


def _merged(cliques: list[AtMost], budget: Budget) -> list[AtMost]:
    """Algorithm 1: add up two constraints that have a variable in opposite signs.

    Each variable is visited once, in ascending order. A sum takes the place of its parts in later
    sums, or a chain of n cliques would give a constraint for each of its n^2 / 2 stretches.
    """
    active = {number: set(clique.literals) for number, clique in enumerate(cliques)}
    holding: defaultdict[int, set[int]] = defaultdict(set)
    for number, members in active.items():
        for literal in members:
            holding[literal].add(number)
    count = len(cliques)
    for variable in sorted(v for v in holding if v > 0 and -v in holding):
        budget.check()
        if len(holding[variable]) * len(holding[-variable]) > _MERGES_PER_VARIABLE:
            continue
        parts: set[int] = set()
        for a, b in product(sorted(holding[variable]), sorted(holding[-variable])):
            # A literal in both counts twice, so it is false and no member.
            members = (active[a] ^ active[b]) - {variable, -variable}
            if len(members) > 2 and not any(-literal in members for literal in members):
                active[count] = members
                for literal in members:
                    holding[literal].add(count)
                count += 1
                parts |= {a, b}
        for number in parts:
            for literal in active.pop(number):
                holding[literal].discard(number)
    return [AtMost.of(members, 1) for number, members in active.items() if number >= len(cliques)]


def _two_products(clauses: Clauses, known: list[AtMost], budget: Budget) -> Iterator[AtMost]:
    """Algorithm 2: literals that each imply their own pair of a row and a column selector.

    Each constraint that it finds is then tried as the rows or columns of a larger product.
    """
    holding: defaultdict[int, list[AtMost]] = defaultdict(list)
    queue, seen = list(known), set(known)
    for rows in queue:
        budget.check()
        if len(first := clauses.excluded_by(-rows.literals[0])):
            selectors = (-clauses.excluded_by(_in_order(first.tolist())[0])).tolist()
            for columns in dict.fromkeys(c for s in _in_order(selectors) for c in holding[s]):
                budget.check()
                grid = _grid(clauses, set(rows.literals), columns)
                if len(grid.literals) > 2 and grid not in seen:
                    seen.add(grid)
                    queue.append(grid)
                    yield grid
        for literal in rows.literals:
            holding[literal].append(rows)


def _grid(clauses: Clauses, rows: set[int], columns: AtMost) -> AtMost:
    members: dict[int, int] = {}
    for column in columns.literals:
        free_rows = rows - {column}
        for literal in _in_order(clauses.excluded_by(-column).tolist()):
            hit = free_rows.intersection((-clauses.excluded_by(literal)).tolist())
            if hit and abs(literal) not in members:
                free_rows.remove(min(hit))
                members[abs(literal)] = literal
    return AtMost.of(members.values(), 1)


def _at_most_twos(clauses: Clauses, budget: Budget) -> Iterator[AtMost]:
    """Section 3.4: extend each literal to a set in which every triple has its clause."""
    ternary = clauses.select(np.flatnonzero(clauses.widths == 3))
    rows = -ternary.rows(3)

    def triples_with(literal: int) -> set[frozenset[int]]:
        budget.check()
        return set(map(frozenset, rows[ternary.containing(-literal)].tolist()))

    included: set[int] = set()
    for seed in _in_order(np.unique(rows).tolist()):
        if seed in included:
            continue
        companions = Counter(literal for triple in triples_with(seed) for literal in triple)
        members = [seed]
        for literal in _in_order(c for c, times in companions.items() if times > 1 and c != seed):
            triples = triples_with(literal)
            if all(frozenset((*pair, literal)) in triples for pair in combinations(members, 2)):
                members.append(literal)
        if len(members) > 3:
            included.update(members)
            yield AtMost.of(members, 2)
