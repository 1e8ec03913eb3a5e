"""A user's whole program as the work to be timed, with cardlab in the place of PySAT's encoders."""

import json
import os
import shlex
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from uuid import uuid4

from ...encoders.foreign.pysat_weighted import PysatDefault
from ...encoders.per_tag import PerTag, TagUse
from ...encoders.specs import Spec, as_python
from ...formula.errors import CardlabError, InputError
from ...instances.family import Case
from ...programs.excerpt import ending
from ...programs.template import CommandTemplate
from ...solvers.limits.limited import Finished
from ...solvers.limits.program import Program, run_limited
from ...solvers.limits.scratch import scratch_folder
from ...solvers.solver import status_at
from ..config.choices import as_written
from ..config.experiment import ExperimentConfig
from ..measuring.journal import cpu_clock
from ..measuring.rows import RunResult
from ..racing.workers import Measuring
from ..specs import EncodingSpec, RunLimits, Task
from .workload import RaceInputs, Workload

UNTOUCHED = "untouched"
_STARTUP = Path(__file__).with_name("startup")
_ANSWERS = {0: "sat", 10: "sat", 20: "unsat"}  # by exit code. A plain 0 only says that it finished
_MOST_PROBES = 3  # inputs, before a program is said never to call the encoders
_LAST_LINES = 12  # of the output of a program that failed


class ProgramWorkload(Workload):
    """Its runs are never kept, since nothing tells when the program or what it reads changes."""

    noun = "input"
    baseline = UNTOUCHED, EncodingSpec(PysatDefault.name, {})

    def __init__(self, command: str, inputs: Iterable[object], limits: RunLimits) -> None:
        self._template, self._limits = CommandTemplate(command, Path(), ["input"]), limits
        self._inputs = list(dict.fromkeys(map(str, inputs)))
        if not self._template.words:
            raise InputError("--program is empty; give a command such as 'python mine.py {input}'")
        if bool(self._inputs) != bool(self._template.placeholders):
            fault = "has no {input} for" if self._inputs else "has {input}, so give one or more"
            raise InputError(f"--program {fault} further arguments")
        self._executable = self._template.program("put it on the PATH, or give its path")
        started, self._literals = cpu_clock(), self._probe()
        self._spent = cpu_clock() - started
        self.shapes = self.shared_shapes = set(self._literals)

    def _probe(self) -> Counter[str]:
        """The literals of each shape in the calls that `install` would change."""
        named = False
        for value in self._inputs[:_MOST_PROBES] or [""]:
            with scratch_folder() as folder:
                (path := folder / "calls").touch()
                done = self._run(value, self._limits, {"calls": str(path)})
                calls = [json.loads(line) for line in path.read_text().split("\n")[:-1]]
            if python := next((call["python"] for call in calls if "python" in call), None):
                raise InputError(f"the program's Python, {python}, cannot import cardlab.dropin")
            if not done.usage.reached and done.value not in _ANSWERS:
                output = "\n".join(done.log.rstrip().splitlines()[-_LAST_LINES:])
                cause = done.error or ending(done.value or 0)
                raise CardlabError(f"`{self._line(value)}` {cause}" + f":\n{output}" * bool(output))
            literals, named = Counter[str](), named or bool(calls)
            for call in calls:
                literals[call["shape"]] += call["n"] * (not call["named"])
            if +literals:
                return +literals
            if done.usage.reached and not named:
                raise InputError(
                    f"`{self._line(value)}` reached its limit before it called PySAT's CardEnc or "
                    "PBEnc; raise --seconds and --budget, or give smaller inputs"
                )
        if named:
            raise InputError(
                "each of the program's calls of CardEnc and PBEnc names its encoding, which "
                "cardlab leaves alone; remove their `encoding=` arguments"
            )
        raise InputError(
            "the program never calls PySAT's CardEnc or PBEnc, so no encoding can change its time "
            "(calls cannot be seen if Python is started with -I, -E or -S)"
        )

    def _line(self, value: str) -> str:
        return shlex.join([self._template.words[0], *self._template.arguments({"input": value})])

    def _run(self, value: str, limits: RunLimits, order: dict[str, object]) -> Finished[int]:
        """`order` is for startup/sitecustomize.py. Without one, the program is left untouched."""
        environment = dict(os.environ)
        if order:
            paths = filter(None, [str(_STARTUP), environment.get("PYTHONPATH")])
            environment |= {
                "PYTHONPATH": os.pathsep.join(paths),
                "CARDLAB_ORDER": json.dumps(order),
            }
        arguments = [str(self._executable), *self._template.arguments({"input": value})]
        return run_limited(Program(arguments, Path.cwd(), environment), limits, lambda _: None)

    def prepare(self, experiment: ExperimentConfig, folder: Path) -> RaceInputs:
        def measure(task: Task, cpu_seconds: float) -> RunResult:
            spec, started = as_written(experiment.encodings[task.encoding]), cpu_clock()
            order: dict[str, object] = {} if task.encoding == UNTOUCHED else {"install": spec}
            done = self._run(task.case.source["input"], self._limits.lowered(cpu_seconds), order)
            status, detail = _ANSWERS.get(-1 if done.value is None else done.value), ""
            if done.usage.reached:
                status = status_at(done.usage.reached)
            elif status is None:
                status = "error"
                detail = done.error or f"{ending(done.value or 0)}: {done.complaint}"
            costs = {uuid4().hex: max(cpu_clock() - started, done.usage.cpu_seconds)}
            used = done.usage.cpu_seconds
            return RunResult(status, detail, cpu_seconds=used, answer=status, costs=costs)

        values = self._inputs or [""]
        cases = [Case(each or "the program", {}, source={"input": each}) for each in values]
        return RaceInputs(cases, Measuring(measure, experiment.encodings), self._spent)

    def tags_to_vary(self) -> dict[str, TagUse]:
        shapes = [shape for shape, _ in self._literals.most_common() if len(self._literals) > 1]
        return {shape: TagUse(1, shape == "weighted", shape == "at-most-one") for shape in shapes}

    def usage(self, spec: Spec, solver: str) -> tuple[str, str | None]:
        if isinstance(spec, dict) and spec["name"] == PerTag.name:
            spec = spec["tags"] | {"otherwise": spec["otherwise"]}
        argument = "" if spec == "auto" else as_python(spec)
        return f"import cardlab.dropin; cardlab.dropin.install({argument})", None

    def remarks(self) -> list[str]:
        return ["A time is the CPU time of the whole program, with its imports."]
