"""Running a process under limits, and measuring it."""
