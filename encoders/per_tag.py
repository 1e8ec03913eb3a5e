"""`per-tag`: a different encoding for each kind of constraint in a problem.

A constraint is looked up by the tag that the user gave it, and then by the tag of its shape. If
neither is listed, it gets the encoding `otherwise`.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ..formula.cnf import Formula, Literals
from ..formula.errors import InputError, UnsupportedError
from ..formula.problem import Constraint, Problem, Weights
from ..formula.shape_tags import SHAPE_TAGS, shape_tag
from .apply import encode_prepared
from .choosers.words import describe_choices
from .encoding import Encoding, Prepared, Propagation, Size, encoded_sides
from .groups.finding import with_groups
from .shapes import sorted_by_shape
from .weighted.base import GroupAware, Weighted, WeightedShape, taking_weights
from .weighted.draft import Draft


class TagUse(NamedTuple):
    """The constraints that `per-tag` finds under one tag."""

    constraints: int
    weighted: bool  # some have unequal weights
    at_most_one: bool  # an encoding of at-most-one is enough for all of them


def tags_in_use(problem: Problem) -> dict[str, TagUse]:
    """The user's tags, and the shape tags of untagged constraints. Each constraint counts once."""
    by_tag: dict[str, list[Constraint]] = defaultdict(list)
    for constraint in problem.constraints:
        by_tag[constraint.tag or constraint.shape_tag].append(constraint)
    uses = {}
    for tag, constraints in by_tag.items():
        shapes = {each.shape_tag for each in constraints}
        uses[tag] = TagUse(len(constraints), "weighted" in shapes, shapes == {"at-most-one"})
    return uses


@dataclass(frozen=True)
class PerTag(Weighted):
    """Uses the encoding that you name for each tag."""

    name = "per-tag"
    source = "cardlab"

    tags: tuple[tuple[str, Encoding], ...]
    otherwise: Encoding
    # False once the tags were checked, since later steps of a search hold only some constraints.
    checks_tags: bool = field(default=True, kw_only=True, compare=False)

    def __post_init__(self) -> None:
        for flag in ("counted_by_building", "adapts"):
            object.__setattr__(self, flag, any(getattr(each, flag) for each in self.encodings))

    @property
    def encodings(self) -> list[Encoding]:
        return [*(encoding for _, encoding in self.tags), self.otherwise]

    def checked_against(self, problem: Problem) -> Encoding:
        shapes = {each.shape_tag for each in problem.constraints}
        self._require_tags([*problem.tags(), *(tag for tag in SHAPE_TAGS if tag in shapes)])
        return replace(self, checks_tags=False)

    def prepare(self, problem: Problem) -> Prepared:
        if self.checks_tags:
            self.checked_against(problem)
        whole, encodings = self._labelled(problem)

        grouping = {tag for tag, each in encodings.items() if _finds_groups(each)}
        if grouping:
            whole = with_groups(whole, lambda constraint: constraint.tag in grouping)

        def share(source: Problem, encoding: Encoding) -> Problem:
            own = [each for each in source.constraints if encodings.get(each.tag) == encoding]
            return replace(source, constraints=own)

        # An order depends on all constraints, so each encoding is prepared on the whole problem.
        distinct, parts = list(dict.fromkeys(encodings.values())), []
        for encoding in (each for each in distinct if not each.adapts):
            prepared = encoding.prepare(whole)
            whole = replace(whole, cnf=prepared.problem.cnf)
            parts.append(replace(prepared, problem=share(prepared.problem, encoding)))
        result = Prepared(replace(whole, constraints=[]), self.otherwise.unordered)
        result = replace(result, others=tuple(parts))
        # `auto` comes last, so that it sees the other constraints as clauses.
        for encoding in (each for each in distinct if each.adapts):
            choices = describe_choices(result)
            known = encode_prepared(result).cnf
            result = encoding.prepare(replace(share(whole, encoding), cnf=known))
            result = replace(result, choices=(*choices, *result.choices))
        return result

    def _labelled(self, problem: Problem) -> tuple[Problem, dict[str | None, Encoding]]:
        """The problem with tags that alone decide the encoding, and the encoding of each tag."""
        listed, encodings = dict(self.tags), {}
        constraints, by_label = [], defaultdict(list)
        for constraint in problem.constraints:
            key = label = constraint.tag
            if key not in listed:
                key = constraint.shape_tag
                label = f"{label} as {key}" if label and key in listed else label or key
            encodings[label] = listed.get(key, self.otherwise)
            constraints.append(
                constraint if label == constraint.tag else replace(constraint, tag=label)
            )
            by_label[label].append(constraint)
        for label, encoding in encodings.items():
            try:
                _require_applicable(encoding.unordered, by_label[label], problem.cnf.num_variables)
            except UnsupportedError as error:
                raise UnsupportedError(f"for the tag {label}: {error}") from None
        return replace(problem, constraints=constraints), encodings

    def _require_tags(self, existing: Iterable[str]) -> None:
        known = list(dict.fromkeys(existing))
        if missing := [f"'{tag}'" for tag, _ in self.tags if tag not in known]:
            others = f"these tags exist: {', '.join(known)}" if known else "there are none"
            raise InputError(f"no constraint has the tag {' or '.join(missing)}; {others}")

    # The rest serves a single constraint outside a problem, which has only the tag of its shape.

    def for_shape(self, tag: str) -> Encoding:
        own = [name for name, _ in self.tags if name not in SHAPE_TAGS]
        if own and self.checks_tags:
            raise UnsupportedError(
                f"the tag '{own[0]}' needs a whole problem; a single constraint has only the tag "
                f"of its shape: {', '.join(SHAPE_TAGS)}"
            )
        return dict(self.tags).get(tag, self.otherwise)

    def _for_bounds(self, n: int, lower: int, upper: int) -> Encoding:
        return self.for_shape(shape_tag(n, lower, upper))

    def chosen(self, n: int, k: int) -> Encoding:
        return self._for_bounds(n, 0, k).chosen(n, k)

    def at_most(self, cnf: Formula, x: Literals, k: int) -> None:
        self.encode(cnf, x, 0, k)

    def at_most_size(self, n: int, k: int) -> Size:
        return self.size(n, 0, k)

    def encode(self, cnf: Formula, x: Literals, lower: int, upper: int) -> None:
        self._for_bounds(len(x), lower, upper).encode(cnf, x, lower, upper)

    def size(self, n: int, lower: int, upper: int) -> Size:
        return self._for_bounds(n, lower, upper).size(n, lower, upper)

    def choice(self, n: int, lower: int, upper: int) -> str:
        return self._for_bounds(n, lower, upper).choice(n, lower, upper)

    def propagation(self, n: int, k: int) -> Propagation:
        return self._for_bounds(n, 0, k).propagation(n, k)

    def arc_consistent(self, n: int, lower: int, upper: int) -> bool | None:
        return self._for_bounds(n, lower, upper).arc_consistent(n, lower, upper)

    def weighted_choice(self, shape: WeightedShape, among: int = 1) -> Weighted:
        return taking_weights(self.for_shape("weighted").unordered).weighted_choice(shape, among)

    def weighted_at_most(self, draft: Draft, weights: Weights, k: int) -> None:
        shape = WeightedShape(weights, 0, k)
        self.weighted_choice(shape).add_weighted(draft, shape)

    def __str__(self) -> str:
        settings = (f"{tag}={each}" for tag, each in (*self.tags, ("otherwise", self.otherwise)))
        return f"{self.name}({', '.join(settings)})"


def _finds_groups(encoding: Encoding) -> bool:
    """Not so for `auto`, which finds its groups later, in the clauses of the other tags."""
    inner = encoding.unordered
    return isinstance(inner, GroupAware) and inner.use_groups and not inner.adapts


def _require_applicable(encoding: Encoding, constraints: list[Constraint], variables: int) -> None:
    """Raise now, while the tag is known, if the encoding will refuse one of the constraints."""
    if not isinstance(encoding, Weighted):  # those take every constraint
        for n, lower, upper in sorted_by_shape(constraints, encoding, variables).counting:
            for k in encoded_sides(n, lower, upper):
                encoding.require_supported(n, k)
