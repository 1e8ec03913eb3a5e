"""A weighted encoding of one's own: a variable for each sum that the first inputs can reach.

cardlab verify --encoding examples/partial_sums.py
"""

from collections.abc import Callable, Iterator


def weighted_at_most(
    literals: list[int], weights: list[int], k: int, new_variable: Callable[[], int]
) -> Iterator[list[int]]:
    """Yield clauses that keep the weights of the true literals at k or less."""
    # For each sum so far, the literals that are false once it is reached. 0 is always reached.
    unless: dict[int, list[int]] = {0: []}
    for literal, weight in zip(literals, weights, strict=True):
        before, unless = unless, {0: []}
        for total, premise in before.items():
            for reached, clause in ((total, premise), (total + weight, [*premise, -literal])):
                if reached > k:
                    yield clause
                elif reached:
                    if reached not in unless:
                        unless[reached] = [-new_variable()]
                    yield [*clause, -unless[reached][0]]
