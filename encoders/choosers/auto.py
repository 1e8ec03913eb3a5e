"""`auto`: the encoding for someone who just wants the formula solved."""

from dataclasses import dataclass

from ...formula.problem import Problem
from ..apply import encode_prepared
from ..encoding import Prepared
from .smallest import SmallestPropagating
from .words import choices_in_words


@dataclass(frozen=True)
class Auto(SmallestPropagating):
    """For the shortest solving time: picks construction, order and tree from the whole problem."""

    name = "auto"
    adapts = True

    def prepare(self, problem: Problem) -> Prepared:
        encoded = encode_prepared(Prepared(problem, self))
        return Prepared(encoded, SmallestPropagating(), tuple(choices_in_words(problem, self)))
