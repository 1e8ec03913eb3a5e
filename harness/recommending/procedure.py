"""The steps of a recommendation: check the options, race, conclude, and word the advice."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import nullcontext
from os import PathLike
from pathlib import Path
from typing import Any

from ...analysis.options import Options
from ...encoders.foreign.pysat_weighted import PysatDefault
from ...encoders.specs import Spec
from ...formula.errors import InputError
from ...optimisation.solving import SOLVER, collecting_warnings
from ...solvers.limits.scratch import scratch_folder
from ..config.choices import as_written
from ..config.experiment import ExperimentConfig, require_one_round
from ..config.recommendation import labelled, one_solver, positive_seconds, run_limits, worker_count
from ..planning.plan import races_of
from ..progress import Reporter, State
from ..racing.budget import Account
from ..racing.race import RaceSetup
from ..racing.workers import race_budget
from ..specs import EncodingSpec, InstanceSet
from . import wording
from .advice import Advice, RankedEncoding, Speedup
from .candidates import for_tag, single_encodings
from .conclusion import Conclusion, conclude, failure, require_evidence
from .formulas import FormulaWorkload, Source, as_list
from .program import UNTOUCHED, ProgramWorkload
from .search import Recommendation
from .workload import Workload, problem_of


def advise(
    problems: Source | Iterable[Source],
    program: str | None,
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
    limits = run_limits(total, seconds, reuses_runs=program is None)
    named, messages = labelled([] if encoding is None else encoding), []
    if program is not None and solver != SOLVER:
        raise InputError("--solver does not go with --program, which brings its own solver")
    solvers = one_solver(solver) if program is None else {}
    folder = scratch_folder() if results is None else nullcontext(Path(results).expanduser())
    with collecting_warnings(messages), folder as kept:
        given = as_list(problems)
        workload = (
            FormulaWorkload(given) if program is None else ProgramWorkload(program, given, limits)
        )
        singles = single_encodings(workload, named)
        kept_label, kept_spec = _baseline(baseline, workload, singles)
        experiment = ExperimentConfig(
            name="recommend",
            encodings=singles | {kept_label: kept_spec},
            solvers=solvers,
            limits=limits,
            detection=[workload.detection],
            budget=total,
            analysis=Options(time="all"),
            instance_sets=[InstanceSet({}, [{}], None, False, "")],
        )
        require_one_round(experiment)
        cases, measuring, spent = workload.prepare(experiment, kept)

        # The user's own list is ranked as it is, unless the baseline is theirs too.
        ranked = not named or baseline is not None or kept_label != PysatDefault.name
        ranked |= kept_label in singles
        required = list(singles) if named else list(singles)[:2]
        required = list(dict.fromkeys(required + [kept_label] * ranked))
        optional = [label for label in singles if label not in required]
        options = {tag: for_tag(use, named) for tag, use in workload.tags_to_vary().items()}

        setup = RaceSetup(races_of(experiment), workload.detection, "".join(solvers), size=None)
        account, reporter = Account(), Reporter(progress or (lambda state: None))
        race = Recommendation(
            setup, cases, limits.cpu_seconds, account, experiment.encodings, workload.refusal
        )

        def report() -> None:
            step = "confirmation" if race.rows and race.rows[-1].confirms else "search"
            reporter.report(spending.runs, spending.spent, {step: account.contenders})

        with race_budget(measuring, total, workers, report) as spending:
            spending.spent = spent
            spending.spend({account: race.recommend(required, optional, kept_label, options)})
    require_evidence(race, required, workload.noun)
    found = conclude(race, kept_label, ranked, len({*map(problem_of, cases)}))
    return _advice(race, found, workload, kept_label, setup.solver, messages, ranked)


def _baseline(
    given: Spec | None, workload: Workload, singles: Mapping[str, EncodingSpec]
) -> tuple[str, EncodingSpec]:
    (label, spec), *more = [workload.baseline] if given is None else labelled([given]).items()
    if more:
        raise InputError(f"--baseline must be one encoding, but {given} stands for several")
    if singles.get(label, spec) != spec:
        raise InputError(f"the baseline and another encoding both have the label '{label}'")
    return label, spec


def _advice(
    race: Recommendation,
    found: Conclusion,
    workload: Workload,
    baseline: str,
    solver: str,
    messages: list[str],
    ranks_baseline: bool,
) -> Advice:
    specs = {label: as_written(spec) for label, spec in race.encodings.items()}
    speedup = Speedup(specs[baseline])
    if found.advised == baseline:
        speedup = Speedup(specs[baseline], 1.0, 1.0, 1.0)
    elif found.gain:
        speedup = Speedup(specs[baseline], *found.gain.speedup[1:4])
    if crash := failure([row for row in race.rows if row.result.status == "error"]):
        messages.append(f"An encoding that crashed is not advised. One such run is {crash}")
    if cause := failure([row for row in race.rows if row.task.encoding == baseline]):
        messages += [f"The baseline did not run: {cause}"] * (found.gain is None)
    python, command = workload.usage(specs[found.advised], solver)
    lines = [] if found.advised == UNTOUCHED else filter(None, (python, command))
    paragraphs = [
        wording.evidence(race, found, workload, baseline),
        wording.verdict(race, found, workload.noun, baseline, solver),
        "\n".join(f"    {line}" for line in lines),
    ]
    return Advice(
        encoding=specs[found.advised],
        baseline=speedup,
        gain_shown=bool(found.gain and found.gain.shown and found.advised != baseline),
        ranking=[
            RankedEncoding(specs[label], str(each.verdict), each.factor, each.low, each.high)
            for label, each in found.standings.items()
            if label != baseline or ranks_baseline
        ],
        python=python,
        command=command,
        messages=tuple(dict.fromkeys(messages)),
        text="\n\n".join(filter(None, paragraphs)),
    )
