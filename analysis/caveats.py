"""What a reader must know before the numbers: failures, omissions and mixed machines."""

import pandas as pd

from .scores.groups import Group
from .scores.records import Experiment
from .tables.table import Table
from .text import listed, plural


def failures_table(experiment: Experiment) -> Table | None:
    """Every wrong answer, then every error."""
    rows = experiment.rows
    failed = pd.concat([rows[rows["status"] == status] for status in ("wrong", "error")])
    if failed.empty:
        return None
    columns = ["status", "instance", "encoding", "configuration", "repetition", "detail", "log"]
    lines = failed[columns].astype(str).to_numpy().tolist()
    header = [{"configuration": "solver"}.get(column, column) for column in columns]
    note = "These runs count as unsolved in every table and figure."
    return Table("failures", "Wrong answers and errors", header, lines, note, keys=5)


def notes(experiment: Experiment, groups: list[Group]) -> list[str]:
    """Gravest first."""
    rows = experiment.rows
    found = []
    for status, what in ("wrong", "gave a wrong answer"), ("error", "ended in an error"):
        failed = rows[rows["status"] == status]
        if len(failed):
            pairings = listed((failed["encoding"] + " with " + failed["configuration"]).unique(), 6)
            found.append(f"{plural(len(failed), 'run')} {what} (counted as unsolved): {pairings}.")
    found += _mixtures(rows)
    if not groups:
        found.append("No run is supported, so there is nothing to compare.")
    elif not rows["solved"].any():
        counts = rows["status"].value_counts()
        found.append(f"Nothing was solved: {', '.join(f'{n:,} {s}' for s, n in counts.items())}.")
    found += _unsupported(rows)
    baseline = experiment.options.baseline
    for group in groups:
        if baseline and group.baseline.lower() != baseline.lower():
            absent = group.title(f"The baseline {baseline} has no supported runs here")
            found.append(f"{absent}; {group.baseline} takes its place.")
    return found


def mixed_machines(rows: pd.DataFrame) -> str:
    """A sentence if the times in `rows` come from several CPU models, else ""."""
    models = sorted(set(rows["cpu_model"].unique()) - {""})
    if len(models) < 2:
        return ""
    return f"Times come from {len(models)} CPU models and may not be comparable: {listed(models)}."


def _mixtures(rows: pd.DataFrame) -> list[str]:
    found = list(filter(None, [mixed_machines(rows)]))
    known = rows[rows["solver_version"] != ""]
    for solver, versions in known.groupby("solver")["solver_version"].unique().items():
        if len(versions) > 1:
            found.append(f"Runs of {solver} come from several versions: {listed(versions)}.")
    return found


def _unsupported(rows: pd.DataFrame) -> list[str]:
    """A sentence for each set of encodings, naming the configurations that leave it out."""
    share = (
        (rows["status"] == "unsupported")
        .groupby([rows["configuration"], rows["encoding"]], sort=False)
        .mean()
    )
    found = []
    for extent, chosen in (
        ("every instance", share == 1),
        ("some instances", share.between(0, 1, "neither")),
    ):
        where: dict[str, list[str]] = {}
        for name, part in share[chosen].groupby(level=0, sort=False):
            labels = part.index.get_level_values(1)
            every = len(labels) == rows["encoding"].nunique() > 1
            where.setdefault("every encoding" if every else listed(labels, 40), []).append(
                str(name)
            )
        found += [
            f"Left out as unsupported on {extent}, with {listed(names)}: {labels}."
            for labels, names in where.items()
        ]
    return found
