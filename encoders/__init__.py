"""Encodings of cardinality and weighted constraints, and checks of what they claim."""
