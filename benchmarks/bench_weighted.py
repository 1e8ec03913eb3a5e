"""The time to build weighted constraints, beside PySAT and pindakaas: `short` and `long` ones."""

import math
import random
import subprocess
import sys
from collections.abc import Iterator

from measuring import Measured, measure, print_table

from cardlab.encoders.catalogue import resolve
from cardlab.encoders.weighted.base import WeightedShape, taking_weights

PINDAKAAS = {
    "bdd": "DECISION_DIAGRAM",
    "sequential": "SEQUENTIAL_COUNTER",
    "totalizer": "TOTALIZER",
    "modulo-totalizer": "MIXED_RADIX",
    "watchdog": "WATCHDOG",
    "adder": "ADDER",
}
PATIENCE = 20  # seconds; a run that takes longer, or over 4 GB, shows as inf
# (inputs, largest weight, bound as a share of the total) for about a million clauses. Where the
# size depends on the bound, one constraint is short and wide, and the other long and narrow.
LONG = [
    ("bdd", 240, 100, 0.5),
    ("bdd", 6500, 20, 0.0015),
    ("sequential", 230, 100, 0.5),
    ("sequential", 5000, 20, 0.002),
    ("totalizer", 70, 100, 0.5),
    ("totalizer", 28_000, 20, 0.00035),
    ("modulo-totalizer", 9000, 1000, 0.5),
    ("watchdog", 680, 1000, 0.5),
    ("adder", 14_500, 1000, 0.5),
]


def timed(n: int, largest: int, k: int, imports: str, work: str) -> Measured:
    setup = (
        f"{imports}\nimport random, resource, tempfile\ndraw = random.Random({n})\n"
        "resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))\n"
        f"w = [draw.randint(1, {largest}) for _ in range({n})]\nk = {k}\n"
        "out = tempfile.NamedTemporaryFile(suffix='.cnf')"
    )
    try:
        return measure(setup, work, repeats=2, timeout=PATIENCE)
    except subprocess.SubprocessError:
        return Measured(math.inf, math.inf)


def long_rows() -> Iterator[list[object]]:
    imports = "from cardlab import Formula, at_most\nimport cardlab.formula.formats.files"
    for name, n, largest, share in LONG:
        draw = random.Random(n)
        weights = sorted((draw.randint(1, largest) for _ in range(n)), reverse=True)
        k = int(share * sum(weights))
        size = taking_weights(resolve(name)).drafted(WeightedShape(tuple(weights), 0, k), -1).size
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
        ours = timed(n, largest, k, imports, work).seconds
        theirs = timed(n, largest, k, "import pindakaas", their_work).seconds
        yield [name, f"{n:,}", f"{size.clauses:,}", f"{ours:.2f}", f"{theirs:.2f}"]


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
    parts = sys.argv[1:] or ["short", "long"]
    if "short" in parts:
        print_table("Short constraints, seconds", ["through", "10,000", "100,000"], short_rows())
    if "long" in parts:
        header = ["encoding", "n", "clauses", "cardlab", "pindakaas"]
        print_table("From one long constraint to DIMACS, seconds", header, long_rows())
