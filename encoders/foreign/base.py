"""The base class of encodings whose clauses come from PySAT, a user's file or a program."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import lru_cache

from ...formula.cnf import Formula, Literals
from ..encoding import Encoding, Size
from ..parts.copies import add_copies
from ..weighted.draft import Draft


@dataclass(frozen=True)
class Foreign(Encoding):
    counted_by_building = True

    @abstractmethod
    def build(self, n: int, k: int) -> Formula:
        """At most k of the variables 1..n."""

    def at_most(self, cnf: Formula, x: Literals, k: int) -> None:
        add_copies(cnf, self.build(len(x), k), x[None])

    def at_most_size(self, n: int, k: int) -> Size:
        return _counted(self, n, k)


def adopt(draft: Draft, built: Formula) -> None:
    """Give an empty draft the clauses that were built elsewhere over its inputs."""
    if draft.takes(built.num_clauses, built.num_variables - len(draft.x)):
        draft.cnf = built


# Only sizes are cached. Cached clauses would make the measured encoding time too short.
@lru_cache(maxsize=4096)
def _counted(encoding: Foreign, n: int, k: int) -> Size:
    built = encoding.build(n, k)
    return Size(built.num_clauses, built.num_variables - n)
