"""Encodings that sort the inputs with comparators."""
