"""`cardlab recommend`: a race on the user's files, without a configuration."""

import json
import math
import shlex
import sys
from io import StringIO
from pathlib import Path
from typing import Annotated

import typer

from ...analysis.answers import answers
from ...analysis.scores.comparison import Standing
from ...analysis.scores.groups import split
from ...analysis.scores.par2 import SOLVED
from ...analysis.scores.ranking import Ranking
from ...analysis.scores.records import parse
from ...analysis.tables.ranking import factor_text
from ...formula.errors import CardlabError
from ...solvers.limits.machine import usable_cores
from ..config.recommendation import SHORTLIST, race_on_files
from ..measuring.collect import collected
from ..measuring.job import Job
from ..measuring.rows import Row
from ..planning.plan import current_context, races_of
from ..planning.schedule import description_of
from ..progress import Display, Expected, Reporter
from ..racing.workers import run_races
from .constraint_options import ENCODING_HELP
from .printing import print_table


def recommend(
    files: Annotated[list[Path], typer.Argument(help="KNF, CNF+, OPB or WCNF files.")],
    budget: Annotated[str, typer.Option(metavar="T", help="CPU time in all.")] = "2min",
    solver: Annotated[
        str,
        typer.Option(metavar="S", help="A PySAT solver, a preset, or such as 'kissat -q {cnf}'."),
    ] = "cadical195",
    encoding: Annotated[
        list[str] | None,
        typer.Option(
            metavar="E",
            help=f"{ENCODING_HELP} Repeat it, or say all. By default: {', '.join(SHORTLIST)}.",
        ),
    ] = None,
    seconds: Annotated[
        str | None,
        typer.Option(metavar="T", help="The limit for one run; 5 s for budgets of 1 to 10 min."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, for programs.")] = False,
) -> None:
    """Race the encodings on your files, and say which to use. Runs are kept in ./results."""
    experiment, written = race_on_files(files, budget, solver, encoding or [], seconds)
    job, cores = Job(experiment, current_context()), usable_cores()
    display = Display({"": Expected("recommend", budget=experiment.budget or 0)}, cores)
    try:
        reporter = Reporter(lambda state: display.show({"": state}))
        output = run_races(job, races_of(experiment), cores, reporter)
    finally:
        display.close()
    description, records = collected([output], description_of(experiment))
    _require_evidence(output.rows, job.limits.cpu_seconds)
    (group,) = split(parse(Path(), description, StringIO(records)))
    (ranking,), (answer,) = group.rankings.values(), answers([group])
    standings = {written[label]: ranking.standings[label] for label in ranking.ranked}
    if as_json:
        print(json.dumps(_as_json(standings), indent=1))
        return
    _print_ranking(ranking)
    print(f"\n{answer.text}\n")
    command = ["cardlab", "encode", str(files[0]), "--encoding", next(iter(standings))]
    print(f"    {shlex.join(command)} -o encoded.cnf")


def _require_evidence(rows: list[Row], limit: float) -> None:
    failed = {row.result.status: row for row in reversed(rows)}
    causes = {
        status: f"{row.task.encoding} on {row.task.case.name}: {row.result.detail}"
        for status, row in failed.items()
    }
    if "wrong" in failed:
        raise CardlabError(f"an answer was wrong, so nothing is recommended. {causes['wrong']}")
    if not failed.keys() & SOLVED:
        advice = f"within {limit:g} s; raise --seconds and --budget"
        cause = advice if "timeout" in failed else f"({next(iter(causes.values()))})"
        raise CardlabError(f"no encoding solved any file {cause}")
    if "error" in failed:
        print(f"Runs that crashed are left out, such as {causes['error']}", file=sys.stderr)


def _as_json(standings: dict[str, Standing]) -> dict[str, object]:
    def number(value: float) -> float | None:
        return value if math.isfinite(value) else None

    ranking = [
        {"encoding": name, "verdict": each.verdict}
        | {key: number(getattr(each, key)) for key in ("factor", "low", "high")}
        for name, each in standings.items()
    ]
    return {"encoding": ranking[0]["encoding"], "ranking": ranking}


def _print_ranking(ranking: Ranking) -> None:
    lines = [
        [label, each.verdict, factor_text(each), "{} of {}".format(*ranking.totals[label])]
        for label, each in ranking.standings.items()
    ]
    print_table(("encoding", "verdict", "factor (95% interval)", "solved"), lines, ("solved",))
