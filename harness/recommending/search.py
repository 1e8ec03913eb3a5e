"""The race of a recommendation: single encodings, then mixes by tag, then the confirmation."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from itertools import islice

from ...analysis.scores.samples import FEWEST_PROBLEMS, same_formulas
from ...encoders.specs import Spec
from ...formula.seeded import Seeded
from ...instances.family import Case
from ..racing.budget import Account, Plan
from ..racing.draws import Draws
from ..racing.race import Race, RaceSetup
from ..specs import EncodingSpec
from .candidates import can_be_mixed, with_tag
from .workload import problem_of

# These were set on rosters from examples/roster.py.
_SEARCH_SHARE = 0.55  # of the budget, and half of that for mixes where there are tags to vary
_HEADROOM, _LOWEST_LIMIT = 3, 0.1  # a rival gets so many times what the favourite took
_RUNS_TO_REPLACE = 4  # on so many instances a mix must beat the encoding that it would replace
_CONFIRMING_RUNS = 24  # of the leader and the baseline, before further rivals get any
_FEWEST_CONFIRMING = 6  # the search leaves time for so many
_MOST_RIVALS = 4


class Recommendation(Race):
    """A race against a baseline. No table shows its search, so that may cut slow runs short."""

    def __init__(
        self,
        setup: RaceSetup,
        cases: list[Case],
        limit: float,
        account: Account,
        encodings: dict[str, EncodingSpec],
        refusal: Callable[[EncodingSpec], str],
    ) -> None:
        searched, self._held_out = _divided(cases)
        super().__init__(setup, _draws(searched), limit, account)
        self.encodings = encodings  # by label. It gains the mixes
        self.refusals: dict[str, str] = {}  # why an encoding cannot take one of the problems
        self._refusal, self._limits = cache(lambda label: refusal(encodings[label])), {}

    def recommend(
        self,
        required: Sequence[str],
        optional: Sequence[str],
        baseline: str,
        options: Mapping[str, list[Spec]],
    ) -> Plan[None]:
        """The first label should be a likely winner. `options` has the encodings for each tag."""
        end = (1 - _SEARCH_SHARE) * self._account.left
        yield from self.start([*required, baseline])
        # On a small budget, a measured gain for one encoding is worth more than a wider search.
        end = max(end, _FEWEST_CONFIRMING * self.cost([required[0], baseline]))
        for_mixes = max(self._account.left - end, 0) / 2 * bool(options)
        labels = yield from self._admit(required, optional, end + for_mixes)
        ranked = yield from self.search(labels, self._account.left - end - for_mixes)
        if best := next(filter(self.may_be_advised, ranked), None):
            ranked.insert(0, (yield from self._mix(best, options, end)))

        samples = self.comparison.samples
        changes = (
            label
            for label in dict.fromkeys(ranked)
            if label != baseline and self.may_be_advised(label)
            if baseline not in samples or not same_formulas(samples[label], samples[baseline])
        )
        rivals = list(islice(changes, _MOST_RIVALS))
        if rivals and any(own.solved.any() for own in samples.values()):
            leader, self._limits = rivals.pop(0), {}
            rivals[:0] = [baseline] * (baseline in samples)
            fresh = _draws(self._held_out) if self._held_out else None
            yield from self.confirm(leader, rivals, self._account.left, _CONFIRMING_RUNS, fresh)

    def may_be_advised(self, label: str) -> bool:
        """Not if it crashed or is unsupported anywhere, even on a problem that it never ran."""
        if refusal := self._refusal(label):
            self.refusals[label] = refusal
        failed = (run.score is None for run in self.runs[label].values())
        return not refusal and not any(failed)

    def run(self, labels: Iterable[str], instances: int) -> Plan[None]:
        """The favourite goes first, and sets the limit of the others (Hutter et al. 2009)."""
        if not (labels := list(labels)):
            return
        self._limits = {}
        yield from super().run(labels[:1], instances)
        self._limits = {
            at: min(max(_HEADROOM * (run.score or self.limit), _LOWEST_LIMIT), self.limit)
            for at, run in self.runs[labels[0]].items()
        }
        yield from super().run(labels[1:], instances)

    def limit_at(self, position: int) -> float:
        return self._limits.get(position, self.limit)

    def _admit(self, first: Sequence[str], more: Sequence[str], end: float) -> Plan[list[str]]:
        """The labels, with as many `more` as can run once in two thirds of the time until `end`."""
        labels, end = list(first), end + (self._account.left - end) / 3
        for at in range(0, len(more), 2):  # two at a time, for two cores
            if self._account.left - self.cost(labels) / len(labels) <= end:
                break
            labels += more[at : at + 2]
            yield from self.start(labels)
        return labels

    def _mix(self, best: str, options: Mapping[str, list[Spec]], end: float) -> Plan[str]:
        """Change the encoding of one tag at a time, for as long as that helps."""
        tags, unchanged = [tag for tag in options if can_be_mixed(self.encodings[best])], 0
        for turn, tag in enumerate(tags * 2):
            seconds, least = self._account.left - end, 2 * _RUNS_TO_REPLACE * self.cost([best])
            if unchanged == len(tags) or seconds <= 0:
                break
            seconds = max(seconds / (len(tags) - turn % len(tags)), min(least, seconds))
            until, mixes = self._account.left - seconds, {}
            for option in options[tag]:
                mixes |= with_tag(self.encodings[best], tag, option)
            self.encodings.update(mixes)
            labels = yield from self._admit([best], list(mixes), until)
            ranked = yield from self.search(labels, (self._account.left - until) / 2)
            unchanged += 1
            if (winner := next(filter(self.may_be_advised, ranked), best)) != best:
                yield from self.run([best, winner], max(len(self.runs[winner]), _RUNS_TO_REPLACE))
                if self.fastest([best, winner]) == [winner, best] and self.may_be_advised(winner):
                    best, unchanged = winner, 1
        return best


def _draws(cases: list[Case]) -> Draws:
    return Draws([{}], False, lambda _: cases)


def _divided(cases: list[Case]) -> tuple[list[Case], list[Case]]:
    """A third of the problems for the search, and the others for the confirmation.

    None are held out if too few would remain. The comparison then allows for the search instead.
    """
    names = list(dict.fromkeys(map(problem_of, cases)))
    if len(names) <= FEWEST_PROBLEMS:
        return cases, []
    order = Seeded("held out", len(names)).permutation(len(names))
    searched = {names[at] for at in order[: (len(names) + 1) // 3]}
    held_out = [case for case in cases if problem_of(case) not in searched]
    return [case for case in cases if problem_of(case) in searched], held_out
