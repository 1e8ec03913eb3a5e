"""The time to regenerate all tables, figures and report.html from recorded runs."""

import json
import sys
import tempfile
from pathlib import Path

from measuring import measure, print_table

from cardlab.encoders.catalogue import CATALOGUE

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from made_up_runs import SWEPT, race, sweep, write_experiment

ENCODINGS = list(CATALOGUE)[:25]
SOLVERS = ["minisat", "cadical"]
SIZES = range(5, 15)
# Imports count, since a user waits for them too.
WORK = """
from pathlib import Path
from cardlab.analysis.experiment import analyse
from cardlab.analysis.report.page import write_report
results = Path({results!r})
for folder in sorted(results.glob("*/")):
    analyse(folder)
write_report(results)
"""
COMMAND = """
from pathlib import Path
from cardlab.harness.commands.analyse import analyse
analyse(Path({results!r}, "experiment-0", "runs.csv"), Path({results!r}, "analysed"))
"""
RUN = {
    "configuration": "",
    "configuration_file": "made-up.yaml",
    "scale": 1,
    "cardlab_version": "0",
    "machine": {"cpu_model": "Some CPU", "cores": 2, "memory_gb": 8, "system": "", "python": ""},
}


def row(
    shape: str, experiments: int, runs: list[dict[str, object]], work: str = WORK
) -> list[object]:
    with tempfile.TemporaryDirectory() as folder:
        results, names = Path(folder), [f"experiment-{at}" for at in range(experiments)]
        for name in names:
            write_experiment(results / name, runs, **SWEPT)
        (results / "run.json").write_text(json.dumps(RUN | {"experiments": names}))
        seconds, peak_mb = measure("", work.format(results=folder), repeats=1)
        tables, figures = (len(list(results.glob(f"*/*/*.{kind}"))) for kind in ("tex", "pdf"))
    measured = f"{peak_mb:,.0f} MB", f"{seconds:.1f} s"
    counts = f"{len(runs) * experiments:,}", tables, figures
    return [shape, *counts, *measured]


def grid(**swept: object) -> list[dict[str, object]]:
    return list(sweep(ENCODINGS, SOLVERS, SIZES, **swept))


def main() -> None:
    lasted = {label: (1 + at / 4, max(8, 128 >> at)) for at, label in enumerate(ENCODINGS)}
    shapes = {
        "one experiment, 40 seeds": (1, grid(seeds=40)),
        "the same, with cardlab analyse": (1, grid(seeds=40), COMMAND),
        "one experiment, 200 seeds": (1, grid(seeds=200)),
        "one experiment, 10 parameter groups": (1, grid(repetitions=20, capacities=range(10))),
        "five experiments": (5, grid(seeds=8, repetitions=5)),
        "five races": (5, [run for solver in SOLVERS for run in race(lasted, solver)]),
    }
    print_table(
        "All tables, figures and the report, from made-up records, on one core",
        ["records", "runs", "tables", "figures", "peak memory", "time"],
        (row(shape, *records) for shape, records in shapes.items()),
    )


if __name__ == "__main__":
    main()
