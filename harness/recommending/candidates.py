"""The encodings that `recommend` tries, for whole problems and for single tags."""

from collections.abc import Mapping
from typing import Any

from ...encoders.library import DEFAULT
from ...encoders.native import AsGiven, Native
from ...encoders.per_tag import PerTag, TagUse
from ...encoders.specs import Spec
from ...encoders.weighted.base import Weighted
from ..config.choices import as_written
from ..config.recommendation import labelled
from ..measuring.building import encoding_of
from ..specs import EncodingSpec
from .workload import Workload

# One or two of each kind, since every further rival takes runs from the others. Where the budget
# is too small for all of a list, its end is left out.
SHORTLIST = (
    "auto",
    "smallest-propagating",
    "modulo-totalizer",
    "bdd",
    "k-totalizer",
    "sequential",
    "adder",
    "card3",
)
_WEIGHTED: tuple[Spec, ...] = (
    "bdd",
    "modulo-totalizer",
    {"name": "modulo-totalizer", "use_groups": True},
    "totalizer",
    "adder",
    "watchdog",
    {"name": "bdd", "use_groups": True},
)
_CARDINALITY = ("mixed-network", "modulo-totalizer", "k-totalizer", "sequential", "bdd", "adder")
_AT_MOST_ONE = ("binomial", "commander", "sequential", "nested")


def single_encodings(
    workload: Workload, named: Mapping[str, EncodingSpec]
) -> dict[str, EncodingSpec]:
    """The user's encodings, or else the usual ones. Each is one choice for all constraints."""
    if "weighted" not in workload.shapes:
        more = _AT_MOST_ONE[:2] if workload.shapes == {"at-most-one"} else ()
        return dict(named) or labelled([*SHORTLIST, *more])
    mixed = "weighted" in workload.shared_shapes and len(workload.shapes) > 1
    singles = {}
    for label, spec in (named or labelled([*SHORTLIST, *_WEIGHTED[2:6]])).items():
        takes_weights = isinstance(encoding_of(spec).unordered, Weighted | Native | AsGiven)
        if mixed and not takes_weights:
            singles |= with_tag(spec, "weighted", DEFAULT)
        elif takes_weights or named:
            singles[label] = spec
    return singles


def for_tag(use: TagUse, named: Mapping[str, EncodingSpec]) -> list[Spec]:
    if not named:
        usual = _WEIGHTED if use.weighted else _AT_MOST_ONE if use.at_most_one else _CARDINALITY
        return ["auto", *usual]
    usable = ((as_written(spec), encoding_of(spec).unordered) for spec in named.values())
    return [
        spec
        for spec, encoding in usable
        if not isinstance(encoding, Native | PerTag | AsGiven)
        and (isinstance(encoding, Weighted) or not use.weighted)
    ]


def can_be_mixed(spec: EncodingSpec) -> bool:
    return not isinstance(encoding_of(spec).unordered, Native | AsGiven)


def with_tag(spec: EncodingSpec, tag: str, encoding: Spec) -> dict[str, EncodingSpec]:
    """The labelled `per-tag` mix that is like `spec`, but has `encoding` for the tag.

    Empty if that would change nothing.
    """
    mix: dict[str, Any] = {"name": PerTag.name, "tags": {}, "otherwise": as_written(spec)}
    if spec.name == PerTag.name and not spec.file:
        mix = {"name": PerTag.name} | spec.parameters
    if encoding == (mix["tags"].get(tag) if mix["tags"] else mix.get("otherwise")):
        return {}
    return labelled(mix | {"tags": mix["tags"] | {tag: encoding}})
