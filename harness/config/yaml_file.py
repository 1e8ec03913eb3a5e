"""YAML as plain lists, dictionaries and text, with the line of every key.

PyYAML's own typing reads `no` as false, `010` as 8 and `1e5` as text, and keeps the last of two
equal keys. Here every value stays text, and is converted later by the type of its key.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from ...formula.errors import CardlabError, InputError
from ...formula.formats.causes import character_name
from ...formula.formats.text import read_text
from .scalars import quoted
from .yaml_mistakes import explained, oddity

LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
# Far above any configuration written by hand, and low enough to be refused within seconds.
MAX_BYTES = 4_000_000
MAX_DEPTH = 50
MAX_VALUES = 500_000  # once aliases are expanded

# Text copied from web pages holds these. An unusual space inside a name is kept: it may be meant.
_ZERO_WIDTH = re.compile("[\u200b\u2060\ufeff\xad]")
_ODD_SPACES = "\xa0\u2000-\u200a\u202f\u205f\u3000"
_SPACES = re.compile(rf"(\w[{_ODD_SPACES}](?=\w))|[{_ODD_SPACES}]")

Keys = tuple[str | int, ...]


class ConfigurationError(InputError):
    """An error whose message names its file and key already."""


@dataclass
class YamlFile:
    path: Path
    text: str
    content: Any = None
    lines: dict[Keys, int] = field(default_factory=dict)

    def error(self, keys: Keys, message: object) -> ConfigurationError:
        known = tuple(key.lower() if isinstance(key, str) else key for key in keys)
        while known and known not in self.lines:
            known = known[:-1]
        place = f"{self.path}, line {self.lines[known]}" if known else str(self.path)
        key = ".".join(key for key in keys if isinstance(key, str))
        line = self.text.split("\n")[self.lines[known] - 1 :][:1] if known else []
        cause = f"{message}{oddity(''.join(line))}"
        return ConfigurationError(": ".join(filter(None, [place, key, cause])))

    @contextmanager
    def at(self, *keys: str | int) -> Iterator[None]:
        """Put the file, line and key before any error that is raised inside."""
        try:
            yield
        except ConfigurationError:
            raise
        except CardlabError as error:
            raise self.error(keys, error) from None


def load_yaml(path: Path) -> YamlFile:
    if not path.is_file():
        raise InputError(f"{path}: no such configuration file")
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path}: a configuration may hold at most {MAX_BYTES:,} bytes")
    text = _SPACES.sub(lambda match: match[1] or " ", _ZERO_WIDTH.sub("", read_text(path)))
    file = YamlFile(path, text)
    try:
        root = _compose(file)
    except yaml.MarkedYAMLError as error:
        if "nesting depth" in str(error):  # libyaml has a limit of its own
            raise InputError(f"{path}: nested more than {MAX_DEPTH} levels deep") from None
        line, cause = explained(error, text)
        raise InputError(f"{path}, line {line}: {cause}") from None
    except yaml.YAMLError as error:
        if odd := yaml.reader.Reader.NON_PRINTABLE.search(text):
            line = 1 + text.count("\n", 0, odd.start())
            raise InputError(f"{path}, line {line}: remove {character_name(odd[0])}") from None
        raise InputError(f"{path}: {str(error).splitlines()[0]}") from None
    file.content = None if root is None else _Converter(file).convert(root, ())
    return file


def _compose(file: YamlFile) -> yaml.Node | None:
    depth = 0
    # The composer recurses, so the depth is checked on the flat stream of events beforehand.
    for event in yaml.parse(file.text, LOADER):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if depth > MAX_DEPTH:
            raise InputError(f"{file.path}: nested more than {MAX_DEPTH} levels deep")
    return yaml.compose(file.text, LOADER)


@dataclass
class _Converter:
    file: YamlFile
    values: int = 0

    def convert(self, node: yaml.Node, keys: Keys, depth: int = 0) -> Any:
        self.values += 1
        if self.values > MAX_VALUES or depth > MAX_DEPTH:
            raise InputError(
                f"{self.file.path}: with its aliases expanded, this has more than "
                f"{MAX_VALUES:,} values or {MAX_DEPTH} levels"
            )
        self.file.lines.setdefault(keys, _line(node))
        if isinstance(node, yaml.ScalarNode):
            self._refuse_swallowed_lines(node)
            if re.match(r"[\w-]+[ :=]", node.value):  # may be a mistyped key below the real one
                self.file.lines[keys] = max(self.file.lines[keys], _line(node))
            if node.style:
                return quoted(node.value)
            return None if node.tag.endswith(":null") else node.value
        if isinstance(node, yaml.SequenceNode):
            return [self.convert(item, (*keys, i), depth + 1) for i, item in enumerate(node.value)]
        return self._mapping(node, keys, depth + 1)

    def _refuse_swallowed_lines(self, node: yaml.ScalarNode) -> None:
        """YAML reads a list item that is indented too far as a continuation of the one above."""
        if not node.style and " - " in node.value:
            lines = self.file.text.split("\n")
            for y in range(_line(node), node.end_mark.line + 1):
                if "".join(lines[y : y + 1]).lstrip().startswith("- "):
                    cause = "this item does not line up with the line above"
                    raise InputError(f"{self.file.path}, line {y + 1}: {cause}")

    def _mapping(self, node: yaml.Node, keys: Keys, depth: int) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        seen: dict[str, int] = {}
        for key, value in node.value:
            place = f"{self.file.path}, line {_line(key)}"
            if not isinstance(key, yaml.ScalarNode):
                raise InputError(f"{place}: a key must be a plain name")
            name = key.value.strip()
            if name.lower() in seen:
                raise InputError(f"{place}: '{name}' repeats the key on line {seen[name.lower()]}")
            seen[name.lower()] = _line(key)
            if key.tag.endswith(":merge"):
                for part in reversed(value.value if value.id == "sequence" else [value]):
                    if not isinstance(part, yaml.MappingNode):
                        raise InputError(f"{place}: << can only merge mappings")
                    merged |= self.convert(part, keys, depth)
            else:
                self.file.lines[(*keys, name.lower())] = _line(key)
                own[name] = self.convert(value, (*keys, name.lower()), depth)
        return {name: value for name, value in merged.items() if name.lower() not in seen} | own


def _line(node: yaml.Node) -> int:
    return node.start_mark.line + 1
