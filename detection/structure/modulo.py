"""Reads a node of a modulo totalizer (Ogawa et al. 2013), which adds two counts of two digits.

With the modulus p, the remainders i and j and the quotients u and v, the wires mean:

    carry           i + j >= p
    remainder t     (i + j) mod p >= t
    quotient t      u + v + carry >= t

A model may set a carry without need, so a wire need not be true whenever its meaning is. But in
every model there are a remainder r and a quotient q, with p * q + r at least the count, such that
all wires up to r and up to q are true. If that holds for the two parts, it holds for their sum,
provided that no wire lacks a definition. This file checks that, and that every clause is true of
the meanings.
"""

from collections import defaultdict
from typing import NamedTuple

from .counts import Count
from .wiring import Wiring


class _DigitClause(NamedTuple):
    """A clause, as the digits that it assumes and the literals that it then offers."""

    remainders: tuple[int, int]
    quotients: tuple[int, int, int]  # the third is the carry
    offered: list[int]


def modulo_sum(wiring: Wiring, a: Count, b: Count, carry: int = 0) -> Count | None:
    """The sum of the counts, if their clauses are such a node. Two inputs need the carry given."""
    digits = {-wire: (0, level) for wire, level in a.outputs.items()}
    digits |= {-wire: (1, level) for wire, level in b.outputs.items()}
    digits |= {-wire: (2, level) for wire, level in a.quotient.items()}
    digits |= {-wire: (3, level) for wire, level in b.quotient.items()}
    rules: dict[int, _DigitClause] = {}

    def collect(literal: int) -> None:
        for clause, _, _ in wiring.clauses_with(literal):
            if clause not in rules:
                levels, offered = [0] * 5, []
                for other in wiring.literals_of(clause):
                    if other in digits:
                        place, level = digits[other]
                        levels[place] = max(levels[place], level)
                    else:
                        offered.append(other)
                i, j, u, v, c = levels
                rules[clause] = _DigitClause((i, j), (u, v, c), offered)

    for part in (a, b):
        if part.parts:
            for wire in part.outputs:
                collect(-wire)
    if carry:
        collect(carry)
    certain = [(sum(r.remainders), r.offered[0]) for r in rules.values() if len(r.offered) == 1]
    modulus, carry = min(certain, default=(0, 0))
    if modulus < 2 or -carry in digits:
        return None
    if any(part.modulus != modulus and (part.modulus or part.size >= modulus) for part in (a, b)):
        return None
    digits[-carry] = 4, 1
    for literal in (carry, -carry, *(-wire for part in (a, b) for wire in part.quotient)):
        collect(literal)
    return _ModuloSum(a, b, modulus, carry).read(wiring, rules)


class _ModuloSum:
    def __init__(self, a: Count, b: Count, modulus: int, carry: int) -> None:
        self._a, self._b, self._modulus, self._carry = a, b, modulus, carry
        size, least_denied = a.size + b.size, min(a.least_denied, b.least_denied)
        self._sum = Count(size, {}, size, least_denied, (a, b), inner={carry: None})
        self._sum.modulus = modulus
        # The conditions that are found for each wire. Those for the wire 0 are denied.
        self._pairs: defaultdict[int, set[tuple[int, ...]]] = defaultdict(set)
        self._triples: defaultdict[int, set[tuple[int, ...]]] = defaultdict(set)

    def read(self, wiring: Wiring, rules: dict[int, _DigitClause]) -> Count | None:
        result = self._sum
        if not all(map(self._accepts, rules.values())) or not self._has_all_definitions():
            return None
        wires = [*result.outputs, *result.quotient]
        if any(row[0] not in rules for wire in wires for row in wiring.clauses_with(wire)):
            return None  # a wire has more definitions, so the parts were guessed wrongly
        result.clauses = list(rules)
        # At its root, cardlab's encoding uses the negation of a quotient wire as a remainder wire.
        shared = [wire for wire in result.outputs if -wire in result.quotient]
        denied = [(result.outputs.pop(wire), result.quotient[-wire]) for wire in shared]
        denied += self._denials_on_outputs(wiring)
        for remainder, quotient in denied:
            self._deny(quotient * self._modulus + remainder)
        most = 0
        for quotient in range(result.most_quotient + 1):
            stop = min([self._modulus, *(r for r, q in denied if q <= quotient)])
            if stop:
                most = quotient * self._modulus + stop - 1
        result.most = min(most, result.size)
        return result

    def _accepts(self, rule: _DigitClause) -> bool:
        """Record the clause. False unless it is true of the meanings, or a denial of a quotient."""
        remainder, quotient = sum(rule.remainders), sum(rule.quotients)
        wires = [wire for wire in rule.offered if wire != self._carry]
        unless_carry = len(wires) < len(rule.offered)
        if len(wires) > 1 or bool(remainder) == bool(quotient):
            return False
        wire = wires[0] if wires else 0
        if quotient:
            self._triples[wire].add(rule.quotients)
            if not wire:
                self._deny(quotient * self._modulus)
            return not unless_carry and (not wire or _has_level(self._sum.quotient, wire, quotient))
        if not wire:
            self._pairs[self._carry].add(rule.remainders)
            return unless_carry and remainder >= self._modulus
        self._pairs[wire].add(rule.remainders)
        level = remainder if unless_carry else remainder - self._modulus
        return 0 < level < self._modulus and _has_level(self._sum.outputs, wire, level)

    def _has_all_definitions(self) -> bool:
        a, b, result, p = self._a, self._b, self._sum, self._modulus
        most_i, most_j = min(a.size, p - 1), min(b.size, p - 1)

        def pairs(total: int) -> set[tuple[int, ...]]:
            return {(i, total - i) for i in range(max(total - most_j, 0), min(total, most_i) + 1)}

        def triples(total: int) -> set[tuple[int, ...]]:
            us = range(min(total, a.most_quotient) + 1)
            every = ((u, total - u - c, c) for u in us for c in (0, 1))
            return {triple for triple in every if 0 <= triple[1] <= b.most_quotient}

        result.most_quotient = a.most_quotient + b.most_quotient + 1
        for total in sorted({sum(triple) for triple in self._triples[0]}, reverse=True):
            if triples(total) <= self._triples[0]:
                result.most_quotient = min(result.most_quotient, total - 1)
        return (
            pairs(p) <= self._pairs[self._carry]
            and all(pairs(t) | pairs(p + t) <= self._pairs[w] for w, t in result.outputs.items())
            and all(triples(t) <= self._triples[w] for w, t in result.quotient.items())
        )

    def _denials_on_outputs(self, wiring: Wiring) -> list[tuple[int, int]]:
        """The remainder and the quotient that each forbids together."""
        result, denied = self._sum, []
        for wire, quotient in result.quotient.items():
            for clause, second, third in wiring.clauses_with(-wire):
                if third:
                    break
                if not second or -second in result.outputs:
                    denied.append((result.outputs.get(-second, 0), quotient))
                    result.clauses.append(clause)
        return denied

    def _deny(self, count: int) -> None:
        if count <= self._sum.size:
            self._sum.least_denied = min(self._sum.least_denied, count)


def _has_level(levels: dict[int, int], wire: int, level: int) -> bool:
    return levels.setdefault(wire, level) == level
