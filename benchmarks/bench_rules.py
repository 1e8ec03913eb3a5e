"""What each step and special case of `auto` gains: it is turned off, and the problems run again.

    python benchmarks/bench_rules.py [RULE ...]

A rule should gain on at least two families. The held-out problems take no part. A
problem is encoded again only if the rule was at work on it, and solved again only if its formula
changes. Solving times are kept by formula in the file that the variable SOLVING_TIMES names.
"""

import cProfile
import hashlib
import os
import pstats
import re
import shelve
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

from measuring import print_table
from solving_cases import GENERATED, PUBLIC, Decision, cases, solving_seconds, timed

from cardlab.encoders.catalogue import resolve
from cardlab.formula.cnf import Formula

LIMIT = 2.0
FAMILIES = [name for name in [*PUBLIC, *GENERATED] if name not in ("hard", "rosters")]  # too slow
# A rule gains or loses if it changes the PAR-2 of the problems that it is at work on by this
# factor, after adding these seconds to each.
FACTOR, NOISE = 1.2, 0.05
NEVER = 10**12
AUTO = resolve("auto")
# No encoding that was tried solves these within the limit, so they would only cost time.
UNSOLVED = re.compile("g100x|OGR_12|bogr_11|air0[26]|pigeonhole_|subsetcard|.*8_3|prob[345]|mod008")


class Rule(NamedTuple):
    """Setting `target` to `value` turns it off. It is at work where `signs` shows `sign`."""

    target: str
    value: object
    sign: str


GROUPS = "on at-most-one groups"
RULES = {
    "conditions": Rule("choosers.rows._with_guard", lambda row, cnf: [row], "_weighted"),
    "ranges": Rule("choosers.rows._with_ranges", list, r"(exactly|\d+ to) \d+ of"),
    "groups": Rule("choosers.auto.grouped_constraints", lambda p: p.constraints, GROUPS),
    "propagation": Rule("groups.exclusions._MOST_LOADED", 0, GROUPS),
    "surrogate": Rule("choosers.auto.add_surrogate", lambda problem: 0, "weighted sum"),
    "probe": Rule("choosers.auto._is_easy", lambda *_: False, "_is_easy"),
    "proximity": Rule("choosers.auto.looks_unordered", lambda problem: False, "by_proximity"),
    "cores": Rule("choosers.auto._standing_out", lambda problem: [], "binding_side"),
    "groups-for-cores": Rule("choosers.auto._mostly_grouped", lambda constraint: False, GROUPS),
    "core-tree": Rule("choosers.auto.tree_clauses", lambda *_: NEVER, "a tree along"),
    "patience": Rule("choosers.auto._PATIENCE", 1, "binding_side"),
    "nested": Rule("choosers.fastest._LONGEST_NESTED", 0, "nested"),
    "product": Rule("choosers.fastest._LONGEST_SEQUENTIAL", NEVER, "product"),
    "short": Rule("choosers.fastest._LONGEST_SHORT", 0, r"mixed-network|exactly \d+ of.*: bdd"),
    "k-totalizer": Rule("choosers.fastest._counts_little", lambda *_: False, "k-totalizer"),
    "few-cells": Rule("choosers.fastest._FEW_CELLS", 0, "k-totalizer"),
    "grouped-bdd": Rule("choosers.fastest._FEW_EDGES", 0, f"bdd {GROUPS}"),
    "wide-bdd": Rule("choosers.fastest._TIMES_THE_WATCHDOG", 0, "_by_counting"),
    "watchdog": Rule("choosers.fastest._FOR_ONE", 0, "_by_counting"),
    "modulo-totalizer": Rule("choosers.fastest._MODULO_CLAUSES", NEVER, "sum.*: modulo"),
}

solving_times = shelve.open(path) if (path := os.environ.get("SOLVING_TIMES")) else {}  # noqa: SIM115


def encoded(case: Decision, rule: Rule | None) -> Formula:
    with patch(f"cardlab.encoders.{rule.target}", rule.value) if rule else nullcontext():
        return AUTO.prepare(case.problem).problem.cnf


def signs(case: Decision) -> str:
    """What `auto` says of its choices, and the functions that it called."""
    with cProfile.Profile() as profile:
        lines = AUTO.prepare(case.problem).choices
    return "\n".join([*pstats.Stats(profile).get_stats_profile().func_profiles, *lines])


def seconds(case: Decision, rule: Rule | None) -> float:
    """The time to encode and to solve, or twice the limit."""
    if not (built := timed(partial(encoded, case, rule), LIMIT)):
        return 2 * LIMIT
    cnf, encoding_seconds = built
    if (key := hashlib.sha256(cnf.flat()).hexdigest()) not in solving_times:
        solving_times[key] = solving_seconds(case, cnf, LIMIT)
    total = encoding_seconds + solving_times[key]
    return total if total <= LIMIT else 2 * LIMIT


def measured(family: str, names: list[str]) -> Iterator[tuple[str, float, float]]:
    """For each rule at work on the family, the sum of the times with it and without it."""
    tuning = [case for case in cases(family) if not (case.held_out or UNSOLVED.match(case.name))]
    usual = [seconds(case, None) for case in tuning]
    seen = [(timed(partial(signs, case), 2 * LIMIT) or ("",))[0] for case in tuning]
    for name in names:
        rule = RULES[name]
        at_work = [at for at, text in enumerate(seen) if re.search(rule.sign, text)]
        if at_work:
            without = sum(seconds(tuning[at], rule) + NOISE for at in at_work)
            yield name, sum(usual[at] + NOISE for at in at_work), without


def rows(names: list[str]) -> Iterator[list[str]]:
    factors: dict[str, dict[str, float]] = defaultdict(dict)
    for family in FAMILIES:
        for name, usual, without in measured(family, names):
            factors[name][Path(family).name] = without / usual
            print(f"{family} {name}: {usual:.2f} s, and {without:.2f} s without", file=sys.stderr)
    for name in names:
        gains = (f"{family} {by:.1f}" for family, by in factors[name].items() if by >= FACTOR)
        losses = (
            f"{family} {1 / by:.1f}" for family, by in factors[name].items() if by <= 1 / FACTOR
        )
        yield [name, str(len(factors[name])), ", ".join(gains), ", ".join(losses)]


if __name__ == "__main__":
    header = ["rule", "families", "gains, by a factor of", "loses, by a factor of"]
    print_table("The rules of `auto`", header, rows(sys.argv[1:] or list(RULES)))
