"""Detection on the long bounds of public formulas, and on the pigeonhole formulas of Biere et al.

Arguments: any of the sections `bounds`, `solving` and `pigeonholes`. The other experiments of
Biere et al. (2014) are in config/papers/biere-et-al-2014.yaml.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from measuring import print_table
from public_files import files
from pysat.solvers import Cadical195

from cardlab import Problem, detect, read_problem, write_problem
from cardlab.encoders.apply import encode_problem
from cardlab.encoders.catalogue import resolve
from cardlab.formula.problem import Constraint
from cardlab.formula.shuffle import rename, shuffled
from cardlab.instances.pigeonhole import pigeonhole
from cardlab.solvers.limits.limited import call_limited
from cardlab.solvers.solver import Limits

PYSAT = ["pysat-seqcounter", "pysat-totalizer", "pysat-cardnetwrk", "pysat-kmtotalizer"]
MAX_CLAUSES = 300_000
DETECTION_SECONDS, SOLVING_SECONDS, PIGEONHOLE_SECONDS = 5, 10, 60
HOLES = [*range(10, 16), *range(25, 201, 25)]
# Solved of 14 in their Figure 2, by the syntactic and the semantic method.
PUBLISHED = {
    "binomial": (13, 14),
    "binary": (2, 7),
    "sequential": (14, 14),
    "product": (14, 11),
    "commander": (7, 14),
    "ladder": (11, 11),
}
Row = list[object]


def longest(problem: Problem) -> Constraint:
    return max(problem.constraints, key=lambda constraint: len(constraint.literals))


def encoded_files(encoding: str) -> Iterator[tuple[Problem, Problem, str]]:
    """Each problem whose CNF is small enough, with that CNF and its answer."""
    for file in files("bounds"):
        problem, chosen = read_problem(file.path), resolve(encoding)
        n = len(longest(problem).literals)
        if chosen.rough_clauses(n, n - longest(problem).lower) <= 1.5 * MAX_CLAUSES:
            encoded = encode_problem(problem, chosen)
            if encoded.cnf.num_clauses <= MAX_CLAUSES:
                yield problem, encoded, file.answer


def seconds_to_recover(original: Problem, encoded: Problem, scramble: bool) -> float | None:
    """CPU time. None unless the longest bound is found whole, and no auxiliary is left."""
    bound = longest(original)
    members, k = -bound.literals, len(bound.literals) - bound.lower
    own = np.arange(original.cnf.num_variables + 1)
    if scramble:
        encoded, renamed = shuffled(encoded, 1, flip=True)
        members, own = rename(members, renamed), abs(renamed[own])
    start = time.process_time()
    found = detect(encoded, seconds=DETECTION_SECONDS, drop_encodings=True)
    seconds = time.process_time() - start
    bounds = {(frozenset(c.literals.tolist()), c.upper) for c in found.constraints}
    all_dropped = np.isin(abs(found.problem.cnf.flat()), own).all()
    whole = (frozenset(members.tolist()), k) in bounds and all_dropped
    return seconds if whole and seconds <= DETECTION_SECONDS else None


def long_bounds() -> Iterator[Row]:
    for encoding in PYSAT:
        pairs = [
            [seconds_to_recover(original, encoded, scramble) for scramble in (False, True)]
            for original, encoded, _ in encoded_files(encoding)
        ]
        counts = [len(pairs) - times.count(None) for times in zip(*pairs, strict=True)]
        slowest = max(seconds or 0 for pair in pairs for seconds in pair)
        yield [encoding, len(pairs), *counts, f"{slowest:.1f} s"]


def answer(problem: Problem, encode_anew: bool) -> str:
    if encode_anew:
        problem = encode_problem(detect(problem, drop_encodings=True).problem, resolve("auto"))
    problem.cnf.add_to(solver := Cadical195())
    return "sat" if solver.solve() else "unsat"


def solving() -> Iterator[Row]:
    cases, limits = list(encoded_files("pysat-kmtotalizer")), Limits(SOLVING_SECONDS, 600, 4096)
    for title, encode_anew in (("detected, then `auto`", True), ("as given", False)):
        solved = 0
        for _, encoded, expected in cases:
            run = call_limited(partial(answer, encoded, encode_anew), limits)
            if run.error or run.value not in (None, expected):
                sys.exit(f"WRONG: {run.error or run.value}, not {expected}")
            solved += run.value is not None
        yield [title, len(cases), solved]


def seconds_to_refute(problem: Problem) -> float | None:
    """Of `cardlab solve --detect`, from start to end; None for no answer or a wrong one."""
    command = [sys.executable, "-P", "-m", "cardlab.harness.cli", "solve", "--detect"]
    with tempfile.TemporaryDirectory() as folder:
        write_problem(problem, path := Path(folder, "formula.cnf"))
        start = time.perf_counter()
        arguments = [*command, f"--seconds={PIGEONHOLE_SECONDS}", path]
        run = subprocess.run(arguments, capture_output=True)
        return time.perf_counter() - start if run.returncode == 20 else None


def pigeonholes() -> Iterator[Row]:
    for encoding, published in PUBLISHED.items():
        problems = (pigeonhole(holes, 1, False).problem for holes in HOLES)
        times = [seconds_to_refute(encode_problem(each, resolve(encoding))) for each in problems]
        solved = [seconds for seconds in times if seconds is not None]
        yield [encoding, len(solved), f"{max(solved, default=0):.1f} s", *published]


SECTIONS = {
    "bounds": (
        f"Long bounds, within {DETECTION_SECONDS} s",
        ["Encoding", "Formulas", "Recovered", "Scrambled", "Longest"],
        long_bounds,
    ),
    "solving": (
        f"CaDiCaL on PySAT's kmtotalizer, {SOLVING_SECONDS} s of CPU time each",
        ["Formula", "Files", "Solved"],
        solving,
    ),
    "pigeonholes": (
        f"Pigeonhole, 14 sizes up to 200 holes, {PIGEONHOLE_SECONDS} s each",
        ["Encoding", "Solved", "Longest", "Published, syntactic", "Published, semantic"],
        pigeonholes,
    ),
}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(SECTIONS):
        sys.exit(f"the sections are: {', '.join(SECTIONS)}")
    for title, header, rows in map(SECTIONS.__getitem__, sys.argv[1:] or SECTIONS):
        print_table(title, header, rows())
