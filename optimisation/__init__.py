"""Solving and optimising one problem: `cardlab.solve`, its searches, and their solver session."""
