"""A checked experiment with its sweeps expanded, and the kinds of experiment."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ...analysis.options import Options
from ...formula.errors import InputError
from ...instances.family import Case, Family, Instance, Parameter, Pending, Values, named_case
from ..specs import ExperimentSpec, InstanceSet, PendingCase
from ..storage import RESERVED_NAMES

_LEAST_SECONDS_PER_RUN = 0.01  # about the cost of forking twice, to build and to solve


@dataclass(frozen=True, kw_only=True)
class ExperimentConfig(ExperimentSpec):
    """The whole experiment. A job gets only the base class's fields and its own work."""

    size: str | None = None  # the parameter along which a series grows
    cases: list[Case | PendingCase] = field(default_factory=list)
    detection: list[str] = field(default_factory=lambda: ["none"])
    repetitions: int = 1
    give_up_after: int = 1
    scale: float = 1.0
    analysis: Options = Options()
    pending: list[Pending] = field(default_factory=list)  # harvests that find the pending cases
    budget: float | None = None
    instance_sets: list[InstanceSet] = field(default_factory=list)  # with a budget

    @property
    def folder(self) -> str:
        return folder_name(self.name)

    @property
    def notes(self) -> list[str]:
        """What a reader of the results must know about the instances."""
        cases = [case for case in self.cases if isinstance(case, Case)]
        objectives, notes = Counter(case.objective for case in cases), []
        if count := objectives["ignored"]:
            notes.append(
                f"The objective was ignored in {count:,} of {len(cases):,} files, so their runs "
                "only look for a model, which may be trivial. To compare the times to the "
                "optimum, set `objective: optimise` under `parameters`."
            )
        if count := objectives["optimised"]:
            notes.append(
                f"On the {count:,} of {len(cases):,} files that have an objective, a run is solved "
                "when it proves the optimum. Its time includes encoding the bounds."
            )
        if 0 < (count := sum(case.answer is not None for case in cases)) < len(cases):
            notes.append(f"`answers` covers {count:,} of the {len(cases):,} files.")
        return notes

    @property
    def runs(self) -> int:
        variants = len(self.encodings) * len(self.detection) * max(len(self.solvers), 1)
        return len(self.cases) * variants * self.repetitions


def require_one_round(experiment: ExperimentConfig) -> None:
    """Refuse a budget that is too small to run every encoding once, however quick the runs."""
    races = len(experiment.instance_sets) * len(experiment.detection) * len(experiment.solvers)
    least = (runs := races * len(experiment.encodings)) * _LEAST_SECONDS_PER_RUN
    if experiment.budget is not None and experiment.budget < least:
        raise InputError(
            f"a budget of {experiment.budget:g} s is too small for one round: its {runs:,} runs "
            f"take {least:g} s or more. Raise it, or race fewer encodings or solvers"
        )


def folder_name(name: str) -> str:
    folder = re.sub(r"[^\w.+=-]+", "-", name).strip(".-")
    if not folder or len(folder.encode()) > 200 or folder.lower() in RESERVED_NAMES:
        raise InputError(f"'{name}' cannot name a folder under results/; choose another name")
    return folder


def _bound_cases(values: Values, cache: Path) -> list[Case]:
    """k is a number or a fraction of n, such as n/2. Bounds that constrain nothing are left out."""
    n, bound = values["n"], "".join(values["k"].lower().split())
    if not re.fullmatch(r"\d{1,10}|n/[1-9]\d{0,9}", bound):
        raise InputError(f"k is a whole number or a fraction such as n/2, not '{bound}'")
    k = n // int(bound[2:]) if bound.startswith("n") else int(bound)
    return [named_case({"n": n, "k": k, "bound": bound})] if k < n else []


def _no_instance(case: Case) -> Instance:
    raise TypeError("a study has cases, but no instances")


_N = Parameter(int, required=True, minimum=2, maximum=2**31 - 1)

# These kinds have no benchmark family, but their parameters are swept in the same way.
STUDY_SWEEPS: Mapping[str, Family] = {
    "sizes": Family("sizes", {"n": _N, "k": Parameter(str, "1")}, _no_instance, "n", _bound_cases),
    "properties": Family("properties", {"k": Parameter(int, 1, minimum=1)}, _no_instance),
    "circuits": Family("circuits", {"n": _N}, _no_instance, "n"),
}

# The keys that each kind takes, beside `kind` and those that are shared with the whole file.
KIND_KEYS = {
    "runs": {"family", "parameters", "encodings", "solvers", "detection", "max_k"},
    "sizes": {"parameters", "encodings"},
    "properties": {"parameters", "encodings"},
    "circuits": {"parameters"},
    "recovery": {"family", "parameters", "encodings", "detection"},
}
