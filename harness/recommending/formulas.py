"""The user's problems, and the instances that `recommend` makes of them."""

import json
import shlex
import time
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TypeAlias, cast

from ...detection.detect import detect
from ...encoders.catalogue import resolve
from ...encoders.foreign.pysat_weighted import PysatDefault
from ...encoders.native import AsGiven, Native
from ...encoders.per_tag import PerTag, TagUse, tags_in_use
from ...encoders.specs import Spec, as_option, as_python
from ...formula.cnf import Formula
from ...formula.errors import InputError, UnsupportedError
from ...formula.objective import linearised
from ...formula.problem import Objective, Problem
from ...instances.family import Case, Family, Instance
from ...instances.files import by_name
from ...optimisation.solving import SOLVER, problem_from, solve
from ..config.experiment import ExperimentConfig
from ..config.recommendation import labelled
from ..measuring.building import InMemoryExperiment, detection_seconds, encoding_of
from ..measuring.hashing import problem_hash
from ..measuring.job import Job
from ..measuring.journal import cpu_clock
from ..measuring.records import JournalRecord
from ..planning.plan import current_context
from ..racing.workers import Measuring
from ..specs import EncodingSpec
from ..storage import JOURNAL, digest
from .workload import RaceInputs, Workload

Source: TypeAlias = Problem | Formula | str | PathLike[str]

_MOST_TAGS = 8  # that get an encoding of their own
_BOUNDS_PER_OBJECTIVE = 3  # the last ones, which take most of a search's time
_FOR_PREPARING = 0.2  # the share of the budget for bounds on objectives, or for a first detection
_FINAL = ("optimal", "unsat")


def as_list(sources: Source | Iterable[Source]) -> list[Source]:
    single = isinstance(sources, Problem | Formula | str) or not isinstance(sources, Iterable)
    return [cast("Source", sources)] if single else list(cast("Iterable[Source]", sources))


class FormulaWorkload(Workload):
    """The problems stay in memory, where the forked workers find them."""

    def __init__(self, given: list[Source]) -> None:
        files = by_name(Path(each) for each in given if isinstance(each, str | PathLike))
        self.first_file = next(iter(files.values()), None)
        self.problems = {name: problem_from(path) for name, path in files.items()}
        for number, each in enumerate(given, 1):
            if not isinstance(each, str | PathLike):
                self.problems[f"problem {number}"] = problem_from(each)
        if not self.problems:
            raise InputError("there is nothing to recommend for; give at least one problem or file")
        self.noun = "file" if len(files) == len(self.problems) else "problem"
        self.family = Family("files", {}, self._build, comes_encoded=True, keeps_numbering=True)

        problems = self.problems.values()
        objectives = [each.objective for each in problems if each.objective is not None]
        shapes = [{each.shape_tag for each in problem.constraints} for problem in problems]
        self.optimising = bool(objectives)
        self.is_plain_cnf = not objectives and not any(shapes)
        self.shared_shapes = set.intersection(*shapes)
        # The shape tags of all that gets encoded, including the bounds on objectives.
        self.shapes = set.union(*shapes)
        self.shapes |= {"weighted" if each.is_weighted else "cardinality" for each in objectives}
        self.detection = "default" if self.is_plain_cnf else "none"
        (self.baseline,) = labelled(
            AsGiven.name if self.is_plain_cnf else PysatDefault.name
        ).items()
        self._cases: list[Case] = []

    def prepare(self, experiment: ExperimentConfig, folder: Path) -> RaceInputs:
        """Runs that crashed in an earlier call are made again, since the cause may have passed."""
        seconds, journal = _FOR_PREPARING * (experiment.budget or 0), folder / JOURNAL.name
        if self.is_plain_cnf:
            self.require_detectable(detection_seconds(experiment.limits), seconds)
        in_memory = InMemoryExperiment(
            name=experiment.name,
            family=self.family.name,
            encodings=experiment.encodings,
            solvers=experiment.solvers,
            limits=experiment.limits,
            held=self.family,
        )
        job = Job(in_memory, current_context(retry_errors=True, journal=journal), journal)
        self._cases, spent = self.cases(job, seconds)
        return RaceInputs(self._cases, Measuring.of(job), spent)

    def refusal(self, spec: EncodingSpec) -> str:
        encoding = encoding_of(spec).unordered
        if isinstance(encoding, Native | AsGiven):
            return ""
        mix = encoding if isinstance(encoding, PerTag) else PerTag((), encoding)
        for case in self._cases:
            try:
                mix._labelled(self._build(case).problem)
            except UnsupportedError as error:
                return f"{case.name}, {error}"
        return ""

    def remarks(self) -> list[str]:
        found = ["A time covers encoding and solving."]
        if self.is_plain_cnf:
            found.append("Except for as-given, it also covers detecting the constraints.")
        if any("bound" in case.source for case in self._cases):
            found.append(
                "Each run asked for a model within one bound on the objective. `solve` also tries "
                "RC2, which encodes no such bound, so its whole run may gain less."
            )
        elif self.optimising:
            found.append("No model was found that bounds an objective, so those are left out.")
        return found

    def usage(self, spec: Spec, solver: str) -> tuple[str, str | None]:
        """The command is for the first file."""
        encoding, option = resolve(spec).unordered, ["--encoding", as_option(spec)]
        detects = self.is_plain_cnf and not isinstance(encoding, AsGiven)
        if self.optimising or isinstance(encoding, Native | AsGiven):
            own = solver != SOLVER or detects
            more = f", solver={as_python(solver)}" * own + ", detect=True" * detects
            python = f"answer = cardlab.solve(problem, encoding={as_python(spec)}{more})"
            verb, options = "solve", [*["--detect"] * detects, *option, *["--solver", solver] * own]
        else:
            problem = (
                "cardlab.detect(problem, drop_encodings=True).problem" if detects else "problem"
            )
            python = f"formula = cardlab.encode({problem}, {as_python(spec)})"
            verb, options = "encode", [*["--detect"] * detects, *option, "-o", "encoded.cnf"]
        if self.first_file is None:
            return python, None
        file = str(self.first_file)
        return python, shlex.join(["cardlab", verb, "./" * file.startswith("-") + file, *options])

    def tags_to_vary(self) -> dict[str, TagUse]:
        """The tags that every problem has, most used first. None if there is only one kind."""
        uses = [tags_in_use(problem) for problem in self.problems.values()]
        if len({tag for own in uses for tag in own}) + self.optimising < 2:
            return {}
        literals = Counter[str]()
        for problem in self.problems.values():
            for each in problem.constraints:
                literals[each.tag or each.shape_tag] += len(each.literals)
        shared = [tag for tag, _ in literals.most_common() if all(tag in own for own in uses)]
        return {
            tag: TagUse(
                sum(own[tag].constraints for own in uses),
                any(own[tag].weighted for own in uses),
                all(own[tag].at_most_one for own in uses),
            )
            for tag in shared[:_MOST_TAGS]
        }

    def require_detectable(self, seconds_each: float, seconds: float) -> None:
        """Raise if detection finds no constraint in any problem. If it is slow, the race tells."""
        deadline, complete = time.process_time() + seconds, True
        for problem in self.problems.values():
            if time.process_time() > deadline:
                return
            found = detect(problem, seconds=seconds_each, drop_encodings=True)
            if found.constraints:
                return
            complete &= found.complete
        outcome = "none in their clauses, so keep them as they are"
        if not complete:
            outcome = f"none in {seconds_each:g} s; raise --seconds to let it look longer"
        raise InputError(f"these {self.noun}s hold no constraints, and detection found {outcome}")

    def cases(self, job: Job, seconds: float) -> tuple[list[Case], float]:
        """The instances, and the CPU time spent on finding bounds, which is `seconds` at most.

        A problem with an objective gives one instance for each of a few bounds on it.
        """
        cases, spent = [], 0.0
        seconds_each = min(job.limits.cpu_seconds, seconds / len(self.problems))
        for name, problem in self.problems.items():
            source, bounds = {"content": _content(problem)}, []
            if problem.objective is not None:
                key = digest("bounds", source)
                record = _recorded_bounds(job, key, problem, seconds_each)
                bounds, spent = json.loads(record.detail), spent + min(record.cost, seconds_each)
            cases += [
                Case(f"{name} cost<={bound}", {"paths": name}, name, source | {"bound": bound})
                for bound in bounds
            ] or [Case(name, {"paths": name}, source=source)]
        return cases, spent

    def _build(self, case: Case) -> Instance:
        problem = self.problems[case.parameters["paths"]]
        if "bound" in case.source:
            problem = linearised(problem)
            objective = problem.objective or Objective()
            most = (case.source["bound"] - objective.offset) // objective.weight
            problem.at_most(objective.literals, most, weights=objective.weights)
        return Instance(replace(problem, objective=None))


def _content(problem: Problem) -> str:
    """A digest of all that decides the problem's formulas."""
    linear = linearised(problem)
    objective = linear.objective or Objective()
    numbers = objective.offset, objective.weight, *(objective.weights or ())
    tags = [each.tag for each in problem.constraints]
    named = [note.variables for note in problem.notes]  # detection keeps these
    literals = objective.literals.tolist()
    return digest(problem_hash(linear), tags, named, literals, list(map(hex, numbers)))


def _recorded_bounds(job: Job, key: str, problem: Problem, seconds: float) -> JournalRecord:
    """How far a search gets depends on the clock, so the journal keeps the bounds for next time."""
    for record in job.journal.find(JournalRecord, key):
        long_enough = record.status != "error" and record.limits.cpu_seconds >= seconds
        if record.status in _FINAL or long_enough:
            return record
    objective, started, values = problem.objective or Objective(), cpu_clock(), []
    deadline = time.monotonic() + seconds
    answer = solve(
        problem,
        seconds=seconds,
        algorithm="strengthening",
        progress=lambda answer: values.append(answer.cost),
    )
    status = "error" if answer.failure else answer.status
    if status not in (*_FINAL, "error") and time.monotonic() < deadline:
        raise KeyboardInterrupt  # `solve` caught one, and returned early
    # `Objective.value` only changes the sign, so it also turns a value back into a cost.
    costs = [objective.value(value) for value in dict.fromkeys(values) if value is not None]
    if answer.status == "optimal" and costs[-1] > objective.offset:
        costs.append(costs[-1] - objective.weight)  # the proof that no model is better
    record = JournalRecord(status=status, detail=json.dumps(costs[-_BOUNDS_PER_OBJECTIVE:]))
    return job.journal.add(key, record, replace(job.limits, cpu_seconds=seconds), started)
