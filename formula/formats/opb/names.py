"""The names of variables in OPB: plain ones, and any text in double quotes, as CPMpy writes it.

A quoted name may hold spaces, semicolons and relations. So before a file is parsed, each is
replaced by a plain name that spells its bytes in hexadecimal.
"""

import re

from ..causes import decoded

NAME = r"[^\W\d][\w\[\](){},.#$@'^]*+"
_QUOTED = re.compile(rb'(?<![\w"])"([^"\n]+)"(?![^\s;:+<>=-])')
_STAND_IN = re.compile(r"_quoted_((?:[0-9a-f]{2})+)_")


def with_stand_ins(piece: bytes) -> bytes:
    return _QUOTED.sub(lambda name: b"_quoted_%b_" % name[1].hex().encode(), piece)


def unquoted(word: str) -> str:
    """The name that a word of the parsed text stands for. "x1" and x1 are the same variable."""
    stand_in = _STAND_IN.fullmatch(word)
    return decoded(bytes.fromhex(stand_in[1])) if stand_in else word


def with_quotes(text: str) -> str:
    """A piece of the parsed text as the file has it, for a message."""
    return _STAND_IN.sub(lambda stand_in: f'"{unquoted(stand_in[0])}"', text)


def spelled_name(name: str) -> str:
    """The name, in quotes if it needs them."""
    return name if re.fullmatch(NAME, name) else f'"{name}"'
