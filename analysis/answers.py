"""What each ranking comes to in plain words: which encoding to use, and how sure that is."""

import math
from collections.abc import Iterable
from itertools import groupby

import numpy as np

from .caveats import loading_share
from .options import matching
from .outputs import RankingAnswer
from .scores.comparison import Standing, Verdict, standing
from .scores.groups import Group
from .scores.ranking import Ranking
from .scores.settling import round_budget, seconds_to_settle
from .text import duration, listed, plural, seconds, times, written

_MOST_NAMES = 4
_MOST_LEADERS = 3


def answers(groups: list[Group]) -> list[RankingAnswer]:
    """One for each group and configuration."""
    more = {
        (group.stem, name): seconds_to_settle(ranking)
        for group in groups
        for name, ranking in group.rankings.items()
        if ranking.leader and ranking.rivals(Verdict.UNDECIDED)
    }
    return [
        _answer(group, name, _budget(group, more.get((group.stem, name)), more.values()))
        for group in groups
        for name in group.configurations
    ]


def _answer(group: Group, name: str, budget: float | None) -> RankingAnswer:
    ranking, race = group.rankings.get(name), group.race(name)
    size = _sizes(group, ranking) if ranking else ""
    limit = ranking.limit if ranking else group.limit
    basis = ", ".join(filter(None, [group.label, size, f"limit {written(limit)} s"]))
    known = {"solver": name, "group": group.label, "size": size, "limit": limit}
    details = [*(_details(group, ranking) if ranking else []), race.note if race else ""]
    if ranking is None or ranking.leader is None:
        sentence = f"No advice for {name} ({basis}): {_why_none(ranking)}."
        return RankingAnswer(**known, sentence=sentence, text=_joined([sentence, *details]))

    best, undecided = ranking.leader, ranking.rivals(Verdict.UNDECIDED)
    sentence = _joined(
        [
            f"Use {best} with {name} ({basis}).",
            *_rivals(group, ranking),
            _steadier_rival(ranking),
            "" if group.climbed else _changes_of_leader(group, name),
            *warnings(group, ranking),
        ]
    )
    total, (_, low, high) = ranking.totals[best], ranking.scores[best]
    score = (
        f"The PAR-2 of {best} is {seconds(total.par2)} s, with {total.solved:,} of "
        f"{plural(total.runs, 'run')} solved."
    )
    settling = _how_to_settle(group, ranking, budget).strip() if undecided else ""
    rivals = [e for e in ranking.ranked[1:] if not ranking.standings[e].same_formulas]
    return RankingAnswer(
        **known,
        best=best,
        par2=total.par2,
        low=None if math.isnan(low) else low,
        high=None if math.isnan(high) else high,
        runner_up=next(iter(rivals), None),
        beyond_noise=_beyond_noise(group, ranking, rivals),
        slower=ranking.rivals(Verdict.BEHIND),
        tied=ranking.rivals(Verdict.TIED),
        undecided=undecided,
        stopped=list(ranking.stopped),
        solve_more=[label for label in ranking.ranked if ranking.standings[label].solves_more],
        mostly_loading=loading_share(ranking, group.options) is not None,
        budget=budget,
        sentence=sentence,
        text=_joined([sentence, score, settling, *details]),
    )


def paper_sentences(group: Group) -> list[str]:
    """For each solver, the highlighted encoding or the leader against the baseline or runner-up."""
    sentences = []
    for ranking in group.rankings.values():
        ranked, comparison = ranking.ranked, ranking.comparison
        ours = [*matching(group.options.highlight, ranked), *ranked][:1]
        rivals = [*matching(filter(None, [group.options.baseline]), ranked), *ranked]
        if not ranking.leader or not (theirs := [e for e in rivals if e not in ours][:1]):
            continue
        faster, slower = sorted([*ours, *theirs], key=ranked.index)
        found = ranking.standings[slower]
        if faster != ranking.leader:
            samples = comparison.samples
            found = standing(samples[slower], samples[faster], comparison.rules)
        facts = f"{group.options.score_name} of {plural(found.pairs, 'run')} each"
        facts += f"; 95% interval {span(found)}" * (found.low > 0)
        sentences.append(
            f"With {ranking.configuration}, {slower} takes {times(found.factor)} times as long as "
            f"{faster} ({facts})"
            + ("." if found.low > 1 else ", which is not a significant difference.")
        )
    return sentences


def _joined(sentences: Iterable[str]) -> str:
    return " ".join(filter(None, sentences))


def _why_none(ranking: Ranking | None) -> str:
    if ranking is None:
        return "no round of the race was run"
    if ranking.crashing and not ranking.ranked:
        return "errors keep every encoding from being judged"
    return f"no {'ranked ' * bool(ranking.partial)}encoding solved any instance"


def _sizes(group: Group, ranking: Ranking) -> str:
    if not group.size:
        return ""
    least, most = (written(size) for size in ranking.rows["column"].agg(["min", "max"]))
    return f"{group.size} {least}" + f" to {most} together" * (least != most)


def _rivals(group: Group, ranking: Ranking) -> list[str]:
    found = []
    if behind := ranking.rivals(Verdict.BEHIND):
        closest, more = ranking.standings[behind[0]], listed(behind[1:], _MOST_NAMES)
        found.append(
            f"{'By PAR-2 it' if group.options.score == 'par2' else 'It'} is "
            f"{times(closest.factor)} times faster than {behind[0]} (95% interval: "
            f"{span(closest)}){f', and also faster than {more}' * bool(more)}."
        )
    if tied := ranking.rivals(Verdict.TIED):
        twins = all(ranking.standings[label].same_formulas for label in tied)
        why = "the same formulas" if twins else f"within {group.options.tie_factor:g}×"
        found.append(f"Just as good ({why}): {listed(tied, _MOST_NAMES)}.")
    undecided = ranking.rivals(Verdict.UNDECIDED)
    wrong = set(ranking.rows["encoding"][ranking.rows["status"] == "wrong"])
    if faulty := [label for label in ranking.ranked[1:] if label in wrong]:
        found.append(f"Wrong answers came from {listed(faulty, _MOST_NAMES)}.")
    undecided = [label for label in undecided if label not in wrong]
    if close := [label for label in undecided if ranking.totals[label].solved]:
        found.append(f"It could not be told apart from {listed(close, _MOST_NAMES)}.")
    if failing := [label for label in undecided if label not in close]:
        found.append(f"Nothing was solved with {listed(failing, _MOST_NAMES)}.")
    if stopped := ranking.stopped:
        shown = sum(ranking.standing_of(label).verdict == Verdict.BEHIND for label in stopped)
        who = listed(stopped) if len(stopped) <= 2 else f"another {len(stopped)} encodings"
        some = f"{shown} of them {'is' if shown == 1 else 'are'}"
        every = "it is" if shown == 1 else "they are"
        proven = f", where {every if shown == len(stopped) else some} shown to be slower"
        found.append(f"The race stopped {who} at a smaller size{proven * bool(shown)}.")
    return found or ["There is no other encoding to compare it with."]


def span(found: Standing) -> str:
    """The interval of a factor, as in "1.4 to 1.9"."""
    high = "or more" if math.isinf(found.high) else f"to {times(found.high)}"
    return f"{times(found.low)} {high}" + ", with timeouts as twice the limit" * found.at_least


def _steadier_rival(ranking: Ranking) -> str:
    """A geometric mean forgives rare timeouts, and a reader may not."""
    rivals = [label for label in ranking.ranked if ranking.standings[label].solves_more]
    if not rivals:
        return ""
    leader, totals = ranking.ranked[0], ranking.totals
    label = min(rivals, key=lambda label: totals[label].par2 / totals[label].leaders_par2)
    ours, theirs = (ranking.comparison.samples[each] for each in (label, leader))
    both, total = np.isfinite(ours.scores + theirs.scores), totals[label]
    return (
        f"{leader} times out more often than {label}: it solved {theirs.solved[both].sum()} of "
        f"their {both.sum()} shared runs against {ours.solved[both].sum()}, with a PAR-2 of "
        f"{seconds(total.leaders_par2)} s against {seconds(total.par2)} s."
    )


def _changes_of_leader(group: Group, name: str) -> str:
    """Such as "card3 leads up to size 15, and bdd from 22." Empty unless a change is shown."""
    by_size = group.by_size.get(name, {})
    every = {ranking.leader for ranking in by_size.values()}
    shown = {size: r for size, r in by_size.items() if every & {*r.rivals(Verdict.BEHIND)}}
    leaders = [(ranking.leader, size) for size, ranking in shown.items() if ranking.leader]
    spells = [
        (leader, [written(size) for _, size in sizes])
        for leader, sizes in groupby(leaders, key=lambda pair: pair[0])
    ]
    if len(spells) < 2:
        return ""
    (first, sizes), *middle, (last, last_sizes) = spells[-_MOST_LEADERS:]
    start = f"up to {group.size} {sizes[-1]}"
    if len(spells) > _MOST_LEADERS:
        start = f"at {group.size} {_range(sizes)}"
    parts = [f"{first} leads {start}", *(f"{leader} at {_range(own)}" for leader, own in middle)]
    return f"{', '.join(parts)}, and {last} from {last_sizes[0]}."


def _range(sizes: list[str]) -> str:
    return sizes[0] + f" to {sizes[-1]}" * (len(sizes) > 1)


def warnings(group: Group, ranking: Ranking) -> list[str]:
    """What could make the advice misleading."""
    best, found = ranking.leader, []
    rows = group.rows
    own = rows[(rows["configuration"] == ranking.configuration) & (rows["encoding"] == best)]
    if (own["status"] == "wrong").any():
        found.append(f"Do not rely on this: {best} also gave wrong answers.")
    if crashes := int(own["crashed"].sum()):
        found.append(f"{best} crashed in {plural(crashes, 'run')}, of which nothing is known.")
    if crashing := [label for label, at_size in ranking.advice if label in at_size.crashing]:
        found.append(f"Errors keep {listed(crashing, _MOST_NAMES)} from being judged.")
    if lacking := group.unsupported(ranking.configuration, best or ""):
        found.append(f"{best} does not support {lacking:,} of the instances.")
    if group.experiment.description.family == "propagation":
        what = "loading and unit propagation" if group.options.time == "total" else "propagation"
        found.append(f"These instances need little or no search, so this ranks {what}.")
    elif share := loading_share(ranking, group.options):
        found.append(f"Loading the formula is {share:.0%} of the time scored.")
    return found


def _how_to_settle(group: Group, ranking: Ranking, budget: float | None) -> str:
    race = group.race(ranking.configuration)
    if group.climbed:
        further = "A larger budget climbs further. " * (not (race and race.note))
        return further + (
            f"To tell the undecided apart, race just them at {_sizes(group, ranking)}, with a "
            f"budget of about {duration(budget)}."
            if budget
            else ""
        )
    if group.experiment.description.family == "files" and group.options.score == "geomean":
        return "More files would help to tell the undecided apart."
    if race and race.ended == "settled" and group.options.score == "geomean":
        return "The race made all the runs that it planned, so the undecided are probably close."
    if budget is None:
        return "The undecided are too close for any foreseeable budget to tell them apart."
    return f"A budget of about {duration(budget)} should settle most of the undecided."


def _budget(group: Group, own: float | None, every: Iterable[float | None]) -> float | None:
    """The experiment's open races go on side by side, until this one has had `own` seconds more."""
    if own is None:
        return None
    if group.climbed:
        return round_budget(own)
    description = group.experiment.description
    spent = description.spent_seconds or float(group.experiment.rows["cpu_seconds"].sum())
    more = sum(own if other is None else min(other, own) for other in every)
    return round_budget(max(spent + more, 1.5 * (description.budget or 0)))


def _beyond_noise(group: Group, ranking: Ranking, rivals: list[str]) -> bool | None:
    """Whether every rival is behind, by more than `noise_seconds`; None if nothing can tell."""
    standings = [ranking.standings[label] for label in rivals]
    if not rivals or ranking.crashing:
        return None
    if not _above_noise(group, ranking, rivals):
        return False
    if all(each.pairs < 2 for each in standings):
        return None
    return all(each.verdict == Verdict.BEHIND for each in standings)


def _above_noise(group: Group, ranking: Ranking, rivals: list[str]) -> bool:
    totals = (ranking.totals[label] for label in rivals)
    return all(each.par2 - each.leaders_par2 > group.options.noise_seconds for each in totals)


def _details(group: Group, ranking: Ranking) -> list[str]:
    found = []
    if twins := [e for e in ranking.ranked if ranking.standings[e].same_formulas]:
        found.append(f"The same formulas come from {listed(twins)}.")
    if not _above_noise(group, ranking, ranking.rivals(Verdict.BEHIND)[:1]):
        found.append(f"The lead is under {group.options.noise_seconds:g} s.")
    if ranking.partial:
        names = listed(ranking.partial)
        found.append(f"Not ranked, because they support other or fewer instances: {names}.")
    return found
