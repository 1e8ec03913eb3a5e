"""Measuring whether an encoding is correct, and how well it propagates."""
