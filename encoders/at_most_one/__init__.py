"""Encodings that support only at-most-one."""
