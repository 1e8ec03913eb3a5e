"""Monotone circuits for "at least two inputs are true", to compare their numbers of gates."""
