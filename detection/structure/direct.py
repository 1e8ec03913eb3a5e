"""Reads a direct sorter (Abío et al. 2013), which has a clause for each subset of a few inputs."""

from collections import defaultdict
from math import comb

from .counts import Count
from .wiring import Wiring


def direct_sum(wiring: Wiring, inputs: list[int]) -> Count | None:
    """The count of the inputs. Output t is a wire that every t of them imply."""
    negated, size = frozenset(-literal for literal in inputs), len(inputs)
    subsets: defaultdict[tuple[int, int], dict[frozenset[int], int]] = defaultdict(dict)
    for clause in {clause for x in negated for clause, _, _ in wiring.clauses_with(x)}:
        literals = wiring.literals_of(clause)
        subset, others = negated.intersection(literals), set(literals) - negated
        if len(others) <= 1:
            subsets[len(subset), sum(others)][subset] = clause
    result = Count(size, {}, size, parts=tuple(map(Count.of_input, inputs)))
    # The wire 0 stands for denials, which can only come directly after the last output.
    complete = [key for key, clauses in subsets.items() if len(clauses) == comb(size, key[0])]
    lowest = min((level for level, wire in complete if wire), default=0)
    for level, wire in sorted(complete, key=lambda key: (key[0], not key[1])):
        if level == lowest + len(result.outputs):
            result.clauses += subsets[level, wire].values()
            if not wire:
                result.most, result.least_denied = level - 1, level
                break
            if wire in result.outputs:
                return None
            result.outputs[wire] = level
    return result if result.outputs else None
