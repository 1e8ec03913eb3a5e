"""Encoding and writing DIMACS, beside PySAT and pindakaas. Arguments pick tables by name."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measuring import Measured, measure, print_table

from cardlab.encoders.catalogue import CATALOGUE, resolve
from cardlab.encoders.encoding import Encoding
from cardlab.formula.errors import TooLargeError

FOLDER = tempfile.TemporaryDirectory()
OUT = Path(FOLDER.name) / "out.cnf"
OWN = [
    name for name, kind in CATALOGUE.items() if not kind.counted_by_building and name != "native"
]

OURS = """
from cardlab import Formula, at_most, write_problem
from cardlab.encoders.apply import encode_problem
from cardlab.encoders.catalogue import resolve
import psutil
"""
PYSAT = """
from pysat.card import CardEnc, EncType
from pysat.formula import CNF
cnf = CNF()
"""
# Building its sum is left out of pindakaas's time, and done pairwise because `sum` is quadratic.
PINDAKAAS = """
import pindakaas
cnf = pindakaas.CNF()
terms = list(cnf.new_vars({n}))
while len(terms) > 1:
    terms = [a + b for a, b in zip(terms[::2], terms[1::2])] + terms[len(terms) // 2 * 2 :]
constraint = terms[0] <= {k}
"""
PROBLEMS = {
    "sudoku, 25 × 25": """
from cardlab.instances.sudoku import FAMILY
problem = FAMILY.build(FAMILY.cases(dict(size=25, clues=0, seed=0), None)[0]).problem
""",
    "tomography, 50 × 50": """
from cardlab.instances.tomography import tomography
problem = tomography(50, 0.5, 0).problem
""",
}
PYSAT_PROBLEM = """
cnf.nv, cnf.clauses = problem.cnf.num_variables, list(problem.cnf)
for literals, lower, upper in constraints:
    for encode, bound in ((CardEnc.atmost, upper), (CardEnc.atleast, lower)):
        part = encode(literals, bound, cnf.nv, encoding=EncType.{peer})
        cnf.clauses += part.clauses
        cnf.nv = max(cnf.nv, part.nv)
"""


def written() -> int:
    """The clauses in the file that was written last."""
    with OUT.open() as file:
        return int(file.readline().split()[3])


def ours(name: str, n: int, k: int, repeats: int = 3) -> tuple[Measured, int]:
    work = f"f = Formula(); at_most(f, range(1, {n + 1}), {k}, '{name}'); f.write('{OUT}')"
    OUT.unlink(missing_ok=True)
    return measure(OURS, work, repeats), written()


def against_pysat() -> Iterator[list[object]]:
    for name, peer, n, k in [
        ("binomial", "pairwise", 2000, 1),
        ("binary", "bitwise", 120_000, 1),
        ("ladder", "ladder", 500_000, 1),
        ("sequential", "seqcounter", 10_000, 100),  # PySAT's time is quadratic in n
        ("totalizer", "totalizer", 2000, 1000),
        ("sort3", "sortnetwrk", 16_384, 8000),
        ("card3", "cardnetwrk", 100_000, 10),
    ]:
        mine, clauses = ours(name, n, k)
        row = [f"{name} / {peer}", f"{n:,}", f"{k:,}", f"{clauses:,}"]
        row.append(f"{mine.seconds:.2f} s, {mine.peak_mb:.0f} MB")
        work = (
            f"built = CardEnc.atmost(list(range(1, {n + 1})), {k}, encoding=EncType.{peer});"
            f"cnf.nv, cnf.clauses = built.nv, built.clauses; cnf.to_file('{OUT}')"
        )
        theirs = measure(PYSAT, work, repeats=1)
        speed, memory = theirs.seconds / mine.seconds, mine.peak_mb / theirs.peak_mb
        row += [f"{written():,}", f"{theirs.seconds:.2f} s, {theirs.peak_mb:.0f} MB"]
        yield [*row, f"{speed:.1f}×", f"{memory:.2f}"]


def against_pindakaas() -> Iterator[list[object]]:
    n, k = 100_000, 10
    for peer, names in [
        ("SEQUENTIAL_COUNTER", ["sequential"]),
        ("SORTING_NETWORK", ["card3", "card6", "sort3", "mixed-network"]),
    ]:
        work = (
            f"cnf.add_encoding(constraint, encoder=pindakaas.Encoder.{peer})\n"
            f"with open('{OUT}', 'w') as file: file.write(cnf.to_dimacs())"
        )
        seconds = measure(PINDAKAAS.format(n=n, k=k), work).seconds
        theirs = written() / seconds / 1e6
        for name in names:
            mine, clauses = ours(name, n, k)
            rate = clauses / mine.seconds / 1e6
            yield [name, f"{rate:.1f}", peer, f"{theirs:.1f}"]


def whole_problems() -> Iterator[list[object]]:
    lists = "constraints = [(c.literals.tolist(), c.lower, c.upper) for c in problem.constraints]"
    pairs = [("sequential", "seqcounter"), ("totalizer", "totalizer"), ("card3", "cardnetwrk")]
    for title, setup in PROBLEMS.items():
        for name, peer in pairs + [("binomial", "pairwise")] * title.startswith("sudoku"):
            work = f"write_problem(encode_problem(problem, resolve('{name}')), '{OUT}')"
            mine, clauses = measure(OURS + setup, work).seconds, written()
            work = PYSAT_PROBLEM.format(peer=peer) + f"cnf.to_file('{OUT}')"
            theirs = measure(PYSAT + setup + lists, work, repeats=2).seconds
            row = [title, f"{name} / {peer}", f"{clauses:,}", f"{mine:.3f}", f"{written():,}"]
            yield [*row, f"{theirs:.3f}", f"{theirs / mine:.1f}×"]


def _bound(encoding: Encoding, n: int) -> int:
    return next(k for k in (2, 1, n - 2) if not encoding.limitation(n, k))


def _fits(encoding: Encoding, n: int) -> bool:
    try:
        return encoding.size(n, 0, _bound(encoding, n)).clauses <= 12_000_000
    except TooLargeError:
        return False


def scaling() -> Iterator[list[object]]:
    idle = measure(OURS, "pass", repeats=1).peak_mb
    for name in OWN:
        encoding, costs = resolve(name), []
        n = next(n for n in (100_000, 30_000, 10_000, 3000, 300, 40) if _fits(encoding, 10 * n))
        for inputs in (n, 10 * n):
            mine, clauses = ours(name, inputs, _bound(encoding, inputs), repeats=4)
            # Its clauses are a few dozen at any size, so its work is counted in bytes written.
            units = OUT.stat().st_size if name == "perfect-hash" else clauses
            costs.append((mine.seconds / units, max(mine.peak_mb - idle, 0.1) / units))
        growth = [large / small - 1 for small, large in zip(*costs, strict=True)]
        label = f"{name} (per byte)" if name == "perfect-hash" else name
        row = [label, f"{n:,}", f"{_bound(encoding, n):,}", *(f"{g:+.0%}" for g in growth)]
        yield [*row]


def sizes() -> Iterator[list[object]]:
    names = [name for name in OWN if not resolve(name).limitation(10**6, 10)]
    seconds = measure(OURS, f"for name in {names}: resolve(name).size(10**6, 0, 10)").seconds
    yield [len(names), f"{seconds:.2f}"]


TABLES = {
    "pysat": (
        "Encoding and writing one constraint",
        "cardlab / PySAT|n|k|clauses|cardlab|PySAT's clauses|PySAT|speed|memory",
        against_pysat,
    ),
    "pindakaas": (
        "Million clauses a second to DIMACS, at most 10 of 100,000",
        "cardlab|rate|pindakaas|rate",
        against_pindakaas,
    ),
    "problems": (
        "Encoding and writing a whole problem",
        "problem|cardlab / PySAT|clauses|seconds|PySAT's clauses|PySAT's seconds|speed",
        whole_problems,
    ),
    "scaling": (
        "Cost per clause with ten times the inputs",
        "encoding|smaller n|k|time|memory",
        scaling,
    ),
    "sizes": (
        "Sizes of all own encodings that apply to at most 10 of 1,000,000",
        "encodings|seconds in all",
        sizes,
    ),
}

if __name__ == "__main__":
    with FOLDER:
        for key in sys.argv[1:] or TABLES:
            title, header, rows = TABLES[key]
            print_table(title, header.split("|"), rows())
