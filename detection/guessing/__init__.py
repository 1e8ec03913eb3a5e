"""Finds small encodings of any kind: guesses the auxiliaries, then proves the bounds by solving."""
