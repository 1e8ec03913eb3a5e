"""The two encodings that others fall back on: binomial and binary."""
