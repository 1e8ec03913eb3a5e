"""All that the Snakefile needs to know, so that it holds rules and no logic."""

import fcntl
import platform
import re
import sys
import time
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import IO, Any

import psutil
from snakemake.logging import logger
from snakemake.settings.types import ConfigSettings

from ...formula.errors import CardlabError, InputError
from ...solvers.limits.machine import cpu_model, usable_cores
from ..config.configuration import Configuration, load_configuration
from ..config.experiment import Experiment
from ..measuring.collect import records_name
from ..measuring.journal import journal_token
from ..storage import (
    FILES_KEY,
    FINAL_MESSAGE,
    JOURNAL,
    ORDERS,
    PACKAGE,
    RESULTS,
    ROWS,
    WORK,
    digest,
    read_order,
    source_digest,
    store_order,
    unpacked,
)
from .plan import Job, job_of, plan_jobs

CLUSTER_JOB_SECONDS = 4 * 3600.0
# Snakemake says these between any two steps, and has no option that hides them but not progress.
_CHATTER = re.compile(r"Select jobs to execute|Execute \d+ jobs|Touching output file")


@dataclass
class Schedule:
    jobs: dict[str, Job] = field(default_factory=dict)
    # By the folder of the experiment:
    rows: dict[str, list[str]] = field(default_factory=dict)
    orders: dict[str, str] = field(default_factory=dict)
    records: dict[str, str] = field(default_factory=dict)
    report_order: str = ""
    runs: int = 0
    _lock: IO[str] | None = None

    def job(self, wildcards: Any) -> Job:
        name = wildcards.job
        return self.jobs.get(name) or job_of(name, read_order(name))

    def earlier_part(self, wildcards: Any) -> list[str]:
        after = self.job(wildcards).after
        return [rows_file(after)] if after else []

    def start(self) -> None:
        """Clear away what earlier plans left, and say what is about to happen."""
        FINAL_MESSAGE.unlink(missing_ok=True)
        current = {*self.jobs, *self.orders.values(), self.report_order}
        for path in [*ORDERS.glob("*"), *ROWS.glob("*")]:
            if path.stem not in current:
                path.unlink(missing_ok=True)
        say(f"cardlab: {self.runs:,} runs are planned; those in the journal are not run again.")

    def lock(self) -> None:
        """Unlike Snakemake's own lock, this one does not outlive a killed run."""
        WORK.mkdir(parents=True, exist_ok=True)
        self._lock = (WORK / "lock").open("w")
        try:
            fcntl.lockf(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise InputError("another run is writing to results/; wait for it to end") from None
        except OSError:
            say("cardlab: this file system has no locks, so start one run at a time.")


def rows_file(job: str) -> str:
    return f"{ROWS}/{job}.json"


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def print_summary() -> None:
    if FINAL_MESSAGE.exists():
        say("\n" + FINAL_MESSAGE.read_text(encoding="utf-8"))
    else:
        say("\ncardlab: no report yet. Finished runs are kept, and the same command resumes.")


def schedule_for(workflow: Any) -> Schedule:
    """Check the configuration and plan its jobs, or end Snakemake with one plain message."""
    schedule = Schedule()
    if not workflow.is_main_process:
        return schedule  # a cluster job reads its stored order, whatever the YAML says by now
    logger.addFilter(lambda record: not _CHATTER.match(str(record.msg)))
    on_cluster = workflow.resource_settings.nodes is not None
    if not on_cluster and "solver_slots" not in workflow.global_resources:
        workflow.register_resource("solver_slots", usable_cores())
    # Snakemake walks the chain of a split series by recursion.
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 20_000))
    try:
        configuration = _configuration(workflow.config_settings)
        if not workflow.output_settings.dryrun:
            schedule.lock()
        fill_schedule(schedule, configuration, on_cluster)
    except (CardlabError, OSError) as error:
        raise SystemExit(f"cardlab: {error}") from None
    return schedule


def _configuration(settings: ConfigSettings) -> Configuration:
    overrides = dict(settings.config)
    passed = unpacked(overrides.pop(FILES_KEY)) if FILES_KEY in overrides else []
    here = Path.cwd()
    files = [Path(path) for path in (*passed, *settings.configfiles)]
    files = [path.relative_to(here) if path.is_relative_to(here) else path for path in files]
    return load_configuration(files or [_default_file()], overrides)


def _default_file() -> Path:
    for path in (Path("config/config.yaml"), Path("config.yaml")):
        if path.is_file():
            return path
    say("cardlab: no config/config.yaml here, so the default runs. `cardlab init` writes one.")
    return PACKAGE / "config" / "config.yaml"


def fill_schedule(schedule: Schedule, configuration: Configuration, on_cluster: bool) -> None:
    settings = configuration.settings
    context = {
        "code": source_digest("formula", "encoders", "detection", "instances", "harness"),
        "version": version("cardlab"),
        "libraries": {name: version(name) for name in ("python-sat", "numpy")},
        "journal": journal_token(JOURNAL),
        "retry_errors_before": time.time() if settings.retry_errors else 0,
    }
    job_time = settings.job_time or (CLUSTER_JOB_SECONDS if on_cluster else None)
    analysis_code = source_digest("analysis")
    for experiment in configuration.experiments:
        jobs = plan_jobs(experiment, context, job_time)
        schedule.jobs |= {job.name: job for job in jobs}
        schedule.runs += experiment.runs
        schedule.rows[experiment.folder] = [rows_file(job.name) for job in jobs]
        records = RESULTS / experiment.folder / records_name(experiment.kind)
        schedule.records[experiment.folder] = str(records)
        schedule.orders[experiment.folder] = store_order(
            {
                "folder": experiment.folder,
                "jobs": [job.name for job in jobs],
                "description": _description(experiment),
                "code": analysis_code,
            }
        )
    orders = digest(schedule.orders)
    schedule.report_order = store_order({"run": _run_description(configuration), "of": orders})


def _description(experiment: Experiment) -> dict[str, Any]:
    """The content of experiment.json."""
    parameters = list(dict.fromkeys(key for case in experiment.cases for key in case.parameters))
    return {
        "name": experiment.name,
        "kind": experiment.kind,
        "family": experiment.family,
        "size": experiment.size if experiment.size in parameters else None,
        "parameters": parameters,
        "encodings": {
            label: {key: spec[key] for key in ("name", "parameters", "source")}
            for label, spec in experiment.encodings.items()
            if experiment.kind != "circuits"
        },
        "solvers": {
            label: {"spec": solver["spec"], "version": solver["version"]}
            for label, solver in experiment.solvers.items()
        },
        "detection": [] if experiment.detection == ["none"] else experiment.detection,
        "limits": experiment.limits,
        "repetitions": experiment.repetitions,
        "scale": experiment.scale,
        "analysis": experiment.analysis,
    }


def _run_description(configuration: Configuration) -> dict[str, Any]:
    """The content of run.json."""
    files = configuration.files
    return {
        "experiments": [experiment.folder for experiment in configuration.experiments],
        "configuration": "\n---\n".join(file.text for file in files),
        "configuration_file": ", ".join(file.path.name for file in files),
        "scale": min(experiment.scale for experiment in configuration.experiments),
        "cardlab_version": version("cardlab"),
        "machine": {
            "cpu_model": cpu_model(),
            "cores": usable_cores(),
            "memory_gb": round(psutil.virtual_memory().total / 2**30, 1),
            "system": f"{platform.system()} {platform.machine()}",
            "python": platform.python_version(),
        },
    }
