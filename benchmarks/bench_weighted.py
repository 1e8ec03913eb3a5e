"""Weighted constraints: clauses beside PBLib, pindakaas and RustSAT, and speed beside pindakaas."""

import csv
import math
import operator
import os
import random
import resource
import statistics
import subprocess
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pindakaas
import rustsat
from measuring import Measured, measure, print_table
from pypblib import pblib
from rustsat.encodings import pb as rust

from cardlab import Formula, between
from cardlab.encoders.catalogue import resolve
from cardlab.encoders.weighted.base import WeightedShape, taking_weights
from cardlab.formula.formats.files import read_problem
from cardlab.formula.objective import linearised

CORPUS = Path(__file__).resolve().parents[2] / "shared" / "corpus"
# A peer's construction is not run where ours of the same kind is this many times the smallest.
HOPELESS = 30
PINDAKAAS = {
    "bdd": "DECISION_DIAGRAM",
    "sequential": "SEQUENTIAL_COUNTER",
    "totalizer": "TOTALIZER",
    "modulo-totalizer": "MIXED_RADIX",
    "watchdog": "WATCHDOG",
    "adder": "ADDER",
}
PBLIB = {
    "PB_BDD": "bdd",
    "PB_SWC": "sequential",
    "PB_ADDER": "",
    "PB_BINARY_MERGE": "",
    "PB_SORTINGNETWORKS": "",
}
RUSTSAT = {"BinaryAdder": "", "DynamicPolyWatchdog": "", "GeneralizedTotalizer": "totalizer"}
PATIENCE = 20  # seconds; a run that takes longer, or over 4 GB, shows as inf
PEER_BYTES, PEER_SECONDS = 2 << 30, 2
# (inputs, largest weight, bound as a share of the total) for about 1 and 10 million clauses.
# Where the size depends on the bound, one pair is short and wide, the other long and narrow.
LARGE = [
    ("bdd", (240, 100, 0.5), (720, 100, 0.5)),
    ("bdd", (6500, 20, 0.0015), (65_000, 20, 0.00015)),
    ("sequential", (230, 100, 0.5), (730, 100, 0.5)),
    ("sequential", (5000, 20, 0.002), (50_000, 20, 0.0002)),
    ("totalizer", (70, 100, 0.5), (180, 100, 0.5)),
    ("totalizer", (28_000, 20, 0.00035), (280_000, 20, 0.000035)),
    ("modulo-totalizer", (9000, 1000, 0.5), (90_000, 1000, 0.5)),
    ("watchdog", (680, 1000, 0.5), (2200, 1000, 0.5)),
    ("adder", (14_500, 1000, 0.5), (145_000, 1000, 0.5)),
]


class WeightedRange(NamedTuple):
    """lower <= the weights of the true ones among 1..n <= upper, with positive weights."""

    weights: tuple[int, ...]
    lower: int
    upper: int

    def sides(self) -> Iterator[tuple[int, int]]:
        """Each bound as at most k, with the sign of the literals."""
        total = sum(self.weights)
        return ((sign, k) for sign, k in ((1, self.upper), (-1, total - self.lower)) if k < total)

    def hopeless(self, name: str, best: int) -> bool:
        encoding, weights = taking_weights(resolve(name)), sorted(self.weights, reverse=True)
        for _, k in self.sides():
            fitting = tuple(weight for weight in weights if weight <= k)
            shape = WeightedShape(fitting, 0, k)
            if sum(fitting) > k and not encoding.size_within(shape, HOPELESS * best + 10_000):
                return True
        return False


def positive(weights: tuple[int, ...], lower: int, upper: int) -> WeightedRange:
    shift, total = -sum(weight for weight in weights if weight < 0), sum(map(abs, weights))
    weights = tuple(abs(weight) for weight in weights if weight)
    return WeightedRange(weights, max(lower + shift, 0), min(upper + shift, total))


def corpus_cases() -> tuple[Counter[WeightedRange], Counter[WeightedRange]]:
    """The constraints with unequal weights, and each such objective bounded by its optimum."""
    with (CORPUS / "SOURCES.tsv").open(encoding="utf-8") as file:
        answers = {row[0]: row[1] for row in csv.reader(file, delimiter="\t") if len(row) > 1}
    constraints, objectives = Counter[WeightedRange](), Counter[WeightedRange]()
    for path in sorted((CORPUS / "weighted").iterdir()):
        problem = linearised(read_problem(path))
        for each in problem.constraints:
            if len(set(map(abs, each.weights or ()))) > 1:
                constraints[positive(each.weights or (), each.lower, each.upper)] += 1
        if (objective := problem.objective) and objective.weights:
            optimum = int(answers[f"weighted/{path.name}"].split()[1])
            bound = (optimum - objective.offset) // objective.weight
            objectives[positive(objective.weights, 0, bound)] += 1
    return constraints, objectives


def our_clauses(case: WeightedRange) -> int:
    formula = Formula()
    x = formula.new_variables(len(case.weights))
    between(formula, x, case.lower, case.upper, "smallest", weights=case.weights)
    return formula.num_clauses


def pindakaas_clauses(case: WeightedRange, kind: str, **options: bool) -> int:
    bounds = [(operator.eq, case.upper)] * (case.lower == case.upper) or [
        (operator.le, k) if sign > 0 else (operator.ge, case.lower) for sign, k in case.sides()
    ]
    cnf = pindakaas.CNF()
    total = sum(map(operator.mul, case.weights, cnf.new_vars(len(case.weights))))
    for compare, k in bounds:
        cnf.add_encoding(compare(total, k), getattr(pindakaas.Encoder, kind), **options)
    return int(cnf.to_dimacs().split(maxsplit=4)[3])


def pblib_clauses(case: WeightedRange, kind: str) -> int:
    n, weights = len(case.weights), list(case.weights)
    config, clauses, x = pblib.PBConfig(), [], list(range(1, n + 1))
    config.set_PB_Encoder(getattr(pblib, kind))
    encoder = pblib.Pb2cnf(config)
    if not case.lower:
        encoder.encode_leq(weights, x, case.upper, clauses, n + 1)
    elif case.upper == sum(weights):
        encoder.encode_geq(weights, x, case.lower, clauses, n + 1)
    else:
        encoder.encode_both(weights, x, case.upper, case.lower, clauses, n + 1)
    return len(clauses)


def rustsat_clauses(case: WeightedRange, kind: str) -> int:
    clauses = 0
    for sign, k in case.sides():
        terms = [(rustsat.Lit(sign * x), weight) for x, weight in enumerate(case.weights, 1)]
        encoder = getattr(rust, kind)(terms)
        encoder.encode_ub(k, k, rustsat.VarManager(len(case.weights)))
        clauses += encoder.n_clauses() + len(encoder.enforce_ub(k))
    return clauses


def peers(case: WeightedRange) -> Iterator[tuple[str, str, Callable[[], int]]]:
    """Each construction of each peer: its name, ours of the same kind, and how to count it."""
    for name, kind in PINDAKAAS.items():
        yield f"pindakaas {kind}", name, partial(pindakaas_clauses, case, kind)
    merge = partial(pindakaas_clauses, case, "WATCHDOG", sorting_networks=True)
    yield "pindakaas binary merge", "", merge
    for kind, name in PBLIB.items():
        yield f"PBLib {kind}", name, partial(pblib_clauses, case, kind)
    for kind, name in RUSTSAT.items():
        yield f"RustSAT {kind}", name, partial(rustsat_clauses, case, kind)


def within_limits(count: Callable[[], int]) -> int | None:
    """Count in a child process, since some of the peers take all memory on some constraints."""
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            os.close(2)
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (PEER_BYTES, PEER_BYTES))
            resource.setrlimit(resource.RLIMIT_CPU, (PEER_SECONDS, PEER_SECONDS))
            os.write(writing, str(count()).encode())
        finally:
            os._exit(0)
    os.close(writing)
    with open(reading, "rb") as pipe:
        answer = pipe.read()
    os.waitpid(child, 0)
    return int(answer) if answer else None


def fewest_of_the_peers(case: WeightedRange, ours: int) -> tuple[int, str]:
    skipped = {name for name in PINDAKAAS if name != "adder" and case.hopeless(name, ours)}
    counts = {}
    for peer, name, count in peers(case):
        if name not in skipped:
            counts[peer] = within_limits(count)
    if failed := [peer for peer, clauses in counts.items() if clauses is None]:
        print(f"No count for {len(case.weights)} weights: {', '.join(failed)}", file=sys.stderr)
    return min((clauses, peer) for peer, clauses in counts.items() if clauses is not None)


def size_rows() -> Iterator[list[object]]:
    for label, cases in zip(("constraints", "objective bounds"), corpus_cases(), strict=True):
        ratios = {}
        for case in cases:
            ours = our_clauses(case)
            ratios[case] = max(ours, 1) / max(fewest_of_the_peers(case, ours)[0], 1)
        won = [case for case in cases if ratios[case] <= 1]
        yield [
            label,
            f"{sum(cases[case] for case in won)} of {cases.total()}",
            f"{len(won)} of {len(cases)}",
            f"{statistics.median(ratios.values()):.2f}",
            f"{max(ratios.values()):.2f}",
        ]


def random_case(n: int, largest: int, share: float) -> WeightedRange:
    draw = random.Random(n)
    weights = tuple(draw.randint(1, largest) for _ in range(n))
    return WeightedRange(weights, 0, int(share * sum(weights)))


def timed(shape: tuple[int, int, float], imports: str, work: str) -> Measured:
    n, largest, share = shape
    setup = (
        f"{imports}\nimport random, resource, tempfile\ndraw = random.Random({n})\n"
        "resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))\n"
        f"w = [draw.randint(1, {largest}) for _ in range({n})]\nk = int({share} * sum(w))\n"
        "out = tempfile.NamedTemporaryFile(suffix='.cnf')"
    )
    try:
        return measure(setup, work, repeats=2, timeout=PATIENCE)
    except subprocess.SubprocessError:
        return Measured(math.inf, math.inf)


def speed_rows() -> Iterator[list[object]]:
    ours = "from cardlab import Formula, at_most\nimport cardlab.formula.formats.files"
    for name, million, ten_million in LARGE:
        work = (
            f"f = Formula(); at_most(f, f.new_variables(len(w)), k, {name!r}, weights=w)\n"
            "f.write(out.name)"
        )
        their_work = (
            "f = pindakaas.CNF(); terms = [a * x for a, x in zip(w, f.new_vars(len(w)))]\n"
            # Adding in pairs spares pindakaas a quadratic sum.
            "while terms[1:]: terms = [*map(lambda a, b: a + b, terms[::2], terms[1::2]), "
            "*terms[len(terms) & ~1:]]\n"
            f"f.add_encoding(terms[0] <= k, pindakaas.Encoder.{PINDAKAAS[name]})\n"
            "open(out.name, 'w').write(f.to_dimacs())"
        )
        small, large = (timed(shape, ours, work) for shape in (million, ten_million))
        theirs = timed(million, "import pindakaas", their_work)
        clauses, more = (_clauses(name, random_case(*shape)) for shape in (million, ten_million))
        yield [
            name,
            f"{million[0]:,}",
            f"{clauses:,}",
            f"{small.seconds:.2f}",
            f"{theirs.seconds:.2f}",
            f"{theirs.seconds / small.seconds:.1f}",
            f"{more:,}",
            f"{large.seconds:.2f}",
            f"{small.peak_mb:.0f}, {large.peak_mb:.0f}",
        ]


def _clauses(name: str, case: WeightedRange) -> int:
    shape = WeightedShape(tuple(sorted(case.weights, reverse=True)), 0, case.upper)
    return taking_weights(resolve(name)).drafted(shape, keep=-1).size.clauses


def short_rows() -> Iterator[list[object]]:
    """Constraints of 4 to 12 terms with weights up to 100, each bounded at half of its total."""
    library = "f = Formula(1000)\nfor x, w in rows: at_most(f, x, sum(w) // 2, {}weights=w)"
    pbenc = (
        "f, top = {}(), 1000\nfor x, w in rows:\n"
        "  new = PBEnc.atmost(x, w, sum(w) // 2, top)\n"
        "  f.extend(new.clauses); top = max(top, new.nv)"
    )
    programs = {
        "PBEnc, into a list": pbenc.format("list"),
        "PBEnc, into a CNF": pbenc.format("CNF"),
        "at_most": library.format(""),
        "at_most with auto": library.format("'auto', "),
        "encode of an OPB file, with auto": "encode(out.name)",
    }
    for name, work in programs.items():
        seconds = []
        for count in (10_000, 100_000)[: 1 if "PBEnc" in name else 2]:
            setup = (
                "import random, tempfile\nfrom pysat.formula import CNF\n"
                "from pysat.pb import PBEnc\nfrom cardlab import Formula, at_most, encode\n"
                f"draw = random.Random(0); sizes = draw.choices(range(4, 13), k={count})\n"
                "rows = [(draw.sample(range(1, 1001), n), draw.choices(range(1, 101), k=n)) "
                "for n in sizes]\nout = tempfile.NamedTemporaryFile('w', suffix='.opb')\n"
                "for x, w in rows: print(*map('+{} x{}'.format, w, x), '<=', sum(w) // 2, ';', "
                "file=out)\nout.flush()"
            )
            seconds.append(
                f"{measure(setup, work, repeats=2 if count == 10_000 else 1).seconds:.2f}"
            )
        yield [name, *seconds]


if __name__ == "__main__":
    parts = sys.argv[1:] or ["short", "sizes", "speed"]
    if "short" in parts:
        print_table("Short constraints, seconds", ["through", "10,000", "100,000"], short_rows())
    if "sizes" in parts and not CORPUS.is_dir():
        print(f"The sizes are skipped: {CORPUS} is not there.")
    elif "sizes" in parts:
        header = ["of", "no larger", "of the distinct", "median ratio", "worst ratio"]
        print_table("`smallest` beside the fewest clauses of the peers", header, size_rows())
    if "speed" in parts:
        header = ["encoding", "n", "clauses", "s", "pindakaas, s", "times as fast"]
        header += ["ten times the clauses", "s", "MB, both"]
        print_table("From a weighted constraint to DIMACS", header, speed_rows())
