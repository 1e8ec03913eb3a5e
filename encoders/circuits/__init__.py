"""Monotone circuits for threshold-2, whose gates are counted."""
