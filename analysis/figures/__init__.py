"""Figures of runs, as PDF and PNG."""
