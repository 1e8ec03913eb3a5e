"""Detection beside the figures of Biere et al. (2014), and on the long bounds of real formulas.

python benchmarks/bench_detection.py [--cache FOLDER] [SECTION ...]
"""

import argparse
import multiprocessing
import resource
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

import numpy as np
from measuring import measure, print_table
from pysat.solvers import Cadical195

from cardlab import detect, read_problem, write_problem
from cardlab.detection.detect import METHODS
from cardlab.encoders.apply import encode_problem
from cardlab.encoders.catalogue import resolve
from cardlab.formula.problem import Problem
from cardlab.formula.shuffle import rename, shuffled
from cardlab.instances import sudoku
from cardlab.instances.family import named_case
from cardlab.instances.pigeonhole import pigeonhole

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
BOUNDS = DATA.parent / "corpus" / "bounds"
PYSAT = ["pysat-seqcounter", "pysat-totalizer", "pysat-cardnetwrk", "pysat-kmtotalizer"]
MAX_CLAUSES = 300_000
DETECTION_SECONDS = 5
SOLVING_SECONDS = 10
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


def seconds_to_refute(path: Path, limit: float) -> float | None:
    """Of `cardlab solve --detect`, from start to end; None for no answer or a wrong one."""
    command = [sys.executable, "-P", "-m", "cardlab.harness.cli", "solve", "--detect", str(path)]
    start = time.perf_counter()
    try:
        run = subprocess.run(command, capture_output=True, timeout=limit)
    except subprocess.TimeoutExpired:
        return None
    return time.perf_counter() - start if run.returncode == 20 else None


def pigeonhole_file(folder: Path, encoding: str, holes: int) -> Path:
    problem = encode_problem(pigeonhole(holes, 1, False).problem, resolve(encoding))
    write_problem(problem, folder / "pigeonhole.cnf")
    return folder / "pigeonhole.cnf"


def pigeonholes(folder: Path) -> Iterator[Row]:
    for encoding, published in PUBLISHED.items():
        times = [seconds_to_refute(pigeonhole_file(folder, encoding, h), 60) for h in HOLES]
        solved = [seconds for seconds in times if seconds is not None]
        figures = f"{sum(solved):.1f}", f"{max(solved, default=0):.1f}"
        yield [encoding, *published, len(solved), *figures]


def largest_pairwise(folder: Path) -> Iterator[Row]:
    path = pigeonhole_file(folder, "binomial", 200)
    work = (
        f"found = detect(read_problem({str(path)!r}))\n"
        "assert [len(c.literals) for c in found.constraints] == [201] * 200"
    )
    seconds, peak = measure("from cardlab import detect, read_problem", work, repeats=1)
    yield ["reading and detection", f"{seconds:.1f} s"]
    yield ["peak memory", f"{peak:,.0f} MB"]


def refutations() -> Iterator[Row]:
    for name in ("challenge-105", "sgen1-unsat-145-100", "hole10"):
        seconds = seconds_to_refute(DATA / "cnf" / f"{name}.cnf", 60)
        shown = "no answer" if seconds is None else f"{seconds:.1f} s"
        yield [name, shown]


def at_most(n: int, k: int) -> Problem:
    problem = Problem()
    problem.at_most(problem.cnf.fresh(n), k)
    return problem


def recovered(title: str, published: str, cases: list[tuple[Problem, Problem]]) -> Row:
    """Each case is the clauses, and the problem whose constraints they are to give back."""

    def bounds(problem: Problem) -> set[tuple[frozenset[int], int]]:
        return {(frozenset(c.literals.tolist()), c.upper) for c in problem.constraints}

    planted = sum(len(problem.constraints) for _, problem in cases)
    counts = {
        method: sum(len(bounds(p) & bounds(detect(cnf, method).problem)) for cnf, p in cases)
        for method in METHODS
    }
    return [title, published, planted, *counts.values()]


def recoveries() -> Iterator[Row]:
    for size, published in ((9, "300, 324"), (16, "980, 1,024")):
        case = named_case({"size": size, "clues": 0, "seed": 0})
        problem = sudoku.build(case).problem
        cases = [(encode_problem(problem, resolve("binomial")), problem)]
        yield recovered(f"empty sudoku, {size} × {size}", published, cases)
    for encoding in ("sequential", "totalizer", "card3"):
        problems = [at_most(20, 2), at_most(20, 3)]
        cases = [(encode_problem(problem, resolve(encoding)), problem) for problem in problems]
        yield recovered(f"at-most-2 and -3 of 20, {encoding}", "", cases)
    if DATA.is_dir():
        cases = [(read_problem(path), at_most(10, 1)) for path in (DATA / "amo10").glob("*.cnf")]
        yield recovered("at-most-1 of 10, nine files", "", cases)


def challenge() -> Iterator[Row]:
    problem = read_problem(DATA / "cnf" / "challenge-105.cnf")
    found = [[c.upper for c in detect(problem, method).constraints] for method in METHODS]
    for k, count in ((2, 22), (3, 20)):
        counts = dict(zip(METHODS, (bounds.count(k) for bounds in found), strict=True))
        yield [f"at-most-{k}", count, *counts.values()]


def encoded_file(source: Path, encoding: str, cache: Path) -> Path | None:
    """The problem as plain CNF. None if its longest constraint is far too large to encode."""
    path = cache / f"{source.name.removesuffix('.knf.xz')}.{encoding}.cnf"
    if not path.exists():
        problem, chosen = read_problem(source), resolve(encoding)
        longest = max(problem.constraints, key=lambda constraint: len(constraint.literals))
        n = len(longest.literals)
        if chosen.rough_clauses(n, n - longest.lower) > 1.5 * MAX_CLAUSES:
            return None
        write_problem(encode_problem(problem, chosen), path)
    return path


def seconds_to_recover(original: Problem, encoded: Problem, scramble: bool) -> float | None:
    """CPU time. None unless the longest bound is found whole, and no auxiliary is left."""
    longest = max(original.constraints, key=lambda constraint: len(constraint.literals))
    members, k = -longest.literals, len(longest.literals) - longest.lower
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


def long_bounds(cache: Path) -> Iterator[Row]:
    for encoding in PYSAT:
        times: dict[str, list[float | None]] = {}
        for source in sorted(BOUNDS.glob("*.knf.xz")):
            path = encoded_file(source, encoding, cache)
            if path and (encoded := read_problem(path)).cnf.num_clauses <= MAX_CLAUSES:
                original = read_problem(source)
                times[source.name] = [
                    seconds_to_recover(original, encoded, s) for s in (False, True)
                ]
        counts = [sum(pair[i] is not None for pair in times.values()) for i in (0, 1)]
        longest = max(seconds or 0 for pair in times.values() for seconds in pair)
        missed = [name for name, pair in times.items() if None in pair]
        yield [encoding, len(times), *counts, f"{longest:.1f}", " ".join(missed)]


def _solve_and_exit(path: Path, encode_anew: bool) -> None:
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_CPU, (SOLVING_SECONDS, SOLVING_SECONDS))
    problem = read_problem(path)
    if encode_anew:
        problem = encode_problem(detect(problem, drop_encodings=True).problem, resolve("auto"))
    sys.exit(10 if Cadical195(bootstrap_with=problem.cnf).solve() else 20)


def solving(cache: Path) -> Iterator[Row]:
    """Each run is a process of its own, whose CPU time includes reading the file."""
    sources = sorted(BOUNDS.glob("*.knf.xz"))
    paths = [encoded_file(source, "pysat-kmtotalizer", cache) for source in sources]
    for title, encode_anew in (("detected, then `auto`", True), ("as given", False)):
        outcomes: Counter[str] = Counter()
        for path in filter(None, paths):
            run = multiprocessing.get_context("fork").Process(
                target=_solve_and_exit, args=(path, encode_anew)
            )
            run.start()
            run.join()
            assert run.exitcode in (10, 20, -9, -24), f"{path.name} failed"
            expected = 20 if "unsat" in path.name.lower() else 10
            outcomes["solved" if run.exitcode == expected else "other"] += run.exitcode > 0
            outcomes["files"] += 1
        yield [title, outcomes["files"], outcomes["solved"], outcomes["other"]]


def cpu_seconds(problem: Problem, repeats: int) -> float:
    def once() -> float:
        start = time.process_time()
        detect(problem, drop_encodings=True)
        return time.process_time() - start

    return min(once() for _ in range(repeats))


def scaling() -> Iterator[Row]:
    shapes = [
        (280, 70, 890, 222),
        (240, 60, 768, 192),
        (512, 127, 2944, 511),
        (1200, 300, 5900, 1475),
    ]
    for encoding, (n, k, large_n, large_k) in zip(PYSAT, shapes, strict=True):
        cases = [at_most(n, k), at_most(large_n, large_k)]
        small, large = (encode_problem(case, resolve(encoding)) for case in cases)
        assert len(detect(large).constraints[0].literals) == large_n
        few, many = small.cnf.num_clauses, large.cnf.num_clauses
        short, long = cpu_seconds(small, 3), cpu_seconds(large, 2)
        factors = f"{many / few:.1f}", f"{long / short:.1f}"
        yield [encoding, f"{few:,}", f"{short:.2f}", f"{many:,}", f"{long:.2f}", *factors]


def overhead() -> Iterator[Row]:
    """On formulas without a counter or a network, reading the structure only costs time."""
    cases = {
        name: read_problem(DATA / "cnf" / f"{name}.cnf") for name in ("challenge-105", "uuf50-01")
    }
    for name in ("hanoi4", "ii32b2", "par16-2", "c1355_F1183gat-1262gat@1"):
        cases[f"{name}, its clauses"] = Problem(read_problem(BOUNDS / f"{name}-sat.knf.xz").cnf)
    for encoding in ("binomial", "ladder"):
        problem = pigeonhole(50, 1, False).problem
        cases[f"50 holes, {encoding}"] = encode_problem(problem, resolve(encoding))
    for name, problem in cases.items():
        with patch("cardlab.detection.default.structured_encodings", return_value=[]):
            without = cpu_seconds(problem, 2)
        seconds = cpu_seconds(problem, 2)
        yield [name, f"{without:.3f}", f"{seconds:.3f}", f"{seconds / without:.2f}"]


def print_counts(_: Path) -> None:
    print("The published figures come from another machine and another solver (Sat4j, 900 s).")
    header = ["Case", "Published (syntactic, semantic)", "Planted", *METHODS]
    print_table("Constraints recovered whole", header, recoveries())
    if DATA.is_dir():
        print_table("Constraints in challenge-105", ["Bound", "Published", *METHODS], challenge())
        title = "From file to UNSAT with `cardlab solve --detect`"
        print_table(title, ["Case", "Measured"], refutations())


def print_pigeonholes(folder: Path) -> None:
    title = "Pairwise, 200 holes: 4,020,201 clauses"
    print_table(title, ["Case", "Measured"], largest_pairwise(folder))
    header = ["Encoding", "Published, syntactic", "Published, semantic", "Solved"]
    title = "Pigeonhole, 14 sizes up to 200 holes, 60 s each"
    print_table(title, [*header, "Total (s)", "Longest (s)"], pigeonholes(folder))


def print_scaling(_: Path) -> None:
    header = ["Encoding", "Clauses", "CPU (s)", "Clauses", "CPU (s)", "× clauses", "× time"]
    print_table("One bound at two sizes", header, scaling())


def print_overhead(_: Path) -> None:
    header = ["Formula", "Without reading the structure (s)", "With it (s)", "Factor"]
    print_table("Formulas without a counter or network", header, overhead())


def print_long_bounds(folder: Path) -> None:
    header = ["Encoding", "Formulas", "Recovered", "Scrambled", "Longest (s)", "Missed"]
    print_table(f"Long bounds, within {DETECTION_SECONDS} s", header, long_bounds(folder))


def print_solving(folder: Path) -> None:
    title = f"CaDiCaL on PySAT's kmtotalizer, {SOLVING_SECONDS} s of CPU time each"
    print_table(title, ["Formula", "Files", "Solved", "Wrong"], solving(folder))


SECTIONS = {"counts": print_counts, "pigeonholes": print_pigeonholes, "scaling": print_scaling}
CORPUS_SECTIONS = {
    "overhead": print_overhead,
    "bounds": print_long_bounds,
    "solving": print_solving,
}


def main() -> None:
    sections = SECTIONS | CORPUS_SECTIONS
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of: {', '.join(sections)}")
    parser.add_argument("--cache", type=Path, help="a folder that keeps the encoded formulas")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(sections):
        parser.error(f"no such section: {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.cache or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for name in arguments.sections or sections:
            if name in CORPUS_SECTIONS and not BOUNDS.is_dir():
                print(f"\nThe public files are not in {BOUNDS}, so `{name}` is left out.")
            else:
                sections[name](folder)


if __name__ == "__main__":
    main()
