"""The logic behind the Snakefile, which itself holds only rules."""

import fcntl
import logging
import re
import sys
import threading
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, Protocol, cast

from snakemake.cli import parse_args
from snakemake.logging import logger
from snakemake.settings.types import ConfigSettings
from snakemake.workflow import Workflow
from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry
from snakemake_interface_executor_plugins.registry.plugin import Plugin

from ...formula.errors import CardlabError, InputError
from ...solvers.limits.machine import usable_cores
from .. import storage
from ..config.configuration import Configuration, load_configuration
from ..interrupts import INTERRUPTED
from ..progress import Display, Expected, State
from ..specs import GridWork, HarvestWork, JobSpec, Needs, read_spec
from ..storage import FILES_KEY, FINAL_MESSAGE, JOB_LOGS, PACKAGE, PROGRESS, WORK, unpacked
from ..summary import reuse_message
from .schedule import Schedule, Step, rows_file, scheduled

# The progress display replaces these messages. No option of Snakemake hides just these.
_CHATTER = re.compile(
    r"Select jobs|Execute \d+ jobs|Touching output|Finished job|Job stats"
    r"|Building DAG|Using shell|Provided (cores|resources)|Rules claiming|Assuming unrestricted"
    r"|Complete log|Elapsed time|Will exit after|Shutting down|Exiting because|Waiting for more|$"
)


class Wildcards(Protocol):
    job: str
    experiment: str


class WorkflowRun:
    """One start of Snakemake. A mistake in the configuration ends it with a plain message."""

    def __init__(self, workflow: Workflow) -> None:
        self.schedule = Schedule()
        self._lock: IO[str] | None = None
        self._over, self._showing = threading.Event(), threading.Thread(target=self._show)
        self._up_to_date = False
        self._workflow, self._started = workflow, datetime.now(UTC)
        if not workflow.is_main_process:
            return  # a cluster job reads its stored specification, not the YAML
        on_cluster = _on_cluster(workflow)
        if not on_cluster and "solver_slots" not in workflow.global_resources:
            workflow.register_resource("solver_slots", usable_cores())
        # Snakemake follows a chain of jobs by recursion, and a series may be a long chain.
        sys.setrecursionlimit(max(sys.getrecursionlimit(), 20_000))
        try:
            configuration = _configuration(workflow.config_settings)
            dry_run = workflow.output_settings and workflow.output_settings.dryrun
            if not dry_run:
                logger.addFilter(_worth_saying)
                self._take_lock()
            self.schedule = scheduled(configuration, on_cluster)
            # If all results are up to date, Snakemake calls neither `start` nor `finish`.
            self._up_to_date = all(Path(ticket).exists() for ticket in self.tickets())
            if self._up_to_date and not dry_run:
                self._say_reuse()
        except (CardlabError, OSError) as error:
            raise SystemExit(f"cardlab: {error}") from None

    def needs(self, wildcards: Wildcards) -> Needs:
        return (self.schedule.jobs.get(wildcards.job) or read_spec(JobSpec, wildcards.job)).needs

    def earlier_jobs(self, wildcards: Wildcards) -> list[str]:
        return [rows_file(job) for job in self.needs(wildcards).after]

    def step(self, wildcards: Wildcards) -> Step:
        return self.schedule.experiments[wildcards.experiment]

    def tickets(self) -> list[str]:
        return [step.ticket for step in self.schedule.steps if step.ticket]

    def start(self) -> None:
        """Delete the working files of earlier plans, and start to show the progress."""
        FINAL_MESSAGE.unlink(missing_ok=True)
        steps = self.schedule.steps
        current = {*self.schedule.jobs, *(step.spec for step in steps)}
        current |= {Path(step.ticket).name for step in steps}
        for folder in (storage.SPECS, storage.ROWS, storage.RECEIPTS, storage.TICKETS):
            for path in folder.glob("*"):
                if path.stem not in current:
                    path.unlink(missing_ok=True)
        for path in (*PROGRESS.glob("*"), *JOB_LOGS.glob("*")):
            path.unlink(missing_ok=True)
        _say("cardlab: starting. Runs that are already in the journal are not measured again.")
        self._showing.daemon = True
        self._showing.start()

    def finish(self) -> None:
        self._over.set()
        if self._showing.is_alive():
            self._showing.join()
        if INTERRUPTED.is_set():
            return  # the command says how to resume
        logs = (path.read_text(errors="replace").strip() for path in sorted(JOB_LOGS.glob("*")))
        for text in dict.fromkeys(filter(None, logs)):
            _say(text)
        if FINAL_MESSAGE.exists():
            if not self._up_to_date:
                self._say_reuse()
            _say("\n" + FINAL_MESSAGE.read_text(encoding="utf-8"))
        else:
            _say("\ncardlab: no report yet. Finished runs are kept, and the same command resumes.")

    def _say_reuse(self) -> None:
        records = [Path(step.records) for step in self.schedule.experiments.values()]
        if message := reuse_message(records, self._started):
            _say(f"cardlab: {message}")

    def _show(self) -> None:
        jobs = {
            name: _expected(spec)
            for name, spec in self.schedule.jobs.items()
            if not Path(rows_file(name)).exists()
        }
        cores = self._workflow.resource_settings.cores or usable_cores()
        display = Display(jobs, min(cores, usable_cores()))
        states = dict.fromkeys(jobs, State())
        try:
            while not self._over.wait(1 + len(jobs) / 200):
                states = {job: s if s.finished else State.read(job) for job, s in states.items()}
                display.show(states)
        finally:
            display.close()

    def _take_lock(self) -> None:
        """Unlike Snakemake's own lock, this one does not outlive a killed run."""
        WORK.mkdir(parents=True, exist_ok=True)
        self._lock = (WORK / "lock").open("w")
        try:
            fcntl.lockf(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise InputError("another run is writing to results/; wait for it to end") from None
        except OSError:
            _say("cardlab: this file system has no locks; do not start a second run here.")


def _expected(spec: JobSpec) -> Expected:
    name, work = spec.experiment.name, spec.work
    if isinstance(work, GridWork):
        return Expected(name, runs=sum(len(series.cases) for series in work.series))
    if isinstance(work, HarvestWork):
        return Expected(name, runs=len(work.pending))
    return Expected(name, budget=work.budget)


def _on_cluster(workflow: Workflow) -> bool:
    """--jobs may also be used locally, and Snakemake sets the executor after the Snakefile."""
    if workflow.resource_settings.nodes is None:
        return False
    executor = parse_args(sys.argv[1:])[1].executor or "local"
    plugin = cast(Plugin, ExecutorPluginRegistry().get_plugin(executor))
    return not plugin.common_settings.local_exec


def _worth_saying(record: logging.LogRecord) -> bool:
    progress = getattr(record, "event", None) == "progress"
    return not (progress or _CHATTER.match(str(record.msg).lstrip()))


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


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
    _say(
        "cardlab: there is no config/config.yaml here, so the default configuration runs. "
        "`cardlab init` writes one that you can edit."
    )
    return PACKAGE / "config" / "config.yaml"
