"""Reads counters and sorting networks from their inputs upwards, which also proves their bounds."""
