"""Reads counters and networks from the structure of their clauses.

They all add up smaller counts. In a totalizer over a, b, c and d, the clauses a -> s1, b -> s1 and
a and b -> s2 show that s1 and s2 mean "at least 1" and "at least 2" of a and b. If t1 and t2 count
c and d alike, then s2 -> u2, s1 and t1 -> u2 and t2 -> u2 show that u2 means "at least 2" of all
four. The clauses that forbid counts then give the bound. No step relies on the numbering or the
signs of variables, or on the order of clauses.
"""
