"""The modules that a user's file imports: finding them without running it, and importing them."""

import ast
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType

_IMPORTING_CALLS = ("import_module", "__import__")


def imported_files(path: Path) -> list[Path]:
    """The file and all that it may import, at any depth, other than installed packages."""
    found = [path.resolve()]
    search = _search_path(found[0].parent)
    PathFinder.invalidate_caches()
    for file in found:  # grows as it is read
        found += [new for new in dict.fromkeys(_imports(file, search)) if new not in found]
    return [found[0], *sorted(found[1:])]


@contextmanager
def importing_from(folder: Path, private: dict[str, ModuleType]) -> Iterator[None]:
    """Let the code inside import from the folder, and keep what it imports there in `private`.

    This way two users' files may each have their own `helper.py`, and an edited one is reloaded.
    """
    hidden = {name: sys.modules.pop(name) for name in private if name in sys.modules}
    before = set(sys.modules)
    sys.modules.update(private)
    sys.path[:] = _search_path(folder)
    # Python would reuse cached bytecode after an edit in the same second that keeps the file size.
    caching, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        yield
    finally:
        sys.dont_write_bytecode = caching
        loaded = [name for name in sys.modules.keys() - before if _lies_in(folder, name)]
        private.update({name: sys.modules.pop(name) for name in loaded})
        sys.modules.update(hidden)
        if str(folder) in sys.path:
            sys.path.remove(str(folder))


def _search_path(folder: Path) -> list[str]:
    """The folder comes after the standard library, so that a `random.py` in it hides nothing."""
    extensions = (at + 1 for at, entry in enumerate(sys.path) if entry.endswith("lib-dynload"))
    at = next(extensions, len(sys.path))
    return [*sys.path[:at], str(folder), *sys.path[at:]]


def _lies_in(folder: Path, name: str) -> bool:
    spec = getattr(sys.modules[name], "__spec__", None)
    places = [spec.origin] if spec and spec.origin else spec and spec.submodule_search_locations
    return any(Path(at).is_relative_to(folder) and not _installed(Path(at)) for at in places or ())


def _installed(file: Path) -> bool:
    file = file.resolve()
    packaged = {"site-packages", "dist-packages"}.intersection(file.parts)
    return bool(packaged) or any(file.is_relative_to(folder) for folder in _installation())


@cache
def _installation() -> list[Path]:
    cardlab = Path(__file__).resolve().parents[2]
    own = [cardlab / "__init__.py", cardlab / "encoders", cardlab / "formula"]
    return [Path(sysconfig.get_path("stdlib")).resolve(), *own]


def _imports(file: Path, search: list[str]) -> Iterator[Path]:
    try:
        tree = ast.parse(file.read_bytes())
    except (OSError, SyntaxError, ValueError):
        return  # the error is reported when the file is run
    for node in ast.walk(tree):
        match node:
            case ast.Import(names):
                for alias in names:
                    yield from _module_files(alias.name, search)
            case ast.ImportFrom(module, names, level):
                start = [str(up) for up in file.parents[level - 1 : level]] if level else search
                for alias in names:
                    yield from _module_files(f"{module or ''}.{alias.name}".lstrip("."), start)
            case ast.Call(ast.Name(called) | ast.Attribute(attr=called), arguments):
                if called in _IMPORTING_CALLS:
                    yield from _named_at_run_time(arguments, file.parent, search)
            case ast.Constant(str(text)) if text.endswith(".py") and len(text) < 200:
                if (named := file.parent / text).is_file():  # as for runpy or exec
                    yield named.resolve()


def _named_at_run_time(arguments: list[ast.expr], folder: Path, search: list[str]) -> list[Path]:
    match arguments:
        case [ast.Constant(str(name))]:
            return list(_module_files(name, search))
    return sorted([*folder.glob("*.py"), *folder.glob("*/__init__.py")])


def _module_files(dotted: str, search: list[str]) -> Iterator[Path]:
    """The file of the module, and those of the packages that contain it."""
    for name in dotted.split("."):
        spec = PathFinder.find_spec(name, search)
        if spec is None or (spec.origin and _installed(Path(spec.origin))):
            return
        if spec.origin:
            yield Path(spec.origin).resolve()
        search = [str(Path(entry, name)) for entry in search if Path(entry, name).is_dir()]
