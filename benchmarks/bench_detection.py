"""Detection beside the figures of Biere et al. (2014)."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from measuring import measure, print_table

from cardlab import detect, read_problem, write_problem
from cardlab.detection.detect import METHODS
from cardlab.encoders.apply import encode_problem
from cardlab.encoders.catalogue import resolve
from cardlab.formula.problem import Problem
from cardlab.instances import sudoku
from cardlab.instances.family import named_case
from cardlab.instances.pigeonhole import pigeonhole

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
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


def main() -> None:
    print("The published figures come from another machine and another solver (Sat4j, 900 s).")
    header = ["Case", "Published (syntactic, semantic)", "Planted", *METHODS]
    print_table("Constraints recovered whole", header, recoveries())
    timed = ["Case", "Measured"]
    if DATA.is_dir():
        header = ["Bound", "Published", *METHODS]
        print_table("Constraints in challenge-105", header, challenge())
        print_table("From file to UNSAT with `cardlab solve --detect`", timed, refutations())
    else:
        print(f"\nThe public files are not in {DATA}, so their rows are left out.")
    with tempfile.TemporaryDirectory() as name:
        print_table("Pairwise, 200 holes: 4,020,201 clauses", timed, largest_pairwise(Path(name)))
        header = ["Encoding", "Published, syntactic", "Published, semantic", "Solved"]
        print_table(
            "Pigeonhole, 14 sizes up to 200 holes, 60 s each",
            [*header, "Total (s)", "Longest (s)"],
            pigeonholes(Path(name)),
        )


if __name__ == "__main__":
    main()
