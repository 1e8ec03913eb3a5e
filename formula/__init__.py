"""Clauses, constraints, problems and errors."""
