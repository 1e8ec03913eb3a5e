"""One file per file format, and the text and compression that they share."""
