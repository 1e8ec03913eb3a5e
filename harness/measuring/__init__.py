"""From a job to records, through the journal."""
