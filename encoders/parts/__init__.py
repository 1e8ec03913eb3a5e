"""Building blocks that several kinds of encoding share."""
