"""Tells the user which encoding each kind of constraint got."""

from collections import Counter, defaultdict

from ...formula.cnf import Formula
from ...formula.problem import Constraint, Problem
from ..encoding import PLAIN, Encoding, Prepared
from ..native import Native
from ..shapes import Shapes, sorted_by_shape
from ..two_way import add_shared, may_share
from ..weighted.base import taking_weights

_MOST_LISTED = 4  # with more different bounds than this, a line gives one example
_ON_GROUPS = " on at-most-one groups"


def describe_choices(prepared: Prepared) -> list[str]:
    """Every choice that was made for a prepared problem, a line for each."""
    lines = list(prepared.choices)
    for part in prepared.parts:
        lines += choices_in_words(part.problem, part.encoding, part.in_order, bool(prepared.others))
    return lines


def choices_in_words(
    problem: Problem, encoding: Encoding, in_order: bool = False, per_tag: bool = False
) -> list[str]:
    """A line for each tag and each construction that its constraints got.

    An encoding with nothing to choose only reports its groups, unless it is part of `per_tag`.
    """
    if isinstance(encoding, Native):
        return []
    kinds = _kinds(problem)
    variables = problem.cnf.num_variables
    shapes = {each: sorted_by_shape([each], encoding, variables, in_order) for each in kinds}
    among = sum(
        rows.count_both * count
        for each, count in kinds.items()
        for rows in shapes[each].weighted.values()
    )
    used = {each: _choice(shapes[each], among) for each in kinds}
    if encoding.name == "auto":  # only there are the constraints in normal form
        waiting = [each for each in kinds if may_share(each)]
        counters, alone = add_shared(Formula(variables), waiting, encoding)
        both_ways = f"{' and '.join(map(str, counters))}, one for both directions"
        used |= dict.fromkeys(set(waiting).difference(alone), both_ways)
    no_choice = {str(encoding), encoding.name, PLAIN}
    if not per_tag and set(used.values()) <= {*no_choice, f"{encoding}{_ON_GROUPS}"}:
        kinds = Counter({each: n for each, n in kinds.items() if used[each] not in no_choice})
    groups: dict[tuple[str | None, str], Counter[Constraint]] = defaultdict(Counter)
    for each, count in kinds.items():
        if each.tag or used[each] != PLAIN:
            groups[each.tag, used[each]][each.written or each] = count
    tags = {tag: place for place, tag in enumerate(dict.fromkeys(tag for tag, _ in groups))}
    who = "per-tag" if per_tag else encoding.name
    return [
        f"{who} chose, for {_group_in_words(tag, groups[tag, choice])}: {choice}"
        for tag, choice in sorted(groups, key=lambda group: tags[group[0]])
    ]


def constraint_in_words(constraint: Constraint) -> str:
    """Such as "at most 4 of 6", or "hours (28 weights that sum to 22 to 30)"."""
    return _group_in_words(constraint.tag, Counter([constraint.written or constraint]))


def _kinds(problem: Problem) -> Counter[Constraint]:
    """Count the constraints. Cardinality constraints of one tag and shape count as the same."""
    first: dict[object, Constraint] = {}
    return Counter(
        first.setdefault((each.tag, len(each.literals), each.lower, each.upper), each)
        if each.is_cardinality and not each.written
        else each
        for each in problem.constraints
    )


def _choice(shapes: Shapes, among: int) -> str:
    """The constructions for one constraint, in a problem that has `among` weighted bounds."""
    encoding = shapes.encoding
    used = [encoding.choice(*shape) for shape in shapes.counting]
    for shape in shapes.weighted:
        choice = taking_weights(encoding).weighted_choice(shape, among)
        used.append(f"{choice}{_ON_GROUPS}" if shape.groups else str(choice))
    return " and ".join(name for name in dict.fromkeys(used) if name != PLAIN) or PLAIN


def _group_in_words(tag: str | None, constraints: Counter[Constraint]) -> str:
    bounds = list(dict.fromkeys(map(_bounds_in_words, constraints)))
    count = f"{constraints.total():,} constraints"
    if len(bounds) > _MOST_LISTED:
        lengths = sorted({len(each.literals) for each in constraints})
        span = f"{lengths[0]:,} to {lengths[-1]:,}" if len(lengths) > 1 else f"{lengths[0]:,}"
        words = f"{count} on {span} literals, such as {bounds[0]}"
    elif tag and constraints.total() > 1:
        words = "; ".join([count, *bounds])
    else:
        words = "; ".join(bounds)
    return f"{tag} ({words})" if tag else words


def _bounds_in_words(constraint: Constraint) -> str:
    """KNF and OPB write every bound as "at least", so an at-most in a file is turned back."""
    n, lower, upper = len(constraint.literals), constraint.lower, constraint.upper
    if constraint.weights is None:
        if lower > 0 and upper >= n > lower and (constraint.literals < 0).all():
            lower, upper = 0, n - lower
        return f"{_range_in_words(0, n, lower, upper)} of {n}"
    least = sum(weight for weight in constraint.weights if weight < 0)
    most = constraint.total - least
    if not most:
        least, most, lower, upper = 0, -least, -upper, -lower
    return f"{n} weights that sum to {_range_in_words(least, most, lower, upper)}"


def _range_in_words(least: int, most: int, lower: int, upper: int) -> str:
    if lower == upper:
        return f"exactly {lower}"
    if lower > least and upper < most:
        return f"{lower} to {upper}"
    return f"at least {lower}" if lower > least else f"at most {upper}"
