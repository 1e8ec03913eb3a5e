"""The data that all of cardlab shares: clauses, constraints, problems, and their files."""
