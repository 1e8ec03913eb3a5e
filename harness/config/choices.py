"""The encodings and solvers that a configuration names, checked and labelled."""

import itertools
import math
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ...encoders.catalogue import CATALOGUE, resolve
from ...encoders.encoding import Encoding
from ...encoders.foreign.external import External
from ...encoders.foreign.own import Own
from ...encoders.foreign.user_file import files_of
from ...encoders.per_tag import PerTag
from ...encoders.specs import is_command
from ...formula.errors import InputError, unknown
from ...solvers.catalogue import PROOF_SECONDS, make_solver
from ..specs import EncodingSpec, SolverSpec
from ..storage import digest, files_digest
from . import scalars
from .sweeps import is_range, listed, matching_files, range_values

MAX_VARIANTS = 10_000


def encoding_variants(entry: Any, folders: Sequence[Path]) -> list[tuple[str, EncodingSpec]]:
    """The labelled encodings that one entry under `encodings` stands for."""
    if isinstance(entry, dict):
        written = {key.lower(): value for key, value in entry.items()}
    else:
        written = {"command" if is_command(str(entry)) else "name": entry}
    if "command" in written and "file" not in written:
        return _command_variants(written, folders)
    if "file" not in written and str(written.get("name")).lower().endswith(".py"):
        written["file"] = written.pop("name")
    file = _one_file(written.pop("file"), folders) if "file" in written else None
    if "name" not in written and not file:
        raise InputError("an encoding needs a `name`, as in {name: commander, group_size: 5}")
    name = scalars.text(written.pop("name", file and file.stem))
    if not file:
        name = name.lower()
        if name == "all" and not written:
            return [pair for each in CATALOGUE for pair in encoding_variants(each, folders)]
    label = scalars.text(written.pop("label")) if "label" in written else None

    sweeps = {
        key: _per_tag_values(key, value, folders)
        if name == PerTag.name and not file
        else _parameter_values(value)
        for key, value in written.items()
    }
    shown = [key for key, values in sweeps.items() if label is None or len(values) > 1]
    variants = []
    for parameters in _combinations(sweeps):
        encoding = resolve(name, parameters, file)
        spec = EncodingSpec(
            name, parameters, encoding.source, file and str(file), _users_digest(encoding)
        )
        variants.append((_label(label or name, {key: parameters[key] for key in shown}), spec))
    return variants


def as_written(spec: EncodingSpec) -> str | dict[str, Any]:
    """The name, file or mapping by which a user would ask for this encoding."""
    if not spec.parameters:
        return spec.file or spec.name
    return {"name": spec.file or spec.name} | spec.parameters


def checked_solver(written: Any, folders: Sequence[Path]) -> SolverSpec:
    """The solver with its version and identity. Raises InputError if it is missing."""
    if isinstance(written, dict):
        written = {key.lower(): value for key, value in written.items()}
        if "proof_seconds" in written:
            written["proof_seconds"] = scalars.seconds(written["proof_seconds"])
    else:
        written = scalars.text(written)
    errors = []
    for folder in folders:
        try:
            solver = make_solver(written, folder)
            checks = isinstance(written, dict) and "check_proof" in written
            proof_seconds = written.get("proof_seconds", PROOF_SECONDS) if checks else None
            version, identity = solver.version(), solver.identity()
            return SolverSpec(written, str(folder), version, identity, proof_seconds)
        except InputError as error:
            errors.append(error)
    raise errors[0]


def named(kind: str, written: Any, choices: Iterable[str]) -> list[str]:
    """The choices that are named, in any letter case; `all` names every one."""
    by_lower = {choice.lower(): choice for choice in choices}
    found = []
    for name in map(scalars.text, listed(written)):
        if name.lower() in by_lower:
            found.append(by_lower[name.lower()])
        elif name.lower() == "all":
            found += by_lower.values()
        else:
            raise unknown(kind, name, by_lower.values())
    return list(dict.fromkeys(found))


def _command_variants(
    written: dict[str, Any], folders: Sequence[Path]
) -> list[tuple[str, EncodingSpec]]:
    """A program as an encoding. Its lists are words and files, so nothing is swept."""
    name, label = (scalars.text(written.pop(k)) if k in written else "" for k in ("name", "label"))
    if "same_variables" in written:
        written["same_variables"] = scalars.truth(written["same_variables"])
    errors = []
    for folder in folders:
        start = folder.absolute() / os.path.expanduser(scalars.text(written.get("folder", ".")))
        parameters = written | {"folder": str(start)}
        try:
            encoding = resolve(name, parameters)
        except InputError as error:
            errors.append(error)
            continue
        spec = EncodingSpec(
            encoding.name, parameters, encoding.source, None, _users_digest(encoding)
        )
        return [(label or encoding.name, spec)]
    raise errors[0]


def _one_file(written: Any, folders: Sequence[Path]) -> Path:
    files = matching_files(scalars.text(written), folders)
    if len(files) > 1:
        raise InputError(f"'{written}' matches {len(files)} files; an encoding is one file")
    return files[0]


def _combinations(sweeps: dict[str, list[Any]]) -> list[dict[str, Any]]:
    if math.prod(map(len, sweeps.values())) > MAX_VARIANTS:
        raise InputError(f"one encoding may be swept over at most {MAX_VARIANTS:,} settings")
    return [dict(zip(sweeps, each, strict=True)) for each in itertools.product(*sweeps.values())]


def _per_tag_values(key: str, written: Any, folders: Sequence[Path]) -> list[Any]:
    """In `per-tag`, each encoding is written like an entry of `encodings`, and may be a sweep."""

    def specs(entries: Any) -> list[Any]:
        found = (pair for entry in listed(entries) for pair in encoding_variants(entry, folders))
        return [as_written(spec) for _, spec in found]

    if key == "tags" and isinstance(written, dict):
        return _combinations({tag: specs(entries) for tag, entries in written.items()})
    return specs(written) if key == "otherwise" else _parameter_values(written)


def _users_digest(encoding: Encoding) -> str | None:
    """A digest of the user's files and programs that the encoding depends on, if there are any."""
    inner = encoding.unordered
    parts = [each.unordered for each in inner.encodings] if isinstance(inner, PerTag) else [inner]
    files = [file for each in parts if isinstance(each, Own) for file in files_of(each.file.path)]
    if programs := [each.identity for each in parts if isinstance(each, External)]:
        return digest(programs, files_digest(files))
    return files_digest(files) if files else None


def _parameter_values(written: Any) -> list[Any]:
    values: list[Any] = []
    for item in [None] if written is None else listed(written):
        values += range_values(item, whole=True) if is_range(item) else [item]
    return scalars.guessed_together(values)


def _label(name: str, parameters: dict[str, Any]) -> str:
    def show(value: Any) -> str:
        if isinstance(value, dict):
            name = show(value.get("name", ""))
            settings = {k: v for k, v in value.items() if k != "name"}
            return name if "command" in value else _label(name, settings)
        return Path(value).stem if str(value).endswith(".py") else str(value).lower()

    if isinstance(tags := parameters.get("tags"), dict):
        parameters = tags | {key: parameters[key] for key in parameters if key != "tags"}
    settings = ", ".join(f"{key}={show(value)}" for key, value in parameters.items())
    return f"{name}({settings})" if settings else name
