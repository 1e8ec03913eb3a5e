"""Your own formulas, in DIMACS CNF, KNF, CNF+, OPB or WCNF.

- `paths`: files or patterns. Each file is one instance, named after the file. Files with the
  same name get their folders in front.

No answer is assumed; every model is checked against the file. An objective and soft clauses are
left out, with a warning: the instance asks only whether the hard constraints can be met. To
compare encodings on optimisation, use the `maxsat` family.
"""

import hashlib
import logging
import os
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from ..formula.errors import InputError
from ..formula.formats.compression import uncompressed_name
from ..formula.formats.files import format_of, read_problem
from ..formula.problem import Problem
from .family import Case, Family, Instance, Parameter, Values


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
    return [
        Case(name, {"paths": name}, source=_checked_source(path, cache), group=groups[path])
        for name, path in files.items()
    ]


def _checked_source(path: Path, cache: Path) -> Values:
    """Read each file once, so that a broken one stops the run before it starts."""
    source = file_source(path)
    # The extension may decide how the same bytes are read.
    checked = cache / "files" / f"{source['digest']}.{format_of(path) or 'any'}.checked"
    if not checked.exists():
        if read_problem(path).objective is not None:
            logging.getLogger("cardlab").warning(
                f"{path}: the files family leaves out objectives and soft clauses; "
                "the maxsat family uses them"
            )
        checked.parent.mkdir(parents=True, exist_ok=True)
        checked.touch()
    return source


def build(case: Case) -> Instance:
    return Instance(replace(read_source(case.source), objective=None))


FAMILY = Family(
    "files", {"paths": Parameter(Path, required=True)}, build, cases=cases, comes_encoded=True
)
