"""Recovers cardinality constraints from CNF. `detect.py` is the entry point."""
