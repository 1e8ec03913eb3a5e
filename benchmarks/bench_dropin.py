"""`cardlab.dropin` beside PySAT, in CPU time of whole programs. Arguments pick tables by name."""

import re
import resource
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

from measuring import print_table

PROGRAMS = sorted((Path(__file__).parent / "programs").glob("*.py"))
SEEDS, SEEDS_FOR_ADVICE = range(1, 11), range(101, 107)
SEEDS_FOR_CPMPY = range(1, 17)  # the times of its default solver, Glucose, vary widely
LIMIT = 8  # CPU seconds, which a run that is stopped counts as
PYSAT_IMPORT = r"from pysat\.(?:card|pb) import"
IMPORTS = "from pysat.card import CardEnc\nfrom pysat.pb import PBEnc\n"

FIRST_CALLS = {
    "at most 3 of 20": "CardEnc.atmost([*range(1, 21)], 3)",
    "10 weights": "PBEnc.atmost([*range(1, 11)], [*range(10, 20)], 70)",
    "at most 20 of 100": "CardEnc.atmost([*range(1, 101)], 20)",
    "exactly 20 of 100": "CardEnc.equals([*range(1, 101)], 20)",
    "40 weights": "PBEnc.atmost([*range(1, 41)], [*range(10, 50)], 200)",
}
MANY_CALLS = """
import random
from pysat.formula import CNF, IDPool
chance, pool, cnf = random.Random(0), IDPool(2000), CNF()
for _ in range(10_000):
    n = chance.randint({sizes})
    x = [*range(first := chance.randint(1, 1000), first + n)]
    {weights}
    cnf.clauses += {call}.clauses
"""
WEIGHTS = "weights = chance.choices(range(1, 21), k=n)"
SMALL = {
    "at most 1 of 3 to 5": ("3, 5", "", "CardEnc.atmost(x, 1, vpool=pool)"),
    "exactly 1 of 9": ("9, 9", "", "CardEnc.equals(x, 1, vpool=pool)"),
    "at most 3 of 5 to 20": ("5, 20", "", "CardEnc.atmost(x, 3, vpool=pool)"),
    "at most 5 of 30": ("30, 30", "", "CardEnc.atmost(x, 5, vpool=pool)"),
    "3 to 8 weights": ("3, 8", WEIGHTS, "PBEnc.atmost(x, weights, 5 * n, vpool=pool)"),
    "9 to 12 weights": ("9, 12", WEIGHTS, "PBEnc.atmost(x, weights, 5 * n, vpool=pool)"),
    "13 to 14 weights": ("13, 14", WEIGHTS, "PBEnc.atmost(x, weights, 5 * n, vpool=pool)"),
}
CPMPY = """
import random, sys
import cpmpy as cp
{first_line}
chance, exams, slots = random.Random(int(sys.argv[1])), 40, 10
size = [chance.randint(10, 90) for _ in range(exams)]
slot = cp.intvar(0, slots - 1, shape=exams)
model = cp.Model([cp.AllDifferent(slot[chance.sample(range(exams), 3)]) for _ in range(18)])
for each in range(slots):
    model += cp.sum((slot == each) * size) <= int(sum(size) / slots * 1.01) + 1
    model += cp.sum(slot == each) <= 5
print(model.solve(solver="{solver}"))
"""


def run(source: str, seed: int = 0) -> tuple[float, bytes]:
    """The CPU seconds and the output of a Python program. One that is stopped has no output."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    done = subprocess.run(
        [sys.executable, "-P", "-c", source, str(seed)],
        stdout=subprocess.PIPE,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (LIMIT, LIMIT)),
    )
    if done.returncode != -signal.SIGKILL:
        done.check_returncode()
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, done.stdout


def mean_seconds(*sources: str, seeds: range = SEEDS) -> list[float]:
    """The geometric mean over the seeds for each program. All must print the same."""
    runs = [[run(source, seed) for source in sources] for seed in seeds]
    if any(len({output for _, output in row if output}) > 1 for row in runs):
        sys.exit(f"the answers differ: {runs}")
    return [geometric_mean(seconds for seconds, _ in column) for column in zip(*runs, strict=True)]


def with_dropin(source: str) -> str:
    return re.sub(PYSAT_IMPORT, "from cardlab.dropin import", source)


def speedups(changed: dict[Path, tuple[str, str]]) -> Iterator[list[object]]:
    """Given a description of each program's change, and its changed source."""
    factors = []
    for path, (change, source) in changed.items():
        before, after = mean_seconds(path.read_text(), source)
        factors.append(before / after)
        yield [path.stem, change, f"{before:.2f}", f"{after:.2f}", f"{factors[-1]:.2f}"]
    yield ["geometric mean", "", "", "", f"{geometric_mean(factors):.2f}"]


def import_changed() -> Iterator[list[object]]:
    return speedups({path: ("the import", with_dropin(path.read_text())) for path in PROGRAMS})


def advised() -> Iterator[list[object]]:
    changed = {}
    for path in PROGRAMS:
        command = [Path(sys.executable).with_name("cardlab"), "recommend", "--program"]
        command += [f"{sys.executable} {path} {{input}}", *map(str, SEEDS_FOR_ADVICE)]
        with tempfile.TemporaryDirectory() as folder:
            advice = subprocess.check_output(command, text=True, cwd=folder)
        line = next(iter(re.findall(r"cardlab\.dropin\.install\(.*\)", advice)), "")
        source = f"import cardlab.dropin; {line}\n" * bool(line) + path.read_text()
        changed[path] = f"`{line}`" if line else "none", source
    return speedups(changed)


def cpmpy() -> Iterator[list[object]]:
    variants = [("", "pysat"), ("import cardlab.dropin; cardlab.dropin.install()", "pysat")]
    sources = [CPMPY.format(first_line=a, solver=b) for a, b in [*variants, ("", "pindakaas")]]
    yield [f"{seconds:.2f}" for seconds in mean_seconds(*sources, seeds=SEEDS_FOR_CPMPY)]


def best_of_three(title: str, calls: str) -> list[object]:
    sources = IMPORTS + calls, with_dropin(IMPORTS) + calls
    runs = [[run(source)[0] for source in sources] for _ in range(3)]
    return [title, *(f"{min(column):.3f}" for column in zip(*runs, strict=True))]


def overheads() -> Iterator[list[object]]:
    for title, call in FIRST_CALLS.items():
        yield best_of_three(f"1 × {title}", call)
    for title, (sizes, weights, call) in SMALL.items():
        calls = MANY_CALLS.format(sizes=sizes, weights=weights, call=call)
        yield best_of_three(f"10,000 × {title}", calls)


SPEEDUPS = "program|change|seconds before|seconds after|speed-up"
TABLES = {
    "import": ("PySAT programs with the import changed", SPEEDUPS, import_changed),
    "advised": ("PySAT programs after `recommend --program`, on new inputs", SPEEDUPS, advised),
    "cpmpy": (
        "An exam timetable in CPMpy, in seconds",
        "pysat|pysat with install()|pindakaas",
        cpmpy,
    ),
    "overheads": ("Starting, importing and encoding, in seconds", "calls|PySAT|cardlab", overheads),
}

if __name__ == "__main__":
    for key in sys.argv[1:] or TABLES:
        title, header, rows = TABLES[key]
        print_table(title, header.split("|"), rows())
