"""The public files that the benchmarks use, and the command that fetches them.

    python benchmarks/public_files.py [SET ...]                 download and convert
    python benchmarks/public_files.py --from FOLDER [SET ...]   copy files that are converted

The files belong to their authors, so cardlab has only their list, public_files.csv. They go to
~/.cache/cardlab/public/SET/PART/, and answers.csv there has their known answers.

PART is `held-out` or `tuning`. No rule of `auto` may be made for a held-out file, and no file may
leave that part. In `bounds`, `groups`, `hard` and `weighted`, it is every third original problem
in alphabetical order, but for `maxsquare-8-42-UNSAT`, for which a rule had been made. In
`families` it is 11 whole families of 34. Families could not be held out if `auto` was known to
lose on them, or if it had been tuned on their siblings. The other 15, with siblings together, were
sorted by the SHA-256 of their first name, and taken in that order as long as they fitted into 11.
"""

import argparse
import csv
import gzip
import hashlib
import lzma
import sys
import urllib.request
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from conversions import checksum, converted

from cardlab.formula.errors import InputError

LIST = Path(__file__).with_suffix(".csv")
CACHE = Path("~/.cache/cardlab/public").expanduser()
GITHUB = "https://raw.githubusercontent.com"


class PublicFile(NamedTuple):
    """A row of the list."""

    file: str  # such as families/garden/g4x4-sat.opb.xz; its first folder is its set
    part: str  # held-out, tuning, or empty in the sets that `auto` is not measured on
    answer: str  # sat, unsat, the optimum, or empty if it is not known
    repository: str
    commit: str
    original: str  # the path in the repository
    conversion: str  # a key of conversions.CONVERSIONS
    bound: str  # on the objective
    checksum: str

    @property
    def name(self) -> str:
        return Path(self.file.removesuffix(".xz")).stem

    @property
    def path(self) -> Path:
        first, _, rest = self.file.partition("/")
        return CACHE / first / self.part / rest

    @property
    def held_out(self) -> bool:
        return self.part == "held-out"


def listed(prefix: str = "") -> list[PublicFile]:
    with LIST.open(encoding="utf-8", newline="") as file:
        return [PublicFile(**row) for row in csv.DictReader(file) if row["file"].startswith(prefix)]


def files(prefix: str) -> list[PublicFile]:
    """The files whose names start so, such as "bounds". Exits if the cache lacks any of them."""
    found = listed(prefix)
    if not all(each.path.exists() for each in found):
        wanted = found[0].file.partition("/")[0]
        sys.exit(f"this needs public files: run `python benchmarks/public_files.py {wanted}`")
    return found


def downloaded(server: str, each: PublicFile) -> bytes:
    url = f"{server}/{each.repository}/{each.commit}/{quote(each.original)}"
    with urllib.request.urlopen(url, timeout=60) as response:
        content = _unpacked(response.read(), url)
    return converted(content, each.conversion, each.bound)


def copied(folders: list[Path], each: PublicFile) -> bytes:
    """A folder may be laid out as the list or as the cache."""
    names = each.file, each.path.relative_to(CACHE), each.file.partition("/")[2]
    for path in (folder / name for folder in folders for name in names):
        if path.is_file():
            return _unpacked(path.read_bytes(), path.name)
    raise FileNotFoundError(f"it is not in {' or '.join(map(str, folders))}")


def _unpacked(content: bytes, name: str) -> bytes:
    if name.endswith(".gz"):
        return gzip.decompress(content)
    return lzma.decompress(content) if name.endswith(".xz") else content


def store(each: PublicFile, content: bytes) -> None:
    """A file enters the cache whole and with the right checksum, or not at all."""
    is_table = ".csv" in each.file
    found = hashlib.sha256(content).hexdigest() if is_table else checksum(content)
    if found != each.checksum:
        raise ValueError(f"its checksum is {found}, not {each.checksum}")
    each.path.parent.mkdir(parents=True, exist_ok=True)
    partial_file = CACHE / f"{each.checksum}.partial"
    partial_file.write_bytes(lzma.compress(content, preset=1) if ".xz" in each.file else content)
    partial_file.replace(each.path)


def fetch(wanted: list[PublicFile], source: Callable[[PublicFile], bytes]) -> int:
    """Add what the cache lacks. Returns the number of files that failed."""
    failed = 0
    for each in (each for each in wanted if not each.path.exists()):
        try:
            store(each, source(each))
        except (OSError, EOFError, ValueError, LookupError, lzma.LZMAError, InputError) as error:
            print(f"{each.file}: {error}", file=sys.stderr)
            failed += 1
    CACHE.mkdir(parents=True, exist_ok=True)
    known = [each for each in listed() if each.answer and each.path.exists()]
    with (CACHE / "answers.csv").open("w", encoding="utf-8", newline="") as file:
        rows = ((each.path.relative_to(CACHE).as_posix(), each.answer) for each in known)
        csv.writer(file).writerows([("file", "answer"), *rows])
    return failed


def main() -> None:
    sets = sorted({each.file.partition("/")[0] for each in listed()})
    parser = argparse.ArgumentParser(description="Fetch the public files of the benchmarks.")
    parser.add_argument("sets", nargs="*", metavar="SET", help=f"of {', '.join(sets)}; default all")
    parser.add_argument("--from", dest="folders", action="append", type=Path, metavar="FOLDER")
    parser.add_argument("--server", default=GITHUB, help="serves /OWNER/NAME/COMMIT/PATH")
    options = parser.parse_args()
    if unknown := [name for name in options.sets if not listed(name)]:
        parser.error(f"there is no set {unknown[0]!r}; the sets are {', '.join(sets)}")
    wanted = [each for name in options.sets or sets for each in listed(name)]
    if options.folders:
        failed = fetch(wanted, partial(copied, options.folders))
    else:
        failed = fetch(wanted, partial(downloaded, options.server.rstrip("/")))
    print(f"{len(wanted) - failed} of {len(wanted)} files are in {CACHE}")
    sys.exit(bool(failed))


if __name__ == "__main__":
    main()
