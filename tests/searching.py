"""Running one search in the test's own process."""

import math

from cardlab.formula.objective import violations
from cardlab.optimisation.search import BoundEvent, ModelEvent, SearchReporter


def searched(problem, search, settings):
    """The cost of the last model, or None. Checks every model, and that no bound was too high."""
    events = []
    search(problem, settings, SearchReporter(problem, events.append))
    models = [event.model for event in events if isinstance(event, ModelEvent)]
    assert not any(map(problem.violation, models))
    last = violations(problem, models[-1]) if models else math.inf
    assert all(event.least <= last for event in events if isinstance(event, BoundEvent))
    return (problem.objective.cost(models[-1]) if problem.objective else 0) if models else None
