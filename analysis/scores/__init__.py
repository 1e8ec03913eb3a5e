"""Records, their PAR-2 scores, and the comparison of encodings."""
