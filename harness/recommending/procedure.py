"""The steps of a recommendation: check the options, search, confirm, and conclude."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import nullcontext
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from ...encoders.foreign.pysat_weighted import PysatDefault
from ...encoders.native import AsGiven
from ...encoders.specs import Spec
from ...formula.errors import InputError
from ...optimisation.solving import collecting_warnings
from ...solvers.limits.scratch import scratch_folder
from ..config.experiment import ExperimentConfig, require_one_round
from ..config.recommendation import labelled, one_solver, positive_seconds, run_limits, worker_count
from ..measuring.building import InMemoryExperiment, detection_seconds
from ..measuring.job import Job
from ..planning.plan import current_context, races_of
from ..progress import Reporter, State
from ..racing.race import RaceSetup
from ..racing.workers import race_budget
from ..specs import EncodingSpec, InstanceSet
from ..storage import JOURNAL
from .advice import Advice
from .candidates import for_tag, single_encodings
from .conclusion import Findings, challenger_of, conclude
from .confirming import run_trials
from .mixing import find_mix
from .runner import Runner
from .search import search
from .workload import Source, Workload

_FOR_PREPARING = 0.2  # the share of the budget for bounds on objectives, or for a first detection


def advise(
    problems: Source | Iterable[Source],
    budget: str | float,
    encoding: Spec | Iterable[Spec] | None,
    baseline: Spec | None,
    solver: str | Mapping[str, Any],
    seconds: str | float | None,
    cores: int | str | None,
    results: str | PathLike[str] | None,
    progress: Callable[[State], object] | None,
) -> Advice:
    total, workers = positive_seconds("--budget", budget), worker_count(cores)
    limits, solvers = run_limits(total, seconds), one_solver(solver)
    named = labelled([] if encoding is None else encoding)
    messages: list[str] = []
    folder = scratch_folder() if results is None else nullcontext(Path(results).expanduser())
    with collecting_warnings(messages), folder as kept:
        workload = Workload(problems)
        singles = single_encodings(workload, named)
        baseline_label, baseline_spec = _baseline(baseline, workload, singles)
        experiment = ExperimentConfig(
            name="recommend",
            family=workload.family.name,
            encodings=singles | {baseline_label: baseline_spec},
            solvers=solvers,
            limits=limits,
            detection=["default" if workload.is_plain_cnf else "none"],
            budget=total,
            instance_sets=[InstanceSet({}, [{}], None, False, "")],
        )
        require_one_round(experiment)
        if workload.is_plain_cnf:
            workload.require_detectable(detection_seconds(limits), _FOR_PREPARING * total)

        required = list(singles) if named else list(singles)[:2]
        # The user's own list is ranked as it is, unless the baseline is theirs too.
        if not named or baseline is not None or workload.is_plain_cnf:
            required = list(dict.fromkeys([*required, baseline_label]))
        optional = [label for label in singles if label not in required]
        options = {tag: for_tag(use, named) for tag, use in workload.tags_to_vary().items()}

        job = _job(experiment, workload, kept / JOURNAL.name)
        setup = RaceSetup(races_of(experiment), experiment.detection[0], *solvers, size=None)
        cases, spent = workload.cases(job, _FOR_PREPARING * total)
        reporter = Reporter(progress or (lambda state: None))
        still_in: dict[str, list[str]] = {}

        def report() -> None:
            reporter.report(
                account.runs, account.spent, still_in or {"search": runner.race.contenders}
            )

        with race_budget(job, total, workers, report) as account:
            account.spent = spent
            runner = Runner(job, setup, cases, account)
            mixing = partial(find_mix, runner, options) if options else None
            search(runner, required, optional, seconds is None, mixing)
            trials = []
            if challenger := challenger_of(runner.race, baseline_label):
                still_in["confirmation"] = [challenger, baseline_label]
                trials = run_trials(runner, challenger, baseline_label)
    findings = Findings(runner, baseline_label, challenger, trials, account.spent, messages)
    return conclude(experiment, workload, findings)


def _baseline(
    given: Spec | None, workload: Workload, singles: Mapping[str, EncodingSpec]
) -> tuple[str, EncodingSpec]:
    usual = AsGiven.name if workload.is_plain_cnf else PysatDefault.name
    (label, spec), *more = labelled([usual if given is None else given]).items()
    if more:
        raise InputError(f"--baseline must be one encoding, but {given} stands for several")
    if singles.get(label, spec) != spec:
        raise InputError(f"the baseline and another encoding both have the label '{label}'")
    return label, spec


def _job(experiment: ExperimentConfig, workload: Workload, journal: Path) -> Job:
    """Runs that crashed in an earlier call are made again, since the cause may have passed."""
    in_memory = InMemoryExperiment(
        name=experiment.name,
        family=experiment.family,
        encodings=experiment.encodings,
        solvers=experiment.solvers,
        limits=experiment.limits,
        held=workload.family,
    )
    return Job(in_memory, current_context(retry_errors=True, journal=journal), journal)
