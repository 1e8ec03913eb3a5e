"""No encoding at all: `native`, the "SMT" column of Asín et al. (2011), and `as-given`."""

from dataclasses import dataclass

from ..formula.cnf import Formula, Literals
from ..formula.errors import UnsupportedError
from ..formula.problem import Problem
from .encoding import Encoding, Prepared, Size

NO_CLAUSES = "native gives no clauses: it leaves constraints to a solver that takes them"
_ONLY_CLAUSES = "as-given leaves plain CNF as it is, and cannot encode constraints"


@dataclass(frozen=True)
class Native(Encoding):
    """Leaves the constraints to a solver that takes them, such as MiniCard or Gluecard."""

    name = "native"
    source = "Asín et al. 2011"

    def at_most(self, cnf: Formula, x: Literals, k: int) -> None:
        raise UnsupportedError(NO_CLAUSES)

    def at_most_size(self, n: int, k: int) -> Size:
        raise UnsupportedError(NO_CLAUSES)


@dataclass(frozen=True)
class AsGiven(Encoding):
    """Stands for a plain CNF file as it is, in a race against new encodings of its constraints."""

    name = "as-given"
    source = "the input"

    def prepare(self, problem: Problem) -> Prepared:
        if problem.constraints:
            raise UnsupportedError(_ONLY_CLAUSES)
        return Prepared(problem, self)

    def at_most(self, cnf: Formula, x: Literals, k: int) -> None:
        raise UnsupportedError(_ONLY_CLAUSES)

    def at_most_size(self, n: int, k: int) -> Size:
        raise UnsupportedError(_ONLY_CLAUSES)
