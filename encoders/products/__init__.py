"""Encodings that reduce a constraint to shorter ones, by groups, grids or hashing."""
