"""cardlab's encodings behind PySAT's own calls, for programs that exist already."""

from .calls import CardEnc, EncType, PBEnc
from .installing import install

__all__ = ["CardEnc", "EncType", "PBEnc", "install"]
