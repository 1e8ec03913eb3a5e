"""`cardlab.recommend`: search for the best encoding, then confirm its speed-up on fresh runs."""
