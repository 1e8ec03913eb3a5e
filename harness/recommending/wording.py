"""The text of a recommendation."""

import textwrap
from collections.abc import Iterable

from ...analysis.scores.samples import FEWEST_PROBLEMS
from ...analysis.text import listed, plural, seconds, times
from ...encoders.foreign.pysat_weighted import PysatDefault
from ...encoders.native import AsGiven
from ..printing import aligned
from .conclusion import Conclusion, Gain, failure, side
from .program import UNTOUCHED
from .search import Recommendation
from .workload import Workload

_WIDTH = 100


def evidence(race: Recommendation, found: Conclusion, workload: Workload, baseline: str) -> str:
    """The table of the confirming runs, and what it rests on."""
    from ...analysis.tables.ranking import factor_text  # loads pandas, which would slow the forks

    shown = {label: each for label, each in found.standings.items() if each.confirmed}
    lines = []
    for label, each in shown.items():
        own = side(race, label, label)
        solved = f"{own.solved} of {own.runs}"
        lines.append((each.verdict, factor_text(each), seconds(own.par2), solved, label))
    header = "verdict", "factor (95% interval)", "PAR-2 (s)", "solved", "encoding"
    sentences = [
        "A factor is the geometric mean of the ratios of times to the first line's, on runs that "
        "the search did not use." * bool(lines),
        *workload.remarks(),
        f"The limit was {race.limit:g} s a run.",
        "A timeout of the baseline counts as that, and any other as twice that."
        * (baseline in shown and baseline != found.advised and not _all_solved(race, baseline)),
        _reach(found.gain, workload.noun) if found.gain else "",
    ]
    searched = [label for label in found.standings if label not in (*shown, baseline)]
    if tried := [label for label in searched if "=" not in label]:
        mixes = plural(len(searched) - len(tried), "other variant")
        more = f", and {mixes}" * (not mixes.startswith("0"))
        sentences.append(f"The search also tried {listed(tried, 20)}{more}.")
    refusals = {
        r.task.encoding: failure([r]) for r in race.rows if r.result.status == "unsupported"
    }
    refusals |= {label: f"{label} on {why}" for label, why in race.refusals.items()}
    if causes := [why for label, why in refusals.items() if label != baseline]:
        sentences.append(f"Left out, since they cannot encode everything: {listed(causes, 1)}.")
    table = aligned(header, lines, ("PAR-2 (s)", "solved")) if lines else ""
    return "\n\n".join(filter(None, [table, _paragraph(sentences)]))


def _all_solved(race: Recommendation, label: str) -> bool:
    own = side(race, label, label)
    return own.solved == own.runs


def _paragraph(sentences: Iterable[str]) -> str:
    text = " ".join(filter(None, map(str.strip, sentences)))
    return textwrap.fill(text, _WIDTH, break_long_words=False, break_on_hyphens=False)


def _reach(gain: Gain, noun: str) -> str:
    if gain.problems >= FEWEST_PROBLEMS:
        return f"The intervals allow for the differences between the {gain.problems} {noun}s run."
    return (
        f"The intervals hold only for the {plural(gain.problems, noun)} run here; a statement "
        f"about similar {noun}s takes at least {FEWEST_PROBLEMS}."
    )


def verdict(race: Recommendation, found: Conclusion, noun: str, baseline: str, solver: str) -> str:
    """What to use, and what that gains."""
    names = {PysatDefault.name: "PySAT's defaults", AsGiven.name: f"the {noun}s as given"}
    name = (names | {UNTOUCHED: "the untouched program"}).get(baseline, baseline)
    gain, how = found.gain, f" with {solver}" * bool(solver)
    use = f"Use {found.advised}{how}."
    no_reason = f"No gain is shown over {name}, so there is no reason to change."
    if gain and gain.ours.solved != gain.theirs.solved:
        use = (
            f"{gain.challenger} solved {gain.ours.solved} of {plural(gain.ours.runs, 'run')}, "
            f"and the baseline {gain.theirs.solved}.\n{use}"
        )
        if gain.ours.solved > gain.theirs.solved:
            no_reason = f"No gain is shown in the usual time, but {gain.challenger} is steadier."
    if found.advised == baseline:
        return no_reason if baseline == UNTOUCHED else f"{use}\n{no_reason}"
    if gain is None:
        if cause := failure([row for row in race.rows if row.task.encoding == baseline]):
            return f"{use}\nNo speed-up was measured, because the baseline did not run: {cause}"
        return (
            f"{found.advised} led the search{how}.\nNo gain is shown over {name}, because too few "
            "runs were left to measure one. Raise --budget."
        )
    if not race.may_be_advised(baseline) and not gain.shown:
        return f"{use}\nNo gain in time is shown over {name}, but that crashed on some runs."
    if not gain.possible:
        return f"The best in this ranking is {found.advised}{how}.\n{no_reason}"
    factor, low, high = map(times, gain.speedup[1:4])
    measured = f"{factor} times faster than {name} (95% interval: {low} to {high})"
    if not gain.shown:
        return (
            f"{use}\nIt measured {measured}.\nNo gain is shown by that; more {noun}s or a larger "
            "budget may show one."
        )
    unsolved = gain.theirs.solved < gain.theirs.runs
    return f"{use}\nIt is {measured}{', or more where that did not finish' * unsolved}."
