"""Figures of runs, as PDF and PNG.

The lengths and counts that shape them were set by eye, on up to 45 encodings and at widths of 3.3
and 6.3 inches.
"""
