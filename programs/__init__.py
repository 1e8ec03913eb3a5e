"""Other people's programs: their command lines, and digests of their files."""
