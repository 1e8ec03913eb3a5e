"""The pictures and downloads that go into the page itself, as far as it has room for them."""

import base64
import gzip
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from PIL import Image

from .sections import Section, in_turns

_PICTURE_BYTES = 12_000_000  # of the whole page; further figures are only linked
_DOWNLOAD_BYTES = 6_000_000
_LARGEST_DOWNLOAD_BYTES = 5_000_000  # before compression


class Picture(NamedTuple):
    """Either SVG markup, or a PNG file as a data URL with its size in pixels."""

    svg: str = ""
    source: str = ""
    width: int = 0
    height: int = 0


def pictures(results: Path, sections: Sequence[Section]) -> dict[tuple[str, str], Picture]:
    """By folder and figure."""
    found, room = {}, _PICTURE_BYTES
    for folder, figure in in_turns([(s.folder, f) for f in s.outputs.figures] for s in sections):
        path = results / folder / "figures" / f"{figure.name}.png"
        if room > 0 and path.is_file():
            picture = Picture(figure.svg) if figure.svg else _png(path)
            found[folder, figure.name] = picture
            room -= len(picture.svg) + len(picture.source)
    return found


def downloads(results: Path, sections: Sequence[Section]) -> dict[str, str]:
    """Files by their path within `results`, compressed with gzip and written in base64.

    A browser that opens the page from disk will not save a linked file under another name, but it
    does so for a file that the page holds. PNG files that the page shows are there already.
    """

    def files(section: Section) -> list[Path]:
        folder = results / section.folder
        shown = [f"{figure.name}.png" for figure in section.outputs.figures if not figure.svg]
        own = [path for path in section.outputs.files(folder) if path.name not in shown]
        return [*own, folder / section.description.records]

    found, room = {}, _DOWNLOAD_BYTES
    for path in in_turns(map(files, sections)):
        if room > 0 and path.is_file() and path.stat().st_size <= _LARGEST_DOWNLOAD_BYTES:
            text = base64.b64encode(gzip.compress(path.read_bytes(), 4, mtime=0)).decode()
            found[path.relative_to(results).as_posix()] = text
            room -= len(text)
    return found


def _png(path: Path) -> Picture:
    with Image.open(path) as image:
        data = base64.b64encode(path.read_bytes()).decode()
        return Picture("", f"data:image/png;base64,{data}", *image.size)
