"""Tables and figures for the kinds of experiment that time no solver."""

from collections.abc import Callable

from ..outputs import Outputs
from ..scores.records import Experiment
from ..tables.files import write_table
from ..text import listed, plural
from .circuits import circuits
from .properties import properties
from .recovery import recovery
from .sizes import sizes
from .study import Study

STUDIES: dict[str, Callable[[Experiment], Study]] = {
    "sizes": sizes,
    "properties": properties,
    "circuits": circuits,
    "recovery": recovery,
}


def study_outputs(experiment: Experiment) -> Outputs:
    """Write the experiment's tables and figures.

    The options `tables` and `figures` select outputs of solver runs, so only `none` matters here.
    """
    folder, options = experiment.folder, experiment.options
    if not (experiment.rows["status"] == "ok").any():
        statuses = listed(experiment.rows["status"].unique()) or "no records"
        study = Study(notes=[f"Nothing was measured ({statuses})."])
    else:
        study = STUDIES[experiment.description.kind](experiment)
    tables = [] if options.tables == [] else study.tables
    figures = [] if options.figures == [] else study.figures
    return Outputs(
        tables=[write_table(table, folder / "tables", options) for table in tables if table.rows],
        figures=[page for draw in figures for page in draw(folder / "figures")],
        notes=_unfinished(experiment) + study.notes,
        findings=study.findings,
    )


def _unfinished(experiment: Experiment) -> list[str]:
    """Notes on the records that failed, since they might have changed a finding."""
    rows = experiment.rows
    names = rows["circuit" if "circuit" in rows else "encoding"]
    return [
        f"{plural(len(failed), 'record')} with the status {status}: {listed(failed.unique())}."
        for status in ("wrong", "error", "timeout", "memout")
        if len(failed := names[rows["status"] == status])
    ]
