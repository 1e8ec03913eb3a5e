"""From YAML files to checked experiments. Every mistake is found here, before any job starts."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from ...analysis.options import Options, share_colours
from ...analysis.style_file import read_style
from ...detection.detect import METHODS
from ...encoders.circuits.threshold import CIRCUITS
from ...encoders.foreign.user_file import files_of
from ...formula.errors import InputError, unknown
from ...instances.catalogue import FAMILIES
from ...instances.family import Case, Family, named_case
from ..measuring.own_family import column_name, own_family
from ..specs import EncodingSpec, PendingCase, RunLimits, SolverSpec, default_wall_seconds
from ..storage import files_digest
from .analysis_keys import analysis_keys
from .choices import checked_solver, encoding_variants, named
from .experiment import KIND_KEYS, STUDY_SWEEPS, ExperimentConfig, folder_name, require_one_round
from .points import AUTO, Sweeps, scaled, with_instances
from .schema import ExperimentKeys, FileKeys, RunKeys, SharedKeys, validated
from .sweeps import listed, matching_files, sweep
from .yaml_file import YamlFile, load_yaml

OWN_ENCODINGS = "own-encodings"


@dataclass(frozen=True)
class Configuration:
    files: list[YamlFile]
    experiments: list[ExperimentConfig]
    settings: RunKeys


def load_configuration(paths: Sequence[Path], overrides: Mapping[str, Any]) -> Configuration:
    """The experiments of all files. Each file's limits and solvers hold for that file alone."""
    given = validated(RunKeys, dict(overrides), YamlFile(Path("--config"), ""))
    readers = [_Reader(load_yaml(path), given) for path in paths]
    experiments: dict[str, ExperimentConfig] = {}
    for reader in readers:
        for name in reader.keys.experiments:
            with reader.file.at("experiments", name):
                if twin := experiments.get(folder := folder_name(name).lower()):
                    raise InputError(f"this and '{twin.name}' would share a folder; rename one")
                planned = sum(experiment.runs for experiment in experiments.values())
                experiments[folder] = reader.experiment(name, planned)
    if own := _check_of_own_encodings(list(experiments.values())):
        experiments.setdefault(OWN_ENCODINGS, own)
    files = [reader.file for reader in readers]
    options = share_colours([(each.analysis, each.encodings) for each in experiments.values()])
    coloured = [replace(e, analysis=o) for e, o in zip(experiments.values(), options, strict=True)]
    return Configuration(files, coloured, readers[0].keys)


class _Reader:
    def __init__(self, file: YamlFile, given: RunKeys) -> None:
        self.file, self.given = file, given
        keys = validated(FileKeys, file.content or {}, file)
        self.keys = keys.model_copy(update=given.model_dump(exclude_unset=True))
        if not self.keys.experiments:
            raise file.error(("experiments",), "there is nothing to run; add an experiment")
        self.folders = [Path(), file.path.parent]
        self.style = cache(partial(read_style, folders=self.folders))  # so that it warns once
        self.checked_solvers: dict[str, SolverSpec] = {}

    def experiment(self, name: str, planned: int) -> ExperimentConfig:
        own, at = self.keys.experiments[name], ("experiments", name)
        family, file = self._family(own, at)
        timed = own.kind == "runs"
        scale = self.keys.scale if timed else 1.0
        experiment = ExperimentConfig(
            name=name,
            kind=own.kind,
            family=own.family and family.name,
            family_file=file and str(file),
            family_digest=file and files_digest(files_of(file)),
            size=family.size,
            cases=[named_case({})],  # a placeholder, until the plan has passed max_runs
            encodings=self._encodings(own, at),
            limits=self._limits(own, scale),
            solvers=self._solvers(own, at) if timed else {},
            detection=self._detection(own, at),
            max_k=own.max_k,
            repetitions=self._shared(own, "repetitions") if timed else 1,
            give_up_after=self._shared(own, "give_up_after") if timed else 1,
            measured_after=self._shared(own, "measured_after"),
            scale=scale,
            analysis=Options.model_validate(
                analysis_keys(self.file, {(): self.keys, at: own}, self.style)
            ),
        )
        if timed and (budget := self._budget(own)):
            experiment = replace(experiment, budget=budget * scale, repetitions=1)
        sweeps = scaled(self._sweeps(own, family, at, experiment.budget), family, scale)
        self._refuse_above_limit(planned + experiment.runs * math.prod(map(len, sweeps.values())))
        with self.file.at(*at, "parameters"):
            seeds_listed = "seed" in map(str.lower, own.parameters)
            experiment = with_instances(experiment, family, sweeps, seeds_listed)
        self._refuse_above_limit(planned + experiment.runs)
        with self.file.at(*(at if "budget" in own.model_fields_set else ()), "budget"):
            require_one_round(experiment)
        return experiment

    def _budget(self, own: ExperimentKeys) -> float | None:
        overridden = "budget" in self.given.model_fields_set
        return self.given.budget if overridden else self._shared(own, "budget")

    def _family(self, own: ExperimentKeys, at: tuple[str, str]) -> tuple[Family, Path | None]:
        """The family, and its file if it is the user's own."""
        if own.kind not in KIND_KEYS:
            raise self.file.error((*at, "kind"), unknown("kind", own.kind, KIND_KEYS))
        allowed = {"kind", *KIND_KEYS[own.kind], *SharedKeys.model_fields}
        if stray := sorted(own.model_fields_set - allowed):
            raise self.file.error((*at, stray[0]), f"does not apply to kind '{own.kind}'")
        if own.kind in STUDY_SWEEPS:
            return STUDY_SWEEPS[own.kind], None
        if own.family is None:
            raise InputError(f"`family` is missing; choose from: {', '.join(FAMILIES)}")
        if own.family.lower() in FAMILIES:
            return FAMILIES[own.family.lower()], None
        with self.file.at(*at, "family"):
            if not own.family.lower().endswith(".py"):
                raise InputError(
                    f"{unknown('family', own.family, FAMILIES)}. "
                    "For a family of your own, name its file, as in colouring.py"
                )
            file, *more = matching_files(own.family, self.folders)
            if more:
                raise InputError(f"'{own.family}' matches several files; a family is one file")
            return own_family(file, own.parameters), file

    def _shared(self, own: ExperimentKeys, key: str) -> Any:
        return getattr(own if key in own.model_fields_set else self.keys, key)

    def _limits(self, own: ExperimentKeys, scale: float) -> RunLimits:
        limits = self.keys.limits.model_dump() | own.limits.model_dump(exclude_unset=True)
        full = limits["cpu_seconds"]
        cpu = limits["cpu_seconds"] = max(round(full * scale, 6), min(full, 1.0))
        wall = limits["wall_seconds"]
        limits["wall_seconds"] = default_wall_seconds(cpu) if wall is None else wall * (cpu / full)
        return RunLimits(**limits)

    def _encodings(self, own: ExperimentKeys, at: tuple[str, str]) -> dict[str, EncodingSpec]:
        if own.kind == "circuits":
            return {name: EncodingSpec(name, {}) for name in CIRCUITS}
        encodings: dict[str, EncodingSpec] = {}
        with self.file.at(*at, "encodings"):
            for index, entry in enumerate(listed(own.encodings)):
                with self.file.at(*at, "encodings", index):
                    for label, spec in encoding_variants(entry, self.folders):
                        if encodings.setdefault(label, spec) != spec:
                            raise InputError(f"two encodings have the label '{label}'")
        return encodings

    def _solvers(self, own: ExperimentKeys, at: tuple[str, str]) -> dict[str, SolverSpec]:
        with self.file.at("solvers"):
            defined = self.keys.solvers
            if not isinstance(defined, dict) or not defined:
                defined = {str(name): name for name in listed(defined or None)}
        with self.file.at(*at, "solvers"):
            labels = named("solver", own.solvers, defined)
        for label in labels:
            if label not in self.checked_solvers:
                with self.file.at("solvers", label):
                    self.checked_solvers[label] = checked_solver(defined[label], self.folders)
        return {label: self.checked_solvers[label] for label in labels}

    def _detection(self, own: ExperimentKeys, at: tuple[str, str]) -> list[str]:
        with self.file.at(*at, "detection"):
            if own.kind != "recovery":
                return named("method", own.detection, ["none", *METHODS])
            written = own.detection if "detection" in own.model_fields_set else "all"
            return named("method", written, METHODS)

    def _sweeps(
        self, own: ExperimentKeys, family: Family, at: tuple[str, str], budget: float | None
    ) -> Sweeps:
        written = {}
        for key, value in own.parameters.items():
            name = key.lower() if key.lower() in family.parameters else column_name(key)
            if name not in family.parameters:
                known = [each.removesuffix("_") for each in family.parameters]
                cause = unknown(f"{family.name} parameter", key.lower(), known)
                raise self.file.error((*at, "parameters", key), cause)
            written[name] = value
        sweeps: Sweeps = {}
        for key, parameter in family.parameters.items():
            with self.file.at(*at, "parameters", key.removesuffix("_")):
                if key in written and parameter.kind is Path:
                    sweeps[key] = [list(map(str, matching_files(written[key], self.folders)))]
                elif [str(each).lower() for each in listed(written.get(key, "-"))] == [AUTO]:
                    sweeps[key] = [_auto(key, family, budget)]
                elif key in written:
                    sweeps[key] = sweep(written[key], parameter)
                elif parameter.required:
                    raise InputError(f"{family.name} needs this parameter")
                elif parameter.default is not None:
                    sweeps[key] = [parameter.default]
        return sweeps

    def _refuse_above_limit(self, runs: int) -> None:
        if runs > self.keys.max_runs:
            raise InputError(
                f"this brings the plan to {runs:,} runs, above max_runs = {self.keys.max_runs:,}; "
                "shorten a sweep or raise max_runs"
            )


def _auto(key: str, family: Family, budget: float | None) -> str:
    if key != family.scalable:
        size = f"here that is `{family.scalable}`" if family.scalable else "this family has none"
        raise InputError(f"only a family's size can be `auto`, and {size}")
    if budget is None:
        raise InputError(
            "`auto` needs a budget: add `budget: 2min` to an experiment of kind "
            "`runs`, or list the sizes"
        )
    return AUTO


def _check_of_own_encodings(experiments: list[ExperimentConfig]) -> ExperimentConfig | None:
    """A user's encoding is verified even if no experiment of kind `properties` asks for it."""
    verified = [s for e in experiments if e.kind == "properties" for s in e.encodings.values()]
    own: dict[str, EncodingSpec] = {}
    for experiment in experiments:
        for label, spec in experiment.encodings.items():
            if spec.file and spec not in verified and spec not in own.values():
                own[f"{label} in {experiment.name}" if label in own else label] = spec
    if not own:
        return None
    cases: list[Case | PendingCase] = [named_case({"k": k}) for k in (1, 2, 3)]
    limits = replace(experiments[0].limits, cpu_seconds=60.0, wall_seconds=185.0, conflicts=None)
    return ExperimentConfig(
        name=OWN_ENCODINGS, kind="properties", cases=cases, encodings=own, limits=limits
    )
