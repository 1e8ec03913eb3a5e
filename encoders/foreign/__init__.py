"""Encodings that other code builds: PySAT's, and users' own."""
