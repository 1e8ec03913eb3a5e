"""Making a job's runs, or taking them from the journal, and writing their rows."""
