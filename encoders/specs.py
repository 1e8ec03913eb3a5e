"""How users specify an encoding: by a name, a Python file, a command or a mapping."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, cast

from ..formula.errors import InputError

if TYPE_CHECKING:
    import yaml

Spec: TypeAlias = str | Path | Mapping[str, Any]

EXAMPLE = "'{name: commander, group_size: 4}'"


def parsed(text: str) -> str | dict[str, Any]:
    """Read the value of `--encoding`. Text in braces is a YAML mapping, and text with {opb} in it
    is a command. Other text is a name.
    """
    if is_command(text):
        return {"command": text}
    if not text.lstrip().startswith("{"):
        return text
    import yaml  # slow to import, and programs seldom need it

    try:
        loader = yaml.SafeLoader(text)
        spec = _value(cast("yaml.Node", loader.get_single_node()), loader)
    except InputError:
        raise
    except (yaml.YAMLError, RecursionError, ValueError):
        spec = {}
    if not {"name", "file", "command"} & spec.keys():
        raise InputError(f"cannot read {text}; write it as {EXAMPLE}, with spaces after colons")
    return spec


def is_command(text: str) -> bool:
    mapping = re.match(r"\s*\{[^{}]*:", text)
    return not mapping and ("{opb}" in text or "{opb-old}" in text)


def as_option(spec: Spec) -> str:
    """The value of `--encoding` that stands for `spec`. It still needs quoting for a shell."""
    if not isinstance(spec, Mapping):
        return str(spec)
    import yaml

    plain = json.loads(json.dumps(dict(spec), default=str))
    return yaml.safe_dump(plain, default_flow_style=True, sort_keys=False, width=10**6).strip()


def as_python(spec: object) -> str:
    """The Python expression for `spec`, as the second argument of `cardlab.encode`."""
    if isinstance(spec, Mapping):
        pairs = (f"{as_python(key)}: {as_python(value)}" for key, value in spec.items())
        return f"{{{', '.join(pairs)}}}"
    return json.dumps(str(spec), ensure_ascii=False) if isinstance(spec, str | Path) else repr(spec)


def _value(node: "yaml.Node", loader: "yaml.SafeLoader") -> Any:
    """As PyYAML reads it, except that keys stay text, may not repeat, and 010 is ten."""
    if node.tag.endswith(":map"):
        mapping = {}
        for key, value in node.value:
            if str(key.value) in mapping:
                raise InputError(f"the encoding gives '{key.value}' twice")
            mapping[str(key.value)] = _value(value, loader)
        return mapping
    if node.tag.endswith(":seq"):
        return [_value(item, loader) for item in node.value]
    if node.tag.endswith(":int") and re.fullmatch(r"[+-]?[0-9]+", node.value):
        return int(node.value)
    return loader.construct_object(node)
