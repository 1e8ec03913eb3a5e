"""Your own formulas, in DIMACS CNF, KNF, CNF+, OPB or WCNF.

- `paths`: files or patterns. Each file is one instance, named after the file. Files with the
  same name get their folders in front.
- `objective`: with `ignore`, the default, an instance asks only whether the hard constraints can
  be met. With `optimise`, it asks for the optimum.
- `answers`: a CSV file of expected answers or optima.
"""

import hashlib
import os
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from ..formula.errors import InputError
from ..formula.formats.compression import uncompressed_name
from ..formula.formats.files import format_of, read_problem
from ..formula.formats.saving import save_text
from ..formula.problem import Problem
from .family import Case, Family, Instance, Parameter, Values
from .known_answers import known_answers


def by_name(paths: Iterable[Path | str]) -> dict[str, Path]:
    """The files under their names in the results, with their folders where names clash."""
    alike: defaultdict[str, dict[Path, Path]] = defaultdict(dict)
    for path in (paths := list(map(Path, paths))):
        alike[uncompressed_name(path)].setdefault(path.resolve(), path)
    names: dict[Path, str] = {}
    for name, group in alike.items():
        names |= _told_apart(name, list(group.values()))
    return {names[path]: path for path in paths if path in names}


def _told_apart(name: str, paths: list[Path]) -> dict[Path, str]:
    if len(paths) == 1:
        return {paths[0]: name}
    # The folders that all share are left out, so that the names stay when the project moves.
    folders = [p.parent.resolve() if ".." in p.parts else p.parent.absolute() for p in paths]
    counts, shared = Counter(folders), os.path.commonpath(folders)
    names = [
        (folder.relative_to(shared) / (name if counts[folder] == 1 else path.name)).as_posix()
        for folder, path in zip(folders, paths, strict=True)
    ]
    return dict(zip(paths, names, strict=True))


def groups_of(paths: Iterable[Path]) -> dict[Path, str]:
    """The name of each file's folder, after as many of its parents as tell it from the others."""
    folders = {path: Path(os.path.abspath(path)).parent.parts for path in paths}
    distinct = set(folders.values())
    endings = Counter(parts[start:] for parts in distinct for start in range(len(parts)))

    def name(parts: tuple[str, ...]) -> str:
        shortest_first = (parts[start:] for start in reversed(range(len(parts))))
        return Path(*next(each for each in shortest_first if endings[each] == 1)).as_posix()

    return {path: name(parts) for path, parts in folders.items()}


def file_source(path: Path) -> Values:
    """Where the file is, and a digest of its content."""
    try:
        with open(path, "rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
    return {"path": str(path.absolute()), "digest": digest}


def read_source(source: Values) -> Problem:
    path = Path(source["path"])
    if file_source(path)["digest"] != source["digest"]:
        raise InputError(f"{path} has changed since the run was planned; run again")
    return read_problem(path)


def cases(values: Values, cache: Path) -> list[Case]:
    files = by_name(values["paths"])
    groups = groups_of(files.values())
    answers = known_answers(values.get("answers", []), files.values())
    optimise, found = values.get("objective", "ignore") != "ignore", []
    for name, path in files.items():
        source, objective = file_source(path), ""
        if _has_objective(path, source["digest"], cache):
            objective = "optimised" if optimise else "ignored"
            source |= {"optimise": True} if optimise else {}
        found.append(
            Case(name, {"paths": name}, "", source, groups[path], answers.get(path), objective)
        )
    return found


def _has_objective(path: Path, digest: str, cache: Path) -> bool:
    """Each file is read once here, so that a broken one stops the run before it starts."""
    # The extension may decide how the same bytes are read.
    note = cache / "files" / f"{digest}.{format_of(path) or 'any'}.kind"
    if not note.exists():
        save_text(note, "decision" if read_problem(path).objective is None else "optimisation")
    return note.read_text() == "optimisation"


def build(case: Case) -> Instance:
    problem = read_source(case.source)
    return Instance(problem if case.source.get("optimise") else replace(problem, objective=None))


FAMILY = Family(
    "files",
    {
        "paths": Parameter(Path, required=True),
        "objective": Parameter(str, choices=("ignore", "optimise", "optimize"), sweeps=False),
        "answers": Parameter(Path),
    },
    build,
    cases=cases,
    comes_encoded=True,
)
