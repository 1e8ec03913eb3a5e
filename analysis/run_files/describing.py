"""What experiment.json would say about a file of runs, found from the runs themselves."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import pandas as pd

from ...formula.errors import InputError
from ..description import Description, EncodingUsed, LimitsUsed, SolverUsed
from ..scores.par2 import SOLVED
from ..scores.records import RUN, RUN_COLUMNS
from ..text import listed, plural
from .reading import ANSWERED, read_runs

_UNNAMED_SOLVER = "the solver"
_ADDED_BY_LOAD_RUNS = ("solved", "par2")


def described_runs(
    path: Path, size_of: Callable[[str], str | None]
) -> tuple[pd.DataFrame, Description]:
    """`size_of` names the size parameter of a family."""
    runs = read_runs(path)
    if "solver" not in runs:
        runs["solver"] = ""
    runs["solver"] = runs["solver"].replace("", _UNNAMED_SOLVER)
    if stored := _stored_description(path, runs):
        return runs, stored
    family = str(runs["family"].iloc[0]) if {"family", "formula_hash"} <= set(runs) else None
    if family is None:
        parameters, notes = ["size"] * ("size" in runs), _doubts(runs)
        runs["status"] = runs["status"].mask(_over_the_limit(runs), "timeout")
        if "size" in runs:  # a size is a number however it is spelt, as in 10.0 or 0,50
            numbers = pd.to_numeric(runs["size"].str.replace(",", "."), errors="coerce")
            if numbers.notna().all() and not runs["size"].str.contains(r"[1-9],\d{3}").any():
                runs["size"] = numbers
    else:
        parameters, notes = _parameters(runs), []
    size = size_of(family) if family else "size"
    size = size if size in parameters else None
    name = runs["experiment"].iloc[0] if "experiment" in runs else ""
    methods = list(runs["detection"].unique()) if "detection" in runs else []
    return runs, Description(
        name=name or path.name.split(".")[0] or "runs",
        kind="runs",
        family=family,
        size=size,
        parameters=parameters,
        encodings={label: EncodingUsed(name=label) for label in runs["encoding"].unique()},
        solvers={label: SolverUsed(spec=label) for label in runs["solver"].unique()},
        detection=methods if set(methods) - {"none", ""} else [],
        limits=LimitsUsed(cpu_seconds=runs["cpu_limit"].max()),
        repetitions=runs["repetition"].nunique(),
        auto_size=size is not None and _climbed(runs, size, parameters),
        notes=notes,
    )


def _stored_description(path: Path, runs: pd.DataFrame) -> Description | None:
    """The experiment.json beside the file, if it is about these runs."""
    with suppress(InputError):
        stored = Description.read(path.parent / "experiment.json")
        named = "experiment" in runs and runs["experiment"].iloc[0] == stored.name
        if named and stored.kind == "runs" and set(stored.parameters) <= set(runs):
            return stored
    return None


def _parameters(runs: pd.DataFrame) -> list[str]:
    """The columns that a family added: those unknown ones that have one value per instance."""
    unknown = [str(name) for name in runs if name not in (*RUN_COLUMNS, *_ADDED_BY_LOAD_RUNS)]
    steady = runs.groupby("instance")[unknown].nunique().max() == 1
    return [name for name in unknown if steady[name] and (runs[name] != "").any()]


def _climbed(runs: pd.DataFrame, size: str, parameters: list[str]) -> bool:
    """A race that climbs has one size in each round of its search, and numbers them upwards."""
    if "round" not in runs or runs["round"].isna().all():
        return False
    fixed = ["solver", "detection", *(name for name in parameters if name not in (size, "seed"))]
    race = [name for name in fixed if name in runs]
    search = runs[(runs["round"] > 0) & (runs["confirms"] == "" if "confirms" in runs else True)]
    search = search.assign(value=pd.to_numeric(search[size], errors="coerce"))
    steps = search.sort_values(["round", "value"], ascending=[True, False]).groupby(race)["value"]
    return bool(not (steps.diff() < 0).any() and runs.groupby(race)[size].nunique().max() > 1)


def _over_the_limit(runs: pd.DataFrame) -> pd.Series:
    return runs["status"].isin(ANSWERED) & (runs["cpu_seconds"] > runs["cpu_limit"])


def _doubts(runs: pd.DataFrame) -> list[str]:
    """What cardlab's own measuring rules out, and another program's may not."""
    notes = []
    answers = runs["status"].where(runs["status"].isin(SOLVED)).groupby(runs["instance"]).nunique()
    if both := list(map(str, answers.index[answers > 1])):
        notes.append(f"Some answers are wrong, since these are both sat and unsat: {listed(both)}.")
    if (late := _over_the_limit(runs)).any():
        notes.append(
            f"Counted as timeouts: {plural(int(late.sum()), 'run')} solved after the limit, "
            f"the first on line {late.idxmax()}."
        )
    met = runs.drop_duplicates([*RUN, "solver", "encoding"])
    present = met.groupby(["solver", "encoding"])["instance"]
    expected = met["solver"].map(met.drop_duplicates([*RUN, "solver"])["solver"].value_counts())
    if lacking := met["encoding"][present.transform("size") < expected].tolist():
        notes.append(
            f"The file lacks runs of {listed(dict.fromkeys(lacking))}. If those were unsolved, add "
            "them, or the tables flatter these encodings."
        )
    return notes
