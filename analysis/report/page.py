"""Writes results/report.html, a single page that works offline, and results/claims.csv."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from urllib.parse import quote

import jinja2

from ...formula.formats.saving import save_text
from ..claims.evidence import ClaimVerdict
from ..claims.verdicts import Judged, judge_all
from ..description import RunDescription
from ..scores.records import Experiment, load
from ..text import count, csv_text, duration, for_csv, plural
from .embedding import downloads, pictures
from .glossary import CELL_TERMS, TERMS, encoding_notes
from .sections import earlier_experiments, failures, section

_CLAIM_COLUMNS = """source place claim statement published under solver verdict evidence basis
    experiments"""


def write_report(results: Path) -> None:
    """Judge the claims, and put the analyses of the experiments in run.json on one page."""
    run = RunDescription.read(results / "run.json")
    experiments = [load(results / folder) for folder in run.experiments]
    judged = judge_all(experiments)
    save_text(results / "claims.csv", csv_text(_claim_rows(judged)))
    _write_page(results, experiments, run, judged)


def write_lone_report(experiment: Experiment) -> None:
    """The page of one analysed file of runs, in its own folder. No workflow need have made them."""
    _write_page(experiment.folder, [experiment], None, [])


def _write_page(
    results: Path,
    experiments: Sequence[Experiment],
    run: RunDescription | None,
    judged: Sequence[Judged],
) -> None:
    sections = [section(experiment, results) for experiment in experiments]
    summaries = run.encoding_summaries if run else {}
    page = _templates().get_template("report.html.j2")
    html = page.render(
        run=run,
        failures=failures(experiments),
        sections=sections,
        pictures=pictures(results, sections),
        downloads=downloads(results, sections),
        terms=TERMS,
        cell_terms=CELL_TERMS,
        encoding_notes=encoding_notes(summaries, [each.description for each in experiments]),
        earlier=earlier_experiments(results, run.experiments) if run else [],
        judged=judged,
        verdicts=list(ClaimVerdict),
        measured_on=_cpu_models(experiments),
    )
    save_text(results / "report.html", html)


def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"number": count, "plural": plural, "duration": duration, "url": quote}
    return templates


def _cpu_models(experiments: Sequence[Experiment]) -> list[str]:
    """Runs from the journal or from a cluster may have been measured on other machines."""
    columns = [each.rows["cpu_model"] for each in experiments if "cpu_model" in each.rows]
    return sorted({model for column in columns for model in column.unique() if model})


def _claim_rows(judged: Sequence[Judged]) -> Iterator[Iterable[str]]:
    yield _CLAIM_COLUMNS.split()
    for each in judged:
        claim = each.claim
        about = each.paper.source, claim.place, claim.id, claim.statement, claim.published
        for judgement in each.judgements:
            found = judgement.finding
            outcome = found.verdict, found.evidence, found.basis, "; ".join(found.experiments)
            yield map(for_csv, (*about, judgement.under, judgement.solver, *outcome))
