"""Encodings that count the true inputs, in unary or in binary."""
