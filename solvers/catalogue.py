"""Making a solver from its entry in the configuration."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..formula.errors import InputError, unknown
from ..programs.template import as_truth, as_word, as_words
from .command import CommandSolver
from .exact_solver import ExactSolver
from .presets import Cadical, Minisat, Sat4j
from .proof import ProofChecker
from .pysat_solver import PysatSolver, pysat_names
from .solver import Solver

_KINDS = ("pysat", "preset", "command")
_PROOF_KEYS = ("check_proof", "proof_seconds")
PROOF_SECONDS = 60.0  # the default of `proof_seconds`
# The optional keys of each preset, and then of the other kinds of solver.
PRESETS = {
    "minisat": ("path", "options"),
    "cadical": ("path", "options", *_PROOF_KEYS),
    "exact": ("options",),
    "sat4j": ("path",),
}
_KEYS = {**PRESETS, "pysat": ("options", *_PROOF_KEYS), "command": ("files", *_PROOF_KEYS)}
_ALL_KEYS = (*_KINDS, "path", "options", "files", *_PROOF_KEYS)


def make_solver(spec: Mapping[str, Any] | str, folder: Path = Path(".")) -> Solver:
    """Check the entry, without starting the solver. Relative paths start from `folder`."""
    kind, entry = _checked(_by_name(spec) if isinstance(spec, str) else spec)
    checker, options = _checker(entry), _options(entry.get("options", {}))
    path = as_word("path", entry["path"]) if "path" in entry else None
    match kind:
        case "pysat":
            return PysatSolver(as_word("pysat", entry["pysat"]), checker, options)
        case "minisat":
            return Minisat(folder, path, options)
        case "cadical":
            return Cadical(folder, path, options, checker)
        case "exact":
            return ExactSolver(options)
        case "sat4j":
            return Sat4j(folder, path)
    files = as_words("files", entry.get("files", []))
    return CommandSolver(entry["command"], folder, checker, files)


def _by_name(name: str) -> dict[str, str]:
    names = pysat_names()
    if name.lower() not in (*PRESETS, *names):
        raise unknown("solver", name, [*PRESETS, *dict.fromkeys(names.values())])
    return {"preset" if name.lower() in PRESETS else "pysat": name}


def _checked(spec: object) -> tuple[str, dict[str, Any]]:
    """The kind of solver or the name of the preset, and the keys that are set."""
    if not isinstance(spec, Mapping):
        raise InputError(f"a solver is a name or a mapping such as {{pysat: minisat22}}: {spec!r}")
    for key in spec:
        if str(key).lower() not in _ALL_KEYS:
            raise unknown("solver key", key, _ALL_KEYS)
    entry = {key.lower(): value for key, value in spec.items() if value is not None}
    if not as_truth("check_proof", entry.get("check_proof", False)):
        entry.pop("check_proof", None)
    kinds = [kind for kind in _KINDS if kind in entry]
    if len(kinds) != 1:
        raise InputError("a solver needs exactly one of the keys pysat, preset and command")
    kind = kinds[0]
    if kind == "preset" and (kind := as_word("preset", entry["preset"]).lower()) not in PRESETS:
        raise unknown("preset", entry["preset"], PRESETS)
    for key in entry:
        if key not in (*_KINDS, *_KEYS[kind]):
            raise InputError(
                f"'{key}' does not apply to {kind}, which takes: {', '.join(_KEYS[kind])}"
            )
    return kind, entry


def _checker(entry: Mapping[str, Any]) -> ProofChecker | None:
    given = entry.get("proof_seconds", PROOF_SECONDS)
    try:
        seconds = float(str(given).removesuffix("s"))
    except ValueError:
        seconds = math.nan
    if not 0 < seconds < math.inf:
        raise InputError(f"proof_seconds must be a positive number of seconds, not {given!r}")
    return ProofChecker(seconds) if "check_proof" in entry else None


def _options(options: object) -> dict[str, str]:
    if not isinstance(options, Mapping):
        raise InputError(f"options must be a mapping such as {{seed: 1}}, not {options!r}")
    texts = {
        str(key).lstrip("-"): str(value).lower() if isinstance(value, bool) else as_word(key, value)
        for key, value in options.items()
    }
    return dict(sorted(texts.items()))
