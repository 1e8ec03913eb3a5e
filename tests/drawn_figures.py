"""Reads back what a figure shows."""

import numpy as np


def curves(axes):
    """The lines that have markers."""
    return [line for line in axes.lines if line.get_marker() != "None"]


def points(line):
    return [(x, y) for x, y in line.get_xydata().tolist() if np.isfinite(y)]


def legend_looks(figure):
    (legend,) = figure.legends
    pairs = zip(legend.get_texts(), legend.get_lines(), strict=True)
    return {text.get_text(): (line.get_color(), line.get_marker()) for text, line in pairs}


def row_names(axes):
    return [text for text in axes.texts if text.get_horizontalalignment() == "right"]
