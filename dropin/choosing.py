"""Which construction a call gets: what it names, what `install` chose, or cardlab's own choice."""

import os
import sys
from collections.abc import Callable, Mapping
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from ..formula.shape_tags import SHAPE_TAGS

if TYPE_CHECKING:
    from ..encoders.encoding import Encoding

AUTO, PYSAT = "auto", "pysat-default"


class Call(NamedTuple):
    """One call of CardEnc or PBEnc."""

    shape: str  # one of SHAPE_TAGS
    n: int
    lower: int
    upper: int
    named: bool  # it names its own encoding, so `install` does not change it


class Installed:
    """What holds for the calls that name no encoding."""

    by_shape: "dict[str, Encoding | str]" = {}  # an encoding or PYSAT; a missing shape gets AUTO
    observer: Callable[[Call], object] | None = None


def by_shape(spec: Any) -> "dict[str, Encoding | str]":
    """The value of `Installed.by_shape` for the argument of `install`."""
    if isinstance(spec, Mapping) and spec.keys() <= {*SHAPE_TAGS, "otherwise"}:
        specs = {tag: spec.get(tag, spec.get("otherwise", AUTO)) for tag in SHAPE_TAGS}
    else:
        specs = dict.fromkeys(SHAPE_TAGS, spec)
    chosen = {}
    for tag, each in specs.items():
        if each not in (AUTO, PYSAT):
            encoding = load_encoders().resolved(each, tag)
            each = encoding.name if encoding.name in (AUTO, PYSAT) else encoding
        if each != AUTO:
            chosen[tag] = each
    return chosen


@cache
def load_encoders() -> Any:
    """The module `large`, which loads NumPy."""
    # NumPy's idle BLAS threads would spin for 0.05 s of CPU time each. This lets them sleep.
    setting = "OPENBLAS_THREAD_TIMEOUT"
    if "numpy" not in sys.modules and setting not in os.environ:
        os.environ[setting] = "20"
        try:
            import_module("numpy")
        finally:
            del os.environ[setting]
    return import_module(".large", __package__)
