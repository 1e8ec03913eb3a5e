"""A program as an encoding: it gets the whole problem as OPB, and gives DIMACS CNF."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...formula.cnf import Formula, Literals
from ...formula.errors import InputError, UnsupportedError, unknown, warn
from ...formula.problem import Problem, Weights
from ...programs.digests import digest, file_digest
from ...programs.template import CommandTemplate, as_truth, as_word, as_words
from ..encoding import Prepared, Size
from ..parts.copies import add_copies
from ..weighted.base import Weighted, WeightedShape
from ..weighted.draft import Draft
from .base import Foreign, adopt
from .helper_modules import imported_files
from .translation import OPB_DIALECTS, program_name, translated

_KEYS = ("command", "same_variables", "files", "folder")


@dataclass(frozen=True)
class External(Foreign, Weighted):
    adapts = True
    propagation_known = False

    label: str
    template: CommandTemplate = field(compare=False)
    identity: str  # a digest of the command and of every file that it is known to depend on
    same_variables: bool = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", self.label)
        object.__setattr__(self, "source", program_name(self.template))
        object.__setattr__(self, "keeps_variables", self.same_variables)

    def checked_against(self, problem: Problem) -> "External":
        if not self.same_variables:
            raise UnsupportedError(
                f"{self.name} has `same_variables: false`, so cardlab cannot tell which variables "
                "of its formula are the problem's; it can only encode a whole decision problem"
            )
        return self

    def prepare(self, problem: Problem) -> Prepared:
        cnf = translated(problem, self.template, self.same_variables)
        if self.same_variables:
            return Prepared(replace(problem, cnf=cnf, constraints=[]), self)
        if problem.objective is not None:
            warn(f"{self.name} renumbers the variables, so the objective is left out")
        return Prepared(Problem(cnf), self)

    def __str__(self) -> str:
        return self.name

    # The rest serves a single constraint, which the program gets as a problem of its own.

    @property
    def shares_weighted_bounds(self) -> bool:
        return True

    def _alone(self, n: int, lower: int, upper: int, weights: Weights | None = None) -> Formula:
        problem = Problem()
        problem.between(problem.cnf.fresh(n), lower, upper, weights=weights)
        self.checked_against(problem)
        return translated(problem, self.template, same_variables=True)

    def build(self, n: int, k: int) -> Formula:
        return self._alone(n, 0, k)

    def between(self, cnf: Formula, x: Literals, lower: int, upper: int) -> None:
        add_copies(cnf, self._alone(len(x), lower, upper), x[None])

    def between_size(self, n: int, lower: int, upper: int) -> Size:
        built = self._alone(n, lower, upper)
        return Size(built.num_clauses, built.num_variables - n)

    def weighted_at_most(self, draft: Draft, weights: Weights, k: int) -> None:
        self.add_weighted(draft, WeightedShape(weights, 0, k))

    def add_weighted(self, draft: Draft, shape: WeightedShape) -> None:
        adopt(draft, self._alone(len(shape.weights), shape.lower, shape.upper, shape.weights))


def external_encoding(name: str, entry: Mapping[str, object]) -> External:
    """Check the entry and find the program, without starting it."""
    for key in entry:
        if key not in _KEYS:
            raise unknown("key of an encoding with a command", key, _KEYS)
    folder = Path(as_word("folder", entry.get("folder", ".")))
    template = CommandTemplate(entry["command"], folder, (*OPB_DIALECTS, "cnf"))
    if len(template.placeholders.intersection(OPB_DIALECTS)) != 1:
        raise InputError(
            "the command of an encoding needs {opb} for the problem, as in './rival {opb} {cnf}'; "
            "without {cnf}, it prints the formula"
        )
    same = as_truth("same_variables", entry.get("same_variables", True))
    files = [template.program(), *map(template.path, as_words("files", entry.get("files", [])))]
    for script in (template.path(word) for word in template.words if word.endswith(".py")):
        if script.is_file():
            files += imported_files(script)
        elif template.words[0] == sys.executable:
            raise InputError(f"the script {script} is missing")
    identity = digest([*map(file_digest, files)], template.contents())
    return External(name or Path(program_name(template)).stem, template, identity, same)
