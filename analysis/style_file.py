"""Reads and checks the matplotlib style file that the `style` key names."""

import re
import sys
from collections.abc import Sequence
from pathlib import Path

from ..formula.errors import InputError, unknown

# "key: value # comment". As in matplotlib, a # between double quotes starts no comment.
_BEFORE_COMMENT = re.compile(r'(?:[^#"]|"[^"]*")*')


def read_style(name: object, folders: Sequence[Path]) -> dict[str, str]:
    """The settings of the file, which is looked for in each folder and among matplotlib's own.

    The settings are stored with the results, so an edit to the file redraws the figures.
    """
    import matplotlib  # Slow to import, and needed only if there is a style.

    if not isinstance(name, str):
        raise InputError("expected the name of a matplotlib style file, such as paper.mplstyle")
    if name.lower() == "none":
        return {}
    candidates = [folder / Path(name).expanduser() for folder in folders]
    candidates.append(Path(matplotlib.get_data_path(), "stylelib", f"{name}.mplstyle"))
    path = next((path for path in candidates if path.is_file()), None)
    if path is None and name == "default":  # matplotlib knows this name, but has no file for it
        return {}
    if path is None:
        raise InputError(f"there is no style file '{name}' here or beside the configuration")
    # matplotlib's styles get no grid unless they ask for it. That of `grayscale` is black.
    settings = {"axes.grid": "False"} if path == candidates[-1] else {}
    for number, line in enumerate(path.read_text("utf-8-sig", "replace").splitlines(), 1):
        text = _BEFORE_COMMENT.findall(line)[0].strip()
        if not text:
            continue
        key, colon, value = (part.strip() for part in text.partition(":"))
        try:
            if not colon:
                raise InputError(f"expected 'key: value', not '{text}'")
            if key not in matplotlib.rcParams:
                raise unknown("matplotlib setting", key, matplotlib.rcParams)
            settings[key] = re.sub(r'^"(.*)"$', r"\1", value)
            matplotlib.RcParams({key: settings[key]})
        except (InputError, ValueError) as error:
            raise InputError(f"{path}, line {number}: {error}") from None
    for warning in _warnings(settings):
        print(f"cardlab: warning: {path}: {warning}", file=sys.stderr)
    return settings


def _warnings(settings: dict[str, str]) -> list[str]:
    import matplotlib
    from matplotlib.font_manager import FontProperties, findfont

    found = []
    with matplotlib.rc_context(matplotlib.RcParams(settings)):
        if matplotlib.rcParams["text.usetex"]:
            found.append("text.usetex is ignored; font.family: STIXGeneral looks like Times")
        for family in matplotlib.rcParams["font.family"]:
            try:
                findfont(FontProperties(family=[family]), fallback_to_default=False)
                return found
            except ValueError:
                continue
    return [*found, "its fonts are not installed, so the figures use DejaVu Sans"]
