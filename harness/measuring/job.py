"""What all the runs of one job share: the experiment, its solvers and the journal."""

from pathlib import Path

from ...solvers.catalogue import make_solver
from ...solvers.solver import Solver
from ..specs import Context, ExperimentSpec, SolverSpec, Task
from ..storage import JOURNAL, digest
from .building import Built, HashedInstance, build_under_limits, family_of, preload
from .journal import Journal


class ConfiguredSolver:
    """A solver as it is on this machine now, which may differ from when the plan was made."""

    def __init__(self, planned: SolverSpec) -> None:
        self.solver: Solver = make_solver(planned.spec, Path(planned.folder))
        self.identity = self.solver.identity()
        same = self.identity == planned.identity
        self.version = planned.version if same else self.solver.version()


class Job:
    def __init__(
        self, experiment: ExperimentSpec, context: Context, journal: Path = JOURNAL
    ) -> None:
        preload(experiment.encodings.values())
        if experiment.family_file:
            family_of(experiment)  # loads the file once, for all the children
        self.experiment, self.limits, self.context = experiment, experiment.limits, context
        self.solvers = {name: ConfiguredSolver(spec) for name, spec in experiment.solvers.items()}
        self.journal = Journal(
            journal, experiment.measured_after, context.retry_errors_before, context.version
        )
        self._last: HashedInstance | None = None

    def build(self, task: Task, size_only: bool) -> tuple[Built, str]:
        """The formula and its log. Runs in a row often share their instance, so that is kept."""
        last = self._last if self._last and self._last.case == task.case else None
        self._last = None
        built, log = build_under_limits(self.experiment, task, size_only, last)
        self._last = built.made
        return built, log

    def formula_key(self, task: Task, *more: object) -> str:
        """A digest of all that determines the task's formula, including cardlab's own code."""
        experiment, context = self.experiment, self.context
        instance = experiment.family, experiment.family_digest, task.case, task.repetition
        encoding = experiment.encodings[task.encoding], task.detection, experiment.max_k
        return digest(context.code, context.libraries, repr((instance, encoding, more)))

    def cell(self, task: Task) -> str:
        """Tells apart the instances and encodings whose formulas may be the same."""
        encoding = self.experiment.encodings[task.encoding]
        return digest(task.case.name, encoding.name, encoding.parameters, task.detection)

    def recipe(self, task: Task) -> str:
        """As `cell`, but it also changes with a user's code. An upgrade leaves it as it is."""
        encoding = self.experiment.encodings[task.encoding]
        return digest(task.case.name, encoding.identity, task.detection, task.repetition)
