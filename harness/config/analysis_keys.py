"""The key `analysis`, which a file may set for all experiments and again for each."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from ...analysis.description import Description
from ...analysis.options import Options, share_colours
from ...analysis.style_file import read_style
from . import scalars
from .schema import FileKeys, SharedKeys, validated
from .yaml_file import YamlFile, load_yaml


def analysis_keys(
    file: YamlFile,
    levels: Mapping[tuple[str, ...], SharedKeys],
    style: Callable[[str], dict[str, str]],
) -> dict[str, Any]:
    """The checked keys, from each place in the file in turn. Later ones take precedence."""
    merged: dict[str, Any] = {}
    for where, keys in levels.items():
        written = {key.lower(): value for key, value in keys.analysis.items()}
        if "style" in written:
            with file.at(*where, "analysis", "style"):
                written["style"] = style(scalars.text(written["style"]))
        merged |= written
        validated(Options, merged, file, *where, "analysis")
    return merged


def options_from_file(path: Path, description: Description) -> Options:
    """The options of a finished experiment, with the keys of the file in the place of its own."""
    file = load_yaml(path)
    keys = validated(FileKeys, file.content or {}, file)
    levels: dict[tuple[str, ...], SharedKeys] = {(): keys}
    if own := keys.experiments.get(description.name):
        levels["experiments", description.name] = own
    style = partial(read_style, folders=[Path(), path.parent])
    given = Options.model_validate(analysis_keys(file, levels, style))
    changes = given.model_dump(exclude_unset=True)
    if not keys.experiments:  # or else a name may be that of another experiment's encoding
        (coloured,) = share_colours([(given, description.encodings)])
        if given.colour_order or not description.analysis.colour_order:
            changes["colour_order"] = coloured.colour_order
    return description.analysis.model_copy(update=changes)
