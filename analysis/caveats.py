"""What a reader must know before the numbers: failures, omissions and what the times are."""

import pandas as pd

from .options import Options
from .scores.groups import Group
from .scores.ranking import Ranking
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
    note = (
        "A wrong answer counts as unsolved. An error counts neither for nor against an encoding, "
        "and nor does a run that was skipped because of an error."
    )
    return Table("failures", "Wrong answers and errors", header, lines, note, keys=5)


def notes(experiment: Experiment, groups: list[Group]) -> list[str]:
    """The warnings for one experiment, most serious first."""
    rows = experiment.rows
    found = []
    for status, what in (
        ("wrong", "gave a wrong answer (counted as unsolved)"),
        ("error", "ended in an error (left out, with any skips that followed)"),
        ("encode-timeout", "had no formula within limits.encode_seconds (counted as unsolved)"),
    ):
        failed = rows[rows["status"] == status]
        if len(failed):
            pairings = listed((failed["encoding"] + " with " + failed["configuration"]).unique(), 6)
            found.append(f"{plural(len(failed), 'run')} {what}: {pairings}.")
    found += experiment.description.notes
    found += time_warnings(rows, experiment.options) + _mixed_versions(rows)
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


def time_warnings(rows: pd.DataFrame, options: Options) -> list[str]:
    """Why the times in `rows` may not be comparable."""
    found = []
    if len(models := sorted(set(rows["cpu_model"].unique()) - {""})) > 1:
        names = listed(models)
        found.append(
            f"Times come from {len(models)} CPU models and may not be comparable: {names}."
        )
    timed = rows[rows["solved"] | (rows["status"] == "timeout")]
    if {"python", "solver"} <= set(timed["timing"].unique()):
        old = timed[timed["timing"] == "python"]
        last = pd.to_datetime(old["measured_at"], utc=True, errors="coerce").max()
        after = "" if pd.isna(last) else f": {(last + pd.Timedelta(seconds=1)).isoformat()}"
        found.append(
            f"Times were taken in two ways: {len(old):,} of {plural(len(timed), 'run')} include "
            f"Python's time for loading. Set measured_after{after} to measure those afresh."
        )
    untold = rows["configuration"][rows["solved"] & rows["solve_seconds"].isna()]
    if options.time == "solve" and len(untold):
        names = listed(untold.unique())
        found.append(f"Loading is included for {names}, where the solving time is not reported.")
    unbuilt = rows["encoding"][rows["solved"] & rows["encode_seconds"].isna()]
    if options.time == "all" and len(unbuilt):
        found.append(
            f"Encoding is not included for {listed(unbuilt.unique())}: its time is unknown."
        )
    return found


def loading_share(ranking: Ranking, options: Options) -> float | None:
    """Loading's share of the scored time, if that is above half for all or for the leader."""
    solved = ranking.rows[ranking.rows["solved"]]
    if options.time == "solve":
        return None
    for rows in solved, solved[solved["encoding"] == ranking.leader]:
        loading, scored = rows["load_seconds"].sum(), rows["seconds"].sum()
        if loading > scored / 2 > 0:
            return min(float(loading / scored), 1.0)
    return None


def loading_warning(group: Group) -> str:
    shares = {name: loading_share(r, group.options) for name, r in group.rankings.items()}
    if not (most := [f"{share:.0%} with {name}" for name, share in shares.items() if share]):
        return ""
    return (
        f"Loading the formula is more than half of the time scored ({listed(most)}), so this "
        "mostly ranks the sizes of the formulas. Set analysis.time to solve to leave loading out."
    )


def _mixed_versions(rows: pd.DataFrame) -> list[str]:
    found = []
    known = rows[rows["solver_version"] != ""]
    # What follows a semicolon is a remark, which earlier releases did not record.
    recorded = known["solver_version"].str.replace(r";.*\)$", ")", regex=True)
    for solver, versions in recorded.groupby(known["solver"]).unique().items():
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
