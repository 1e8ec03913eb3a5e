"""`cardlab.recommend`. It loads the harness only when called, so that importing it is quick."""

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any

from ...encoders.specs import Spec
from ...formula.errors import public
from ...optimisation.solving import SOLVER
from .advice import Advice

if TYPE_CHECKING:
    from ..progress import State
    from .formulas import Source

BUDGET = "2min"


@public
def recommend(
    problems: "Source | Iterable[Source]" = (),
    *,
    program: str | None = None,
    budget: str | float = BUDGET,
    encoding: Spec | Iterable[Spec] | None = None,
    baseline: Spec | None = None,
    solver: str | Mapping[str, Any] = SOLVER,
    seconds: str | float | None = None,
    cores: int | str | None = None,
    results: str | PathLike[str] | None = None,
    progress: "Callable[[State], object] | None" = None,
) -> Advice:
    """Find the encoding with which problems or files like these are solved soonest.

    The options are those of `cardlab recommend`; `encoding` may be a list. With a `program`,
    `problems` are the values of its `{input}`. The runs on problems are kept in the folder
    `results`, if one is given, so that a later call can reuse them. `progress` is called now and
    then with the number of `runs` and the `seconds` of the budget that are spent.
    """
    from .procedure import advise

    return advise(
        problems, program, budget, encoding, baseline, solver, seconds, cores, results, progress
    )
