"""Tables of runs, as CSV, Markdown and LaTeX."""
