"""Finding optima: the algorithms, and the solver session that they share."""
