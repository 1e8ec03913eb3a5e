"""The order of a constraint's literals."""
