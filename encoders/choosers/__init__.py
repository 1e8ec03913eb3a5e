"""Encodings that pick among the others."""
