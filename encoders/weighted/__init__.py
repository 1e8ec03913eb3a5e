"""The constructions for constraints with weights."""
