"""From the runs of a recommendation to the encoding that it advises."""

from dataclasses import replace
from io import StringIO
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ...analysis.scores.comparison import Comparison, Standing, Verdict, standing
from ...formula.errors import CardlabError, InputError
from ..config.choices import as_written
from ..config.experiment import ExperimentConfig
from ..measuring.collect import collected, mark_disagreements
from ..measuring.rows import JobOutput, Row
from ..racing.race import Race
from . import wording
from .advice import Advice, RankedEncoding, Speedup
from .confirming import Trial, confirmation
from .runner import Runner, is_solved
from .workload import Workload

if TYPE_CHECKING:
    from ...analysis.scores.groups import Group


class Findings(NamedTuple):
    runner: Runner
    baseline: str
    challenger: str | None  # None if the search left nothing to confirm
    trials: list[Trial]
    spent: float
    messages: list[str]


def challenger_of(race: Race, baseline: str) -> str | None:
    """The search's best encoding beside the baseline, unless it cannot be faster than that."""
    solving = {row.task.encoding for row in race.rows if is_solved(row)}
    comparison = race.comparison
    for label, own in comparison.standings.items():
        if label == baseline or label not in solving:
            continue
        if comparison.leader == baseline and own.verdict == Verdict.BEHIND:
            return None
        if not _same_formulas(comparison, label, baseline):
            return label
    return None


def _same_formulas(comparison: Comparison, one: str, other: str) -> bool:
    if other not in comparison.standings:
        return False
    ours, theirs = comparison.samples[one], comparison.samples[other]
    both = ours.asked & theirs.asked
    return bool(((ours.formulas == theirs.formulas) & (ours.formulas >= 0))[both].all())


def conclude(experiment: ExperimentConfig, workload: Workload, findings: Findings) -> Advice:
    # The analysis loads pandas, which would have slowed every fork of the runs.
    from ...analysis.answers import warnings

    runner, baseline, challenger, trials, *_ = findings
    _require_evidence(runner, workload.noun)
    group = _as_group(experiment, runner.race.rows)
    (ranking,) = group.rankings.values()
    if (leader := ranking.leader) is None:
        raise CardlabError(
            f"no encoding works on all the {workload.noun}s ({_failure(runner.rows)})"
        )
    confirmed = confirmation(trials, runner.limit)

    advised, standings = leader, ranking.comparison.standings
    if challenger and confirmed and confirmed.shows_gain:
        advised = challenger
    elif baseline in standings and standings[baseline].verdict != Verdict.BEHIND:
        beaten = leader == challenger and (confirmed is None or confirmed.may_gain)
        advised = leader if beaten else baseline
    if advised != leader:
        standings = _led_by(advised, ranking.comparison, experiment.analysis.tie_factor)

    specs = {label: as_written(spec) for label, spec in experiment.encodings.items()}
    speedup = Speedup(specs[baseline])
    if advised == baseline:
        speedup = Speedup(specs[baseline], 1.0, 1.0, 1.0)
    elif confirmed and advised == challenger:
        speedup = Speedup(specs[baseline], confirmed.speedup, confirmed.low, confirmed.high)

    (solver,) = experiment.solvers
    failure = _failure([row for row in runner.rows if row.task.encoding == baseline])
    messages = list(dict.fromkeys(findings.messages))
    if crash := _failure([row for row in runner.rows if row.result.status == "error"]):
        messages.append(f"Runs that crashed are left out, such as {crash}")
    if failure and confirmed is None:
        messages.append(f"The baseline did not run: {failure}")
    python, command = wording.usage(specs[advised], workload, solver)
    basis = wording.basis(workload, runner, findings.spent, ranking.partial)
    measured = confirmed and wording.trials(workload, challenger or "", baseline, confirmed)
    paragraphs = [
        wording.table(standings, {label: ranking.totals[label][:2] for label in standings}),
        wording.paragraph([*basis, *warnings(group, ranking)]),
        wording.paragraph(measured or []),
        wording.choice(advised, baseline, solver, confirmed)
        + "\n"
        + wording.gain(workload, advised, baseline, confirmed, failure),
        "\n".join(f"    {line}" for line in (python, command) if line),
    ]
    return Advice(
        encoding=specs[advised],
        baseline=speedup,
        gain_shown=bool(confirmed and confirmed.shows_gain),
        ranking=[
            RankedEncoding(specs[label], str(each.verdict), each.factor, each.low, each.high)
            for label, each in standings.items()
        ],
        python=python,
        command=command,
        messages=tuple(messages),
        text="\n\n".join(filter(None, paragraphs)),
    )


def _require_evidence(runner: Runner, noun: str) -> None:
    rows, race = runner.rows, runner.race
    mark_disagreements(rows)
    if wrong := [row for row in rows if row.result.status == "wrong"]:
        raise CardlabError(f"an answer was wrong, so nothing is recommended. {_failure(wrong)}")
    if not race.rows:
        raise InputError(
            "the budget was spent before every encoding had run once. Raise --budget, lower "
            "--seconds, or name fewer encodings"
        )
    if not any(map(is_solved, race.rows)):
        cause = f"({_failure(race.rows) or _described(race.rows[0])})"
        if any(row.result.status == "timeout" for row in race.rows):
            cause = f"within {race.limit:g} s; raise --seconds and --budget"
        raise CardlabError(f"no encoding solved any {noun} {cause}")


def _failure(rows: list[Row]) -> str:
    """The first run that did not work at all, in words. Empty if there is none."""
    failed = (row for row in rows if row.result.status in ("wrong", "error", "unsupported"))
    return next(map(_described, failed), "")


def _described(row: Row) -> str:
    return f"{row.task.encoding} on {row.task.case.name}: {row.result.detail}"


def _as_group(experiment: ExperimentConfig, rows: list[Row]) -> "Group":
    """The race as the report sees it, so that both give the same verdicts and warnings."""
    from ...analysis.scores.groups import split
    from ...analysis.scores.records import parse
    from ..planning.schedule import description_of

    for number, row in enumerate(rows):
        row.position = 0, number
        if row.result.status == "memory-short":
            row.result = replace(row.result, status="too-large")
    description, records = collected([JobOutput(rows)], description_of(experiment))
    (group,) = split(parse(Path(), description, StringIO(records)))
    return group


def _led_by(leader: str, comparison: Comparison, tie_factor: float) -> dict[str, Standing]:
    """The search's standings against another leader, where the confirmation has overruled it."""
    samples = comparison.samples
    rivals = {
        label: standing(samples[label], samples[leader], comparison.encodings, tie_factor)
        for label in comparison.standings
        if label != leader
    }
    best = Standing(Verdict.BEST, 1.0, 1.0, 1.0, comparison.standings[leader].pairs)
    return {leader: best} | dict(sorted(rivals.items(), key=lambda pair: pair[1].factor))
