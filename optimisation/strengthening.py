"""Optimisation by incremental strengthening (Asín et al. 2011)."""

from collections.abc import Callable, Iterator

from ..encoders.memory import BYTES_PER_CLAUSE, require_room
from ..encoders.native import Native
from ..encoders.parts.counting import Counting
from ..formula.cnf import Formula, Literals, Model
from ..formula.errors import CardlabError
from ..formula.objective import linearised, violations
from ..formula.problem import Objective, Problem, Weights
from .search import SearchReporter, SearchSettings
from .session import Session, open_session


def strengthening(problem: Problem, settings: SearchSettings, reporter: SearchReporter) -> None:
    for model in improving_models(problem, settings, reporter.message):
        reporter.model(model)


def improving_models(
    problem: Problem, settings: SearchSettings, tell: Callable[[str], object] | None
) -> Iterator[Model]:
    """Models of falling cost, of which the last is optimal. After each, the bound is tightened.

    With a counter, an unweighted objective is counted once, up to the cost of the first model.
    Each further bound is then one unit clause. Without a counter, each bound is encoded anew.
    """
    linear, session = linearised(problem), open_session(settings.solver, settings.encoding)
    session.add(linear, tell)
    objective = linear.objective or Objective()
    tighten = _tightener(session, objective, settings.counter)
    best = sum(objective.all_weights) + 1
    while (model := session.solve()) is not None:
        if (cost := violations(problem, model)) >= best:
            raise CardlabError("the solver's model breaks the bound on the objective")
        best = cost
        yield model
        if not best:
            return
        tighten(best - 1)


def _tightener(
    session: Session, objective: Objective, counter: Counting | None
) -> Callable[[int], None]:
    if objective.weights and not isinstance(session.encoding.unordered, Native):
        return _WeightedBound(session, objective.literals, objective.weights).tighten
    if counter and not objective.weights:
        return _CountedBound(session, objective.literals, counter).tighten
    return lambda k: session.add_at_most(objective.literals, k, objective.weights)


class _CountedBound:
    def __init__(self, session: Session, costs: Literals, counter: Counting) -> None:
        self._session, self._costs, self._counter = session, costs, counter
        self._outputs: Literals | None = None

    def tighten(self, k: int) -> None:
        session, counter = self._session, self._counter
        if self._outputs is None:
            size = counter.outputs_size(len(self._costs), k + 1)
            require_room(str(counter), size, session.variables, size.clauses * BYTES_PER_CLAUSE)
            cnf = Formula(session.variables)
            self._outputs = counter.outputs(cnf, self._costs, k + 1)
            session.add(Problem(cnf))
        session.add_at_most(self._outputs[k : k + 1], 0)


class _WeightedBound:
    """Encodes "sum + tare <= k" once, and tightens it by raising the tare, a binary number.

    The tare is the idea of Paxian, Reimer and Becker (2018), here with any weighted encoding. The
    sum is encoded again only when the bound has fallen to half or less.
    """

    def __init__(self, session: Session, costs: Literals, weights: Weights) -> None:
        self._session, self._costs, self._weights = session, costs, weights
        self._encoded: int | None = None
        self._tare: list[int] = []  # lowest bit first

    def tighten(self, k: int) -> None:
        step = Problem(Formula(self._session.variables))
        if self._encoded is None or (self._encoded - k).bit_length() > len(self._tare):
            self._encoded, self._tare = k, step.cnf.new_variables((k // 2).bit_length())
            powers = (1 << place for place in range(len(self._tare)))
            step.at_most([*self._costs.tolist(), *self._tare], k, weights=(*self._weights, *powers))
        least = self._encoded - k
        zeros_above: list[int] = []
        for place, bit in reversed(list(enumerate(self._tare))):
            if least >> place & 1:
                step.cnf.add_clause([bit, *zeros_above])
            else:
                zeros_above.append(bit)
        self._session.add(step)
