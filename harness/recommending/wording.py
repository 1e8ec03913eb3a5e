"""The text of a recommendation."""

import shlex
import textwrap
from collections.abc import Iterable, Mapping, Sequence

from ...analysis.scores.comparison import Standing
from ...analysis.text import listed, plural, seconds, times
from ...encoders.catalogue import resolve
from ...encoders.foreign.pysat_weighted import PysatDefault
from ...encoders.native import AsGiven, Native
from ...encoders.specs import Spec, as_option, as_python
from ...optimisation.solving import SOLVER
from ..printing import aligned
from .confirming import FEWEST_TO_GENERALISE, Confirmation, Side
from .runner import Runner
from .workload import Workload

_WIDTH = 100


def paragraph(sentences: Iterable[str]) -> str:
    text = " ".join(filter(None, sentences))
    return textwrap.fill(text, _WIDTH, break_long_words=False, break_on_hyphens=False)


def table(standings: Mapping[str, Standing], solved: Mapping[str, Sequence[float]]) -> str:
    from ...analysis.tables.ranking import factor_text  # loads pandas

    lines = [
        (each.verdict, factor_text(each), "{} of {}".format(*solved[label]), label)
        for label, each in standings.items()
    ]
    return aligned(("verdict", "factor (95% interval)", "solved", "encoding"), lines, ("solved",))


def basis(workload: Workload, runner: Runner, spent: float, unranked: Sequence[str]) -> list[str]:
    """What the table shows, and what was measured."""
    found = [
        f"This is the search, with a limit of {runner.race.limit:g} s a run. A factor is the PAR-2 "
        f"divided by that of the first line. All runs together took {spent:.0f} s of CPU time."
    ]
    if unranked:
        found.append(f"Not ranked, since they cannot encode everything: {listed(unranked)}.")
    if workload.is_plain_cnf:
        found.append("Except for as-given, the times include detecting the constraints.")
    if any("bound" in case.source for case in runner.search_cases):
        found.append(
            "Each run asked for a model within one bound on the objective. `solve` also tries RC2, "
            "which encodes no such bound, so its whole run may gain less."
        )
    elif workload.optimising:
        found.append("No model was found to bound an objective with, so objectives were left out.")
    return found


def trials(workload: Workload, challenger: str, baseline: str, found: Confirmation) -> list[str]:
    """What the confirmation measured, and how far that carries."""

    def side(own: Side) -> str:
        unsolved = f"{own.unsolved} unsolved" if own.unsolved else "all solved"
        return f"{seconds(own.par2)} s ({plural(own.runs, 'run')}, {unsolved})"

    noun = workload.noun
    reach = f"It allows for the differences between the {found.problems} {noun}s that were run."
    if found.problems < FEWEST_TO_GENERALISE:
        reach = (
            f"It holds only for the {plural(found.problems, noun)} run here; a statement about "
            f"similar {noun}s takes at least {FEWEST_TO_GENERALISE}."
        )
    return [
        f"On runs that the search did not use, the PAR-2 was {side(found.challenger)} with "
        f"{challenger}, and {side(found.baseline)} with {baseline}.",
        f"The speed-up was {times(found.speedup)} (geometric mean), with a 95% interval of "
        f"{times(found.low)} to {times(found.high)}.",
        reach,
    ]


def choice(advised: str, baseline: str, solver: str, found: Confirmation | None) -> str:
    if advised != baseline and found and not found.may_gain:
        return f"The best in this ranking is {advised}, with {solver}."
    return f"Use {advised} with {solver}."


def gain(
    workload: Workload, advised: str, baseline: str, found: Confirmation | None, failure: str
) -> str:
    """One line on the gain. `failure` is why the baseline did not run, if it did not."""
    as_given = f"the {workload.noun}s as given"
    name = {PysatDefault.name: "PySAT's defaults", AsGiven.name: as_given}.get(baseline, baseline)
    no_reason = f"No gain is shown over {name}, so there is no reason to change."
    if advised == baseline:
        return no_reason
    if found is None and failure:
        return f"No speed-up was measured, because the baseline did not run: {failure}"
    if found is None:
        return f"No gain is shown over {name}: the budget left too few runs to measure one."
    if found.shows_gain:
        more = ", or more, since the baseline ran into the limit" * bool(found.baseline.unsolved)
        return f"It is {times(found.low)} to {times(found.high)} times faster than {name}{more}."
    if found.may_gain:
        return f"No gain is shown over {name}; more {workload.noun}s or budget may show one."
    return no_reason


def usage(spec: Spec, workload: Workload, solver: str) -> tuple[str, str | None]:
    """A Python line, and a command for the first file, in which the encoding takes effect."""
    encoding, option = resolve(spec).unordered, ["--encoding", as_option(spec)]
    detects = workload.is_plain_cnf and not isinstance(encoding, AsGiven)
    if workload.optimising or isinstance(encoding, Native | AsGiven):
        own = solver != SOLVER or detects
        more = f", solver={as_python(solver)}" * own + ", detect=True" * detects
        python = f"answer = cardlab.solve(problem, encoding={as_python(spec)}{more})"
        verb, options = "solve", [*["--detect"] * detects, *option, *["--solver", solver] * own]
    else:
        problem = "cardlab.detect(problem, drop_encodings=True).problem" if detects else "problem"
        python = f"formula = cardlab.encode({problem}, {as_python(spec)})"
        verb, options = "encode", [*["--detect"] * detects, *option, "-o", "encoded.cnf"]
    if workload.first_file is None:
        return python, None
    file = str(workload.first_file)
    return python, shlex.join(["cardlab", verb, "./" * file.startswith("-") + file, *options])
