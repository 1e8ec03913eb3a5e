"""Until config/choices.py imports from specs."""

from .specs import EncodingSpec, SolverSpec

__all__ = ["EncodingSpec", "SolverSpec"]
