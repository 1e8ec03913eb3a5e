"""What narrowing gains: strengthening with it and without it, each alone in one process.

Arguments: prefixes of the files to measure, such as `weighted/` or `groups/choices`.
"""

import csv
import sys
from collections import defaultdict
from pathlib import Path

import highspy  # noqa: F401  (imported before the clock starts, like everything else)
from measuring import print_table

from cardlab.formula.formats.files import read_problem
from cardlab.formula.problem import Problem
from cardlab.optimisation.incumbent import Incumbent
from cardlab.optimisation.narrowing import narrowing
from cardlab.optimisation.search import Search, SearchReporter
from cardlab.optimisation.solving import search_settings
from cardlab.optimisation.strengthening import strengthening
from cardlab.solvers.limits.limited import call_limited
from cardlab.solvers.solver import Limits

CORPUS = Path(__file__).resolve().parents[2] / "shared" / "corpus"
SECONDS = 5
SEARCHES = {"With narrowing": narrowing, "Without": strengthening}


def answer(problem: Problem, search: Search) -> str:
    """In the words of the corpus's list of expected answers."""
    incumbent = Incumbent(problem)
    reporter = SearchReporter(problem, incumbent.receive)
    search(problem, search_settings(problem), reporter)
    reporter.finish()
    found = incumbent.answer
    return f"optimum {found.cost}" if found.status == "optimal" else found.status.upper()


def cpu_seconds(problem: Problem, search: Search, expected: str) -> float | None:
    run = call_limited(lambda: answer(problem, search), Limits(SECONDS, 20 * SECONDS, 4096))
    if run.error or run.value not in (None, expected):
        raise SystemExit(f"WRONG: {run.error or run.value}, not {expected}")
    return run.usage.cpu_seconds if run.value else None


def summary(times: tuple[float | None, ...]) -> str:
    par2 = sum(2 * SECONDS if each is None else each for each in times) / len(times)
    return f"{len(times) - times.count(None)} solved, PAR-2 {par2:.2f} s"


def main() -> None:
    if not CORPUS.is_dir():
        raise SystemExit(f"not run: the public files are not in {CORPUS}")
    prefixes = tuple(sys.argv[1:]) or ("weighted/", "groups/")
    with (CORPUS / "SOURCES.tsv").open() as file:
        rows = [r for r in csv.DictReader(file, delimiter="\t") if r["file"].startswith(prefixes)]
    families = defaultdict(list)
    for row in rows:
        problem, (folder, name) = read_problem(CORPUS / row["file"]), row["file"].split("/")
        family = name.partition("-")[0] if folder == "groups" else folder
        families[family].append(
            [cpu_seconds(problem, search, row["expected"]) for search in SEARCHES.values()]
        )
    print_table(
        f"Strengthening within {SECONDS} s of CPU time",
        ("Family", "Files", *SEARCHES),
        (
            (family, len(times), *map(summary, zip(*times, strict=True)))
            for family, times in families.items()
        ),
    )


if __name__ == "__main__":
    main()
