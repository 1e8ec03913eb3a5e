"""A file of runs that stands alone, with no workflow around it: `cardlab analyse`."""
