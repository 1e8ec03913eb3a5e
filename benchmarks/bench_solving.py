"""Solving time with `auto`, beside PySAT's kmtotalizer and pindakaas. Arguments pick parts by name.

Times are CPU seconds. All of `auto`'s time counts; the time that its peers take to encode does not.
"""

import os
import re
import signal
import statistics
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pindakaas
from measuring import measure, print_table
from pysat.solvers import Solver

from cardlab.encoders.apply import encode_problem
from cardlab.encoders.catalogue import resolve
from cardlab.encoders.encoding import Encoding
from cardlab.encoders.foreign.base import Foreign
from cardlab.encoders.orders.proximity import by_proximity
from cardlab.formula.cnf import Formula
from cardlab.formula.formats.files import read_problem
from cardlab.formula.problem import Problem
from cardlab.instances.pigeonhole import pigeonhole
from cardlab.instances.sudoku import FAMILY as SUDOKU
from cardlab.instances.tomography import tomography

CORPUS = Path(__file__).parents[2] / "shared" / "corpus"
AUTO, KMTOTALIZER = resolve("auto"), resolve("pysat-kmtotalizer")
CADICAL = "cadical195"


@dataclass(frozen=True)
class Pindakaas(Foreign):
    name = "pindakaas"
    source = "pindakaas"

    encoder: str

    def build(self, n: int, k: int) -> Formula:
        theirs = pindakaas.CNF()
        terms = list(theirs.new_vars(n))
        while len(terms) > 1:  # pairwise, because `sum` is quadratic
            pairs = zip(terms[::2], terms[1::2], strict=False)
            terms = [a + b for a, b in pairs] + terms[len(terms) // 2 * 2 :]
        theirs.add_encoding(terms[0] <= k, encoder=getattr(pindakaas.Encoder, self.encoder))
        flat = np.array(theirs.to_dimacs().partition("\n")[2].split(), np.int32)
        cnf = Formula(max(n, int(np.abs(flat).max())))
        cnf.add_block(flat)
        return cnf


def seconds(problem: Problem, encoding: Encoding, solver: str, limit: float, answer: bool) -> float:
    """The time to load and solve in a process of its own, or twice the limit."""
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            signal.setitimer(signal.ITIMER_PROF, limit)
            start = time.process_time()
            cnf = encode_problem(problem, encoding).cnf
            if not encoding.adapts:
                signal.setitimer(signal.ITIMER_PROF, limit)
                start = time.process_time()
            sat = Solver(solver)
            cnf.add_to(sat)
            os.write(writing, f"{sat.solve()} {time.process_time() - start}".encode())
        except Exception as error:
            os.write(writing, f"{type(error).__name__} {error}".encode())
        finally:
            os._exit(0)
    os.close(writing)
    with open(reading) as pipe:
        found, _, taken = pipe.read().partition(" ")
    os.waitpid(child, 0)
    if found and found != str(answer):
        sys.exit(f"{encoding} under {solver} gave {found} ({taken}), not {answer}")
    return float(taken) if found else 2 * limit


def corpus(folder: str) -> dict[str, tuple[Problem, bool]]:
    if not CORPUS.is_dir():
        sys.exit(f"this part needs the public benchmarks in {CORPUS}")
    rows = (line.split("\t") for line in (CORPUS / "SOURCES.tsv").read_text().splitlines())
    return {
        Path(file).name.removesuffix(".knf.xz"): (read_problem(CORPUS / file), answer == "SAT")
        for file, answer, *_ in rows
        if file.startswith(f"{folder}/")
    }


def held_out(names: Sequence[str]) -> list[str]:
    """Every third source problem by name. No rule of `auto` was tuned on these."""
    sources = {name: re.sub("-(un)?sat$", "", name) for name in names}
    chosen = sorted(set(sources.values()))[2::3]
    return [name for name in names if sources[name] in chosen]


def bounds(solver: str, limit: float, encodings: Sequence[Encoding]) -> None:
    problems, times = corpus("bounds"), {}
    parts = {"all": list(problems), "held out": held_out(list(problems))}

    def rows() -> Iterator[list[object]]:
        for encoding in encodings:
            own = times[encoding] = {
                name: seconds(problem, encoding, solver, limit, answer)
                for name, (problem, answer) in problems.items()
            }
            for part, names in parts.items():
                solved = sum(own[name] < 2 * limit for name in names)
                par2 = statistics.mean(own[name] for name in names)
                yield [encoding, part, f"{solved} of {len(names)}", f"{par2:.2f}"]

    header = ["encoding", "files", "solved", "PAR-2"]
    print_table(f"Bounds at the optimum, {solver}, {limit} s", header, rows())
    if AUTO in times:
        compare(times[AUTO], times[KMTOTALIZER], limit)


def compare(ours: Mapping[str, float], theirs: Mapping[str, float], limit: float) -> None:
    more = sum((ours[name] < 2 * limit) - (theirs[name] < 2 * limit) for name in ours)
    ratio = sum(ours.values()) / sum(theirs.values())
    taxes = [ours[name] - theirs[name] for name in ours if theirs[name] < 0.2]
    tax = statistics.median(taxes)
    print(f"\n`auto` solves {more} more, in {ratio:.2f} of the PAR-2.")
    print(f"It takes {tax:+.3f} s in the median on the {len(taxes)} files of under 0.2 s.")
    lost = [f"{n} {ours[n]:.2f} / {theirs[n]:.2f}" for n in ours if ours[n] > theirs[n] + 0.2]
    print(f"Slower by more than 0.2 s: {', '.join(lost) or 'none'}", flush=True)


def hard() -> None:
    rows = (
        [name, *(f"{seconds(problem, e, CADICAL, 10, answer):.2f}" for e in (AUTO, KMTOTALIZER))]
        for name, (problem, answer) in corpus("hard").items()
    )
    title = "Competition formulas, 10 s; 20 is unsolved"
    print_table(title, ["file", "auto", "pysat-kmtotalizer"], rows)


def family_rows() -> Iterator[list[object]]:
    def sudoku(size: int, clues: int, seed: int) -> Problem:
        case = SUDOKU.cases({"size": size, "clues": clues, "seed": seed}, Path())[0]
        return SUDOKU.build(case).problem

    one = ["sequential", "ladder", "commander", "product", "nested"]
    more = ["sequential", "k-totalizer", "mixed-network", "bdd"]
    grids = [tomography(size, 0.5, seed).problem for size in (16, 18, 20) for seed in range(8)]
    puzzles = [
        sudoku(*kind, seed) for kind in ((16, 80), (25, 150), (25, 320)) for seed in range(4)
    ]
    for title, problems, answer, rivals in [
        ("pigeonhole", [pigeonhole(n, 1, False).problem for n in (8, 9, 10)], False, one),
        ("two a hole", [pigeonhole(n, 2, False).problem for n in (5, 6, 7)], False, more),
        ("tomography", grids, True, more),
        ("sudoku", puzzles, True, one),
    ]:
        totals = {
            name: sum(seconds(problem, resolve(name), CADICAL, 2, answer) for problem in problems)
            for name in ("auto", *rivals)
        }
        best = min(rivals, key=totals.__getitem__)
        ratio = totals["auto"] / totals[best]
        cells = f"{totals['auto']:.2f}", best, f"{totals[best]:.2f}", f"{ratio:.2f}"
        yield [title, *cells]


def proximity_rows() -> Iterator[list[object]]:
    for clauses in (10**5, 10**6, 10**7)[: 2 + ("large" in sys.argv)]:
        problem, variables = Problem(), clauses // 4
        problem.at_most(problem.cnf.fresh(variables), variables // 2)
        problem.cnf.add_rows(np.random.default_rng(0).integers(1, variables + 1, (clauses, 3)))
        start = time.process_time()
        by_proximity(problem)
        yield [f"{clauses:,}", f"{time.process_time() - start:.2f}"]


def building_rows() -> Iterator[list[object]]:
    for n, k in ((100_000, 10), (20_000, 400)):
        ours = measure(
            "from cardlab import Formula, at_most",
            f"f = Formula({n}); at_most(f, range(1, {n + 1}), {k}, 'modulo-totalizer')\n"
            "f.write('/dev/null')",
        ).seconds
        theirs = measure(
            "from pysat.card import CardEnc, EncType",
            f"CardEnc.atmost(list(range(1, {n + 1})), {k}, encoding=EncType.kmtotalizer)"
            ".to_fp(open('/dev/null', 'w'))",
            repeats=1,
        ).seconds
        sizes = (f"{e.size(n, 0, k).clauses:,}" for e in (resolve("modulo-totalizer"), KMTOTALIZER))
        yield [f"{k} of {n:,}", *sizes, f"{ours:.2f}", f"{theirs:.2f}"]


PARTS = {
    "bounds": lambda: bounds(CADICAL, 5, [AUTO, KMTOTALIZER]),
    "hard": hard,
    "families": lambda: print_table(
        "Generated families, beside the best single encoding",
        ["family", "auto", "best", "its seconds", "ratio"],
        family_rows(),
    ),
    "kissat": lambda: bounds("kissat404", 2, [AUTO, KMTOTALIZER]),
    "minisat": lambda: bounds("minisat22", 2, [AUTO, KMTOTALIZER]),
    "pindakaas": lambda: bounds(
        CADICAL, 5, [Pindakaas(name) for name in ("MIXED_RADIX", "SORTING_NETWORK", "TOTALIZER")]
    ),
    "proximity": lambda: print_table(
        "Proximity on random 3-CNF; `large` adds ten million clauses",
        ["clauses", "seconds"],
        proximity_rows(),
    ),
    "building": lambda: print_table(
        "Building and writing the modulo totalizer, wall seconds",
        ["at most", "clauses", "PySAT's", "seconds", "PySAT's"],
        building_rows(),
    ),
}

if __name__ == "__main__":
    for part in [name for name in sys.argv[1:] if name != "large"] or PARTS:
        PARTS[part]()
