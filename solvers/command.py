"""Any program as a solver."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..formula.errors import InputError
from ..formula.formats.files import write_problem
from ..formula.formats.opb.labels import untagged
from ..formula.problem import Problem
from ..programs.digests import digest, file_digest
from ..programs.excerpt import with_complaint
from ..programs.template import HOW_TO_GET, CommandTemplate
from .limits.program import Program, run_limited
from .limits.scratch import require_room, scratch_folder
from .output import SolverOutput
from .proof import ProofChecker
from .solver import LARGEST_BUDGET, Limits, Outcome, Solver, within_limits

_FORMATS = ("cnf", "knf", "opb", "opb-old")


class CommandSolver(Solver):
    how_to_get = HOW_TO_GET

    def __init__(
        self,
        command: str | Sequence[str],
        folder: Path,
        checker: ProofChecker | None = None,
        files: Sequence[str] = (),
    ) -> None:
        template = CommandTemplate(command, folder, (*_FORMATS, "proof", "result", "conflicts"))
        formats = template.placeholders.intersection(_FORMATS)
        if len(formats) != 1:
            raise InputError(
                "a command is a program and its arguments, with one of {cnf}, {knf}, {opb} and "
                "{opb-old} for the formula, as in 'kissat -q {cnf}'"
            )
        if checker and "proof" not in template.placeholders:
            raise InputError("check_proof needs a command that writes a DRAT proof to {proof}")
        self.template, self.format = template, formats.pop()
        self.name = Path(template.words[0]).name
        self.takes_constraints = self.takes_guards = self.format != "cnf"
        self.takes_weights = self.format.startswith("opb")
        self.takes_budget = "conflicts" in template.placeholders
        self._checker = checker
        self._files = list(map(template.path, files))

    def program(self) -> Path:
        return self.template.program(self.how_to_get)

    def release(self) -> str:
        """The name and, where it can be had, the version number."""
        return self.name

    def arguments(self, values: dict[str, object], limits: Limits) -> list[str]:
        return self.template.arguments(values)

    def version(self) -> str:
        identity = self.identity()
        if self._checker:
            self._checker.require()
        return f"{self.release()} (digest {identity[:12]})"

    def identity(self) -> str:
        contents = [file_digest(file) for file in (self.program(), *self._files)]
        checking = self._checker and self._checker.seconds
        return digest("command", contents, self.template.contents(), checking)

    def run(self, problem: Problem, limits: Limits) -> Outcome:
        self.require_support(limits, bool(problem.constraints))
        with scratch_folder() as folder:
            outcome = self._run(problem, limits, folder)
            if outcome.status == "error" or (folder / "result").exists():
                require_room(folder)
            if self._checker:
                return self._checker.checked(outcome, problem, folder / "proof.drat", limits)
            return outcome

    def _run(self, problem: Problem, limits: Limits, folder: Path) -> Outcome:
        executable, kind = str(self.program()), self.format
        formula, result = folder / f"formula.{kind.removesuffix('-old')}", folder / "result"
        write_problem(self.accepted_form(untagged(problem)), formula, kind)
        values = {
            kind: formula,
            "result": result,
            "proof": folder / "proof.drat" if self._checker else os.devnull,
            "conflicts": LARGEST_BUDGET if limits.conflicts is None else limits.conflicts,
        }
        program = Program(
            [executable, *self.arguments(values, limits)],
            self.template.folder,
            {**os.environ, "TMPDIR": str(folder)},
        )
        output = SolverOutput(problem.cnf.num_variables)
        finished = run_limited(program, limits, output.read)
        output.finish()
        status, flaw = None, finished.error
        if finished.value is not None:
            if result.is_file():
                output.read_file(result)
            status, flaw = output.status(finished.value)
            if status is None:
                flaw = with_complaint(flaw, finished.complaint)
            if kind == "opb" and re.search(r"\bline:? 1\b|intsize|#equal", flaw):
                flaw += "; if it needs the older OPB header, write {opb-old} for {opb}"
        outcome = Outcome(
            "error", finished.usage, statistics=output.statistics(), detail=flaw, log=finished.log
        )
        if (loading := output.load_seconds()) is not None and status:
            total = finished.usage.cpu_seconds
            loading = min(loading, total)  # programs round it
            outcome = replace(outcome, load_seconds=loading, solve_seconds=total - loading)
        if status == "sat" or status == "unsat":
            model = output.model() if status == "sat" else None
            outcome = replace(outcome, status=status, model=model)
        outcome = within_limits(outcome, limits, status == "unknown", output.most_conflicts())
        if status == "unknown" and outcome.status == "error":
            return replace(outcome, detail=with_complaint(outcome.detail, finished.complaint))
        return outcome
