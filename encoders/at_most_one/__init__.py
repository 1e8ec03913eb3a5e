"""Encodings that exist for k = 1 alone."""
