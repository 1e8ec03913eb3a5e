"""What a search is, and the events that it sends to its parent process."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from ..encoders.encoding import Encoding
from ..encoders.parts.counting import Counting
from ..formula.cnf import Model
from ..formula.errors import CardlabError
from ..formula.objective import violations
from ..formula.problem import Problem
from ..solvers.solver import Solver


class WrongAnswerError(CardlabError):
    """A model or a bound contradicts the problem, so the solver or the encoding is wrong."""


@dataclass(frozen=True, eq=False)
class ModelEvent:
    model: Model  # over the variables of the user's problem


@dataclass(frozen=True)
class BoundEvent:
    """A lower bound on `violations` for all models. Infinity means that there is no model."""

    least: float


@dataclass(frozen=True)
class MessageEvent:
    text: str  # for the user, such as what `auto` chose


@dataclass(frozen=True)
class FailureEvent:
    """The search has ended early. If it is `fatal`, no other search is trusted to go on."""

    error: Exception
    fatal: bool = False


Event: TypeAlias = ModelEvent | BoundEvent | MessageEvent | FailureEvent


class SearchReporter:
    """Sends a search's events to its parent: only the models and bounds that beat earlier ones.

    `complete` extends a model with values for the variables that detection removed.
    """

    def __init__(
        self,
        problem: Problem,
        send: Callable[[Event], object],
        complete: Callable[[Model], Model] = lambda model: model,
    ) -> None:
        self._problem, self._send, self._complete = problem, send, complete
        self._best_cost, self._best_bound = math.inf, 0.0

    def model(self, model: Model) -> None:
        model = model[: self._problem.cnf.num_variables + 1]
        if (cost := violations(self._problem, model)) < self._best_cost:
            self._best_cost = cost
            self._send(ModelEvent(self._complete(model)))

    def bound(self, least: float) -> None:
        if least > self._best_bound:
            self._best_bound = least
            self._send(BoundEvent(least))

    def message(self, text: str) -> None:
        self._send(MessageEvent(text))

    def finish(self) -> None:
        """The search has returned, which proves that no model beats its best."""
        self.bound(self._best_cost)


@dataclass(frozen=True)
class SearchSettings:
    solver: Solver
    rc2_solver: Solver
    encoding: Encoding  # for the constraints, and for bounds on the objective
    counter: Counting | None  # for an unweighted objective: one counter serves all its bounds


# A search reports models and bounds as it finds them. It returns once it has reported an optimal
# model, or has proved that there is no model. Without an objective, every model is optimal.
Search: TypeAlias = Callable[[Problem, SearchSettings, SearchReporter], None]
