"""Tags in OPB: a constraint's `@label`, less its trailing digits, is its tag.

A tag that cannot be a label, such as "week 1", gets a stand-in, which a comment explains:
`* @week_1_ is the tag "week 1"`. The same comment keeps a tag whose constraints all became clauses.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import replace

from ...problem import Problem
from ..causes import decoded

_USABLE = re.compile(r"[A-Za-z_](?:[-\w]*[-A-Za-z_])?", re.ASCII)
_EXPLANATION = re.compile(
    rb"^[ \t]*\*[ \t]+@(\S+)[ \t]+is[ \t]+the[ \t]+tag[ \t]+"
    rb'("(?:[^"\\\n]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})++")',
    re.MULTILINE,
)


def label_stems(tags: list[str]) -> dict[str, str]:
    """For each tag, a distinct start of a label that does not end in a digit."""
    stems = {tag: tag for tag in tags if _USABLE.fullmatch(tag)}
    taken = set(stems)
    for tag in [tag for tag in tags if tag not in stems]:
        stem = re.sub(r"^(?=\d)|\W", "_", tag, flags=re.ASCII) + "_"
        while stem in taken:
            stem += f"{len(taken)}_"
        taken.add(stems.setdefault(tag, stem))
    return stems


def explanations(stems: dict[str, str], labelled: set[str | None]) -> Iterator[bytes]:
    """The comments for the tags that no label spells out."""
    for tag, stem in stems.items():
        if tag != stem or tag not in labelled:
            yield f"* @{stem} is the tag {json.dumps(tag)}\n".encode()


def explained_tags(piece: bytes) -> dict[str, str]:
    """The tags that the comments in this piece of a file give to stems."""
    found = dict(_EXPLANATION.findall(piece.replace("\N{NO-BREAK SPACE}".encode(), b" ")))
    return {decoded(stem): json.loads(decoded(tag), strict=False) for stem, tag in found.items()}


def untagged(problem: Problem) -> Problem:
    """The clauses and constraints alone, for other programs, most of which refuse labels."""
    constraints = [replace(each, tag=None) if each.tag else each for each in problem.constraints]
    return Problem(problem.cnf, constraints)
