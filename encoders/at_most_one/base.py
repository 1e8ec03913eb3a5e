"""The base class of the encodings that support only at-most-one."""

from dataclasses import dataclass

from ..encoding import Encoding


@dataclass(frozen=True)
class AtMostOne(Encoding):
    def limitation(self, n: int, k: int) -> str | None:
        return None if k == 1 else "only at-most-one"
