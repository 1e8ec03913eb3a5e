"""Optimisation by incremental strengthening (Asín et al. 2011)."""

from collections.abc import Iterator

from ..encoders.apply import BYTES_PER_CLAUSE
from ..encoders.memory import require_room
from ..encoders.parts.counting import Counting
from ..formula.cnf import Formula, Literals, Model
from ..formula.errors import CardlabError
from ..formula.objective import relaxed, violations
from ..formula.problem import Problem
from .session import Session


def strengthen(problem: Problem, session: Session, counter: Counting | None) -> Iterator[Model]:
    """Ever better models, of which the last is optimal. None if the problem has no solution.

    With a counter, the objective is counted once, as far as the first model needs, and each
    further bound is one unit clause. Without one, the session encodes each bound anew.
    """
    hard, costs = relaxed(problem)
    session.add(hard)
    best, outputs = len(costs) + 1, None
    while (model := session.solve()) is not None:
        if (count := violations(problem, model)) >= best:
            raise CardlabError("the solver's model breaks the bound on the objective")
        best = count
        yield model
        if not best:
            return
        if counter is None:
            session.add_at_most(costs, best - 1)
        else:
            outputs = _count(session, counter, costs, best) if outputs is None else outputs
            session.add_at_most(outputs[best - 1 : best], 0)


def _count(session: Session, counter: Counting, costs: Literals, count: int) -> Literals:
    size = counter.outputs_size(len(costs), count)
    require_room(str(counter), size, session.variables, size.clauses * BYTES_PER_CLAUSE)
    cnf = Formula(session.variables)
    outputs = counter.outputs(cnf, costs, count)
    session.add(Problem(cnf))
    return outputs
