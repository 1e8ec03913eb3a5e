"""The best model and bound that the searches have sent so far, and the answer that they give."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from ..formula.objective import violations
from ..formula.problem import Problem
from .search import BoundEvent, Event, FailureEvent, MessageEvent, ModelEvent, WrongAnswerError

_WRONG = "the solver or the encoding is wrong"


@dataclass(frozen=True)
class Answer:
    """What `cardlab.solve` found. The model has been checked against the problem."""

    status: Literal["optimal", "sat", "unsat", "unknown"] = "unknown"
    model: list[int] | None = field(default=None, repr=False)  # a literal for each variable
    cost: int | None = None  # the objective's value in that model
    bound: int | None = None  # the optimum is at least this; when maximising, at most this
    failure: str | None = None  # why a search ended early, if no other one proved the answer
    messages: tuple[str, ...] = field(default=(), repr=False)  # such as what `auto` chose


class Incumbent:
    """Checks every event against the user's problem. `answer` is valid at every moment."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._cost, self._bound = math.inf, 0.0  # in the units of `violations`
        self.error: Exception | None = None
        self.answer = Answer(bound=self._value(0))

    def receive(self, event: Event) -> bool:
        """Returns whether the searches should end, with a proof or with a fatal failure."""
        answer = self.answer
        match event:
            case MessageEvent(text) if text not in answer.messages:
                self.answer = replace(answer, messages=(*answer.messages, text))
            case FailureEvent(error, fatal):
                if fatal or self.error is None:
                    self.error = error
                # After a fatal failure only the model counts, because only that was checked.
                bound = None if fatal else answer.bound
                self.answer = replace(answer, bound=bound, failure=str(self.error))
                return fatal
            case ModelEvent(model):
                if fault := self._problem.violation(model):
                    return self._refuse(fault)
                if (cost := violations(self._problem, model)) < self._cost:
                    variables = np.arange(1, len(model))
                    literals = np.where(model[1:], variables, -variables).tolist()
                    self._cost, value = cost, self._value(cost)
                    self.answer = replace(answer, status="sat", model=literals, cost=value)
            case BoundEvent(least) if least > self._bound:
                self._bound = least
                if least <= self._cost:
                    self.answer = replace(answer, bound=self._value(least))
        if self._bound > self._cost:
            return self._refuse("a search missed a model")
        if self._bound == self._cost:
            found = "sat" if self._problem.objective is None else "optimal"
            status = "unsat" if self.answer.model is None else found
            self.answer = replace(self.answer, status=status, failure=None)
        return self._bound == self._cost

    def _refuse(self, fault: str) -> bool:
        return self.receive(FailureEvent(WrongAnswerError(f"{_WRONG}: {fault}"), fatal=True))

    def _value(self, count: float) -> int | None:
        """The value of the user's objective, from a value of `violations`."""
        if (objective := self._problem.objective) is None or count == math.inf:
            return None
        return objective.value(objective.offset + objective.weight * int(count))
