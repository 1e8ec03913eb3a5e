"""What each ranking comes to, in a sentence: which encoding to use, and how sure that is."""

import math
from collections.abc import Iterable

from .caveats import loading_share
from .outputs import Answer
from .scores.comparison import Standing, Verdict
from .scores.groups import Group
from .scores.ranking import Ranking
from .scores.records import Experiment
from .scores.settling import round_budget, seconds_to_settle
from .text import duration, listed, plural, seconds, times, written

_MOST_NAMES = 3


def answers(groups: list[Group]) -> list[Answer]:
    """One for each group and configuration."""
    more = {
        (group.stem, name): seconds_to_settle(ranking, group.options.tie_factor)
        for group in groups
        for name, ranking in group.rankings.items()
        if ranking.leader and ranking.rivals(Verdict.UNDECIDED)
    }
    return [
        _answer(group, name, _budget(group.experiment, more.get((group.stem, name)), more.values()))
        for group in groups
        for name in group.configurations
    ]


def _answer(group: Group, name: str, budget: float | None) -> Answer:
    ranking, race = group.rankings.get(name), group.race(name)
    about = ", ".join(filter(None, [group.label, _sizes(group, ranking) if ranking else ""]))
    where = f"With {name}{f' ({about})' if about else ''}"
    caveats = [*(_caveats(group, ranking) if ranking else []), race.note if race else ""]
    if ranking is None or ranking.leader is None:
        subject = "no ranked encoding" if ranking and ranking.partial else "no encoding"
        what = f"{subject} solved any instance" if ranking else "no round of the race was run"
        if ranking and ranking.crashing and not ranking.ranked:
            what = "errors keep every encoding from being judged"
        sentence = f"{where}, {what}."
        text = " ".join(filter(None, [sentence, *caveats]))
        return Answer(solver=name, group=group.label, sentence=sentence, text=text)

    best, undecided = ranking.leader, ranking.rivals(Verdict.UNDECIDED)
    advice = _undecided(ranking, budget) if undecided else _decided(ranking, group)
    own = ranking.rows[ranking.rows["encoding"] == best]
    sentence = f"{where}, {advice}"
    if (own["status"] == "wrong").any():
        sentence += f" Do not rely on this: {best} also gave wrong answers."
    if crashes := int(own["crashed"].sum()):
        sentence += f" Errors cost {best} {plural(crashes, 'run')}, on which nothing is known."
    if ranking.crashing:
        sentence += f" Errors keep {listed(ranking.crashing, _MOST_NAMES)} from being judged."

    par2, low, high = ranking.scores[best].par2
    score = (
        f"The PAR-2 of {best} is {seconds(par2)} s, with {own['solved'].sum():,} of "
        f"{plural(own['par2'].count(), 'run')} solved."
    )
    rivals = [e for e in ranking.ranked[1:] if not ranking.standings[e].same_formulas]
    return Answer(
        solver=name,
        group=group.label,
        best=best,
        par2=par2,
        low=None if math.isnan(low) else low,
        high=None if math.isnan(high) else high,
        runner_up=next(iter(rivals), None),
        beyond_noise=_beyond_noise(group, ranking, rivals),
        undecided=undecided,
        budget=budget,
        sentence=sentence,
        text=" ".join(filter(None, [sentence, score, *caveats])),
    )


def _sizes(group: Group, ranking: Ranking) -> str:
    if not group.size:
        return ""
    least, most = (written(size) for size in ranking.rows["column"].agg(["min", "max"]))
    return f"{group.size} {least}" + f" to {most}" * (least != most)


def _decided(ranking: Ranking, group: Group) -> str:
    best, tied = ranking.ranked[0], ranking.rivals(Verdict.TIED)
    behind = ranking.rivals(Verdict.BEHIND)
    if not tied and not behind:
        own = ranking.rows[ranking.rows["encoding"] == best]
        solved = f"{own['solved'].sum():,} of {plural(int(own['par2'].count()), 'run')}"
        return f"{best} solved {solved}, and has nothing to be compared with."
    advice = f"use {best}"
    if tied:
        twins = all(ranking.standings[label].same_formulas for label in tied)
        why = "the same formulas" if twins else f"tied within {group.options.tie_factor:g}×"
        advice += f" (or {listed(tied, _MOST_NAMES)}: {why})"
    if not behind:
        return f"{advice}."
    return f"{advice}: {_span(ranking.standings[behind[0]])} faster than the next, {behind[0]}."


def _span(standing: Standing) -> str:
    low = times(standing.low)
    if math.isinf(standing.high):
        return f"at least {low} times"
    high = times(standing.high)
    return f"{low} times" if low == high else f"{low} to {high} times"


def _undecided(ranking: Ranking, budget: float | None) -> str:
    best, undecided = ranking.ranked[0], ranking.rivals(Verdict.UNDECIDED)
    shown = [(len(ranking.rivals(verdict)), verdict) for verdict in (Verdict.TIED, Verdict.BEHIND)]
    decided = " and ".join(f"{number} {verdict}" for number, verdict in shown if number)
    text = f"{best} leads{f' ({decided})' * bool(decided)}, but it is undecided against "
    text += listed(undecided, _MOST_NAMES)
    if budget is None:
        return f"{text}; they are too close for a budget to settle, unless tie_factor is raised."
    return f"{text}; a budget of about {duration(budget)} should settle it."


def _budget(
    experiment: Experiment, own: float | None, every: Iterable[float | None]
) -> float | None:
    """For the whole experiment: its open races go on side by side until this one has its `own`."""
    if own is None:
        return None
    description = experiment.description
    spent = description.spent_seconds or float(experiment.rows["cpu_seconds"].sum())
    more = sum(own if other is None else min(other, own) for other in every)
    return round_budget(max(spent + more, 1.5 * (description.budget or 0)))


def _beyond_noise(group: Group, ranking: Ranking, rivals: list[str]) -> bool | None:
    """Whether every rival is behind, by more than `noise_seconds`; None if nothing can tell."""
    standings = [ranking.standings[label] for label in rivals]
    if not rivals or ranking.crashing:
        return None
    if not _above_noise(group, ranking, rivals):
        return False
    if all(standing.low == 0 and math.isinf(standing.high) for standing in standings):
        return None
    return all(standing.verdict == Verdict.BEHIND for standing in standings)


def _above_noise(group: Group, ranking: Ranking, rivals: list[str]) -> bool:
    scores = (ranking.scores[label] for label in rivals)
    return all(s.par2.estimate - s.leader > group.options.noise_seconds for s in scores)


def _caveats(group: Group, ranking: Ranking) -> list[str]:
    found = []
    if twins := [e for e in ranking.ranked if ranking.standings[e].same_formulas]:
        found.append(f"The same formulas come from {listed(twins)}.")
    if not _above_noise(group, ranking, ranking.rivals(Verdict.BEHIND)[:1]):
        found.append(f"The lead is under {group.options.noise_seconds:g} s.")
    if share := loading_share(ranking, group.options):
        found.append(f"Loading the formula is {share:.0%} of the time scored.")
    if ranking.partial:
        names = listed(ranking.partial)
        found.append(f"Not ranked, as they support other or fewer instances: {names}.")
    return found
