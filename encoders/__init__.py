"""Encodings of cardinality and weighted constraints, and checks of their properties."""
