"""`cardlab recommend`: a race on the user's files, without a configuration."""

import json
import math
import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from ...analysis.scores.comparison import RISK, Standing, Verdict
from ...formula.errors import CardlabError
from ...solvers.limits.machine import usable_cores
from ..config.recommendation import SHORTLIST, race_on_files
from ..measuring.collect import mark_disagreements
from ..measuring.job import Job
from ..measuring.rows import SOLVED, Row
from ..planning.plan import current_context, races_of
from ..progress import Display, Expected, Reporter
from ..racing.race import Race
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
        (race,) = run_races(job, races_of(experiment), cores, reporter).races
    finally:
        display.close()
    _require_evidence(race.rows, job.limits.cpu_seconds)
    standings = {written[label]: each for label, each in race.standings.items()}
    if as_json:
        print(json.dumps(_as_json(standings), indent=1))
        return
    _print_ranking(race, job.limits.cpu_seconds)
    print(f"\n{_advice(race)}\n")
    command = ["cardlab", "encode", str(files[0]), "--encoding", next(iter(standings))]
    print(f"    {shlex.join(command)} -o encoded.cnf")


def _require_evidence(rows: list[Row], limit: float) -> None:
    mark_disagreements(rows)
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


def _print_ranking(race: Race, limit: float) -> None:
    lines = []
    for label, each in race.standings.items():
        own = [row.result.status for row in race.rows if row.task.encoding == label]
        solved = f"{sum(status in SOLVED for status in own)} of {len(own)}"
        lines.append([label, each.verdict, f"{each.factor:.2f}", _interval(each), solved])
    print_table(
        ("encoding", "verdict", "factor", "interval", "solved"), lines, ("factor", "solved")
    )
    print(
        f"\nA factor is PAR-2 against the best, on the runs that both made; the intervals hold "
        f"together at {1 - RISK:.0%}.\n{len(race.rows):,} runs of {race.solver}, limited to "
        f"{limit:g} s each, took {race.spent:.0f} s of CPU time."
    )
    if left := [label for label in race.labels if label not in race.standings]:
        print(f"Left out, as they do not apply to every file or crashed: {', '.join(left)}.")


def _interval(each: Standing) -> str:
    if each.verdict == Verdict.BEST or each.same_formulas:
        return "same formulas" if each.same_formulas else ""
    if math.isinf(each.high):
        return f"{each.low:.2f} or more" if each.low else "too few runs"
    return f"{each.low:.2f} to {each.high:.2f}"


def _advice(race: Race) -> str:
    best, *rivals = race.standings
    named = {
        verdict: ", ".join(label for label in rivals if race.standings[label].verdict == verdict)
        for verdict in Verdict
    }
    sentences = [f"Use {best}."]
    if tied := named[Verdict.TIED]:
        sentences.append(f"As good: {tied}.")
    if undecided := named[Verdict.UNDECIDED]:
        sentences.append(f"It leads, but not yet surely, over {undecided}.")
        sentences.append("A larger --budget goes on from here.")
    elif named[Verdict.BEHIND]:
        sentences.append("Every other encoding is shown to be slower.")
    return " ".join(sentences)
