"""The jobs of a configuration: measuring, then each experiment's analysis, then the report."""

import inspect
import platform
from dataclasses import dataclass, field
from importlib.metadata import version
from typing import NamedTuple

from ...analysis.description import Description, Machine, RunDescription
from ...encoders.catalogue import CATALOGUE
from ...solvers.limits.machine import cpu_model, machine_memory_mb, usable_cores
from ..config.configuration import Configuration
from ..config.experiment import ExperimentConfig
from ..measuring.collect import AnalysisSpec
from ..receipts import ticket_for
from ..specs import GridWork, HarvestWork, JobSpec, store_spec
from ..storage import RESULTS, ROWS, TICKETS, digest, source_digest
from ..summary import ReportSpec
from .plan import current_context, plan_jobs

CLUSTER_JOB_SECONDS = 4 * 3600.0  # by judgement: short enough for the usual short queue


class Step(NamedTuple):
    """A step that writes results: an experiment's analysis, or the report."""

    spec: str
    ticket: str  # a path; see receipts.py
    inputs: list[str]
    records: str = ""


@dataclass
class Schedule:
    jobs: dict[str, JobSpec] = field(default_factory=dict)
    experiments: dict[str, Step] = field(default_factory=dict)  # by folder
    report: Step = Step("", "", [])

    @property
    def steps(self) -> list[Step]:
        return [*self.experiments.values(), self.report]


def rows_file(job: str) -> str:
    return f"{ROWS}/{job}.json"


def scheduled(configuration: Configuration, on_cluster: bool) -> Schedule:
    schedule, settings = Schedule(), configuration.settings
    context, code = current_context(settings.retry_errors), source_digest("analysis")
    job_time = settings.job_time or (CLUSTER_JOB_SECONDS if on_cluster else None)
    final: dict[str, list[str]] = {}
    for experiment in configuration.experiments:
        jobs = plan_jobs(experiment, context, job_time)
        schedule.jobs |= jobs
        final[experiment.name] = [name for name, spec in jobs.items() if _gives_rows(spec)]
    for experiment in configuration.experiments:
        alike = (each for each in configuration.experiments if _may_meet(each, experiment))
        own, peers = final[experiment.name], {each.name: final[each.name] for each in alike}
        description, folder = description_of(experiment), experiment.folder
        spec = store_spec(AnalysisSpec(folder, own, description, code, peers))
        inputs = [rows_file(job) for jobs in (own, *peers.values()) for job in jobs]
        records = str(RESULTS / folder / description.records)
        schedule.experiments[folder] = _step(spec, inputs, records)
    others = sorted({path.parent.name for path in RESULTS.glob("*/analysis.json")})
    others = [folder for folder in others if folder not in schedule.experiments]
    shown = digest([step.spec for step in schedule.experiments.values()], others)
    indexes = [str(RESULTS / folder / "analysis.json") for folder in schedule.experiments]
    schedule.report = _step(store_spec(ReportSpec(_run_description(configuration), shown)), indexes)
    return schedule


def _may_meet(one: ExperimentConfig, other: ExperimentConfig) -> bool:
    """Whether two experiments may solve the same problem. Two built-in generators do not."""
    if one is other or not one.kind == other.kind == "runs":
        return False
    users = (each.family == "files" or each.family_file for each in (one, other))
    return one.family == other.family or any(users)


def _gives_rows(spec: JobSpec) -> bool:
    work = spec.work
    return isinstance(work, GridWork) or not (isinstance(work, HarvestWork) or work.partial)


def _step(spec: str, inputs: list[str], records: str = "") -> Step:
    return Step(spec, str(TICKETS / ticket_for(spec)), inputs, records)


def description_of(experiment: ExperimentConfig) -> Description:
    """The part of experiment.json that is known before any job runs."""
    shared = ("name", "kind", "family", "size", "repetitions", "scale", "analysis", "budget")
    encodings = {} if experiment.kind == "circuits" else experiment.encodings
    return Description.model_validate(
        {
            **{name: getattr(experiment, name) for name in shared},
            "encodings": {
                label: vars(spec) | {"parameters": spec.portable}
                for label, spec in encodings.items()
            },
            "solvers": {label: vars(spec) for label, spec in experiment.solvers.items()},
            "detection": [] if experiment.detection == ["none"] else experiment.detection,
            "limits": vars(experiment.limits),
            "notes": experiment.notes,
        }
    )


def _run_description(configuration: Configuration) -> RunDescription:
    files = configuration.files
    return RunDescription(
        experiments=[experiment.folder for experiment in configuration.experiments],
        configuration="\n---\n".join(file.text for file in files),
        configuration_file=", ".join(file.path.name for file in files),
        scale=min(experiment.scale for experiment in configuration.experiments),
        cardlab_version=version("cardlab"),
        encoding_summaries={
            name: (inspect.getdoc(kind) or "").partition("\n")[0]
            for name, kind in CATALOGUE.items()
        },
        machine=Machine(
            cpu_model=cpu_model(),
            cores=usable_cores(),
            memory_gb=round(machine_memory_mb() / 1024, 1),
            system=f"{platform.system()} {platform.machine()}",
            python=platform.python_version(),
        ),
    )
