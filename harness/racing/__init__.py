"""Spending a budget on the runs that decide which encoding is best."""
