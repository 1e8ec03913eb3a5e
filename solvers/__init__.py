"""SAT solvers, one file for each kind."""
