"""A four-week nurse roster as a `Problem`, with a tag for each of its four kinds of constraint.

`python roster.py NURSES SEED FILE.opb` writes one roster.
"""

import itertools
import random
import sys

import cardlab

DAYS = 28
EARLY, LATE, NIGHT, LONG, OFF = range(5)
HOURS = [8, 7, 10, 12]  # of the four working shifts
TOO_LITTLE_REST = [(NIGHT, EARLY), (NIGHT, LATE), (NIGHT, LONG), (LATE, EARLY), (LONG, EARLY)]


def x(nurse: int, day: int, shift: int) -> int:
    """The variable that says that this nurse has this shift on this day."""
    return 1 + (nurse * DAYS + day) * 5 + shift


def roster(nurses: int, seed: int) -> cardlab.Problem:
    rng = random.Random(seed)
    problem = cardlab.Problem(cardlab.Formula(nurses * DAYS * 5))
    contracts = [rng.choice([30, 36, 40, 40]) for _ in range(nurses)]  # hours a week
    for nurse, contract in enumerate(contracts):
        add_rules(problem, nurse, contract, days_off=rng.sample(range(DAYS), 2))
    need = demand(sum(contracts), seed)
    for monday, ((weekday, shift), least) in itertools.product(range(0, DAYS, 7), need.items()):
        on_duty = [x(nurse, monday + weekday, shift) for nurse in range(nurses)]
        problem.between(on_duty, least, least + 1, tag="cover")
    return problem


def add_rules(problem: cardlab.Problem, n: int, contract: int, days_off: list[int]) -> None:
    """The rules for nurse n."""
    for day in range(DAYS):
        problem.exactly([x(n, day, shift) for shift in range(5)], 1, tag="one")
    for day, (today, tomorrow) in itertools.product(range(DAYS - 1), TOO_LITTLE_REST):
        problem.cnf.add_clause([-x(n, day, today), -x(n, day + 1, tomorrow)])
    for day in range(DAYS - 2):  # no lone working day
        problem.cnf.add_clause([-x(n, day, OFF), x(n, day + 1, OFF), -x(n, day + 2, OFF)])
    problem.cnf.add_clauses([x(n, day, OFF)] for day in days_off)
    for monday in range(0, DAYS, 7):
        shifts = [x(n, day, shift) for day in range(monday, monday + 7) for shift in range(4)]
        problem.between(shifts, contract - 8, contract, weights=HOURS * 7, tag="hours")
    for first in range(DAYS - 5):
        problem.at_most([-x(n, day, OFF) for day in range(first, first + 6)], 4, tag="window")
    for first in range(DAYS - 13):
        problem.at_most([x(n, day, NIGHT) for day in range(first, first + 14)], 3, tag="window")


def demand(contracted_hours: int, seed: int) -> dict[tuple[int, int], int]:
    """The nurses needed for each weekday and shift. They take 85% of the contracted hours."""
    need = dict.fromkeys(itertools.product(range(7), range(4)), 1)
    left, turn = 0.85 * contracted_hours - 7 * sum(HOURS), 0
    while left > 0:
        shift = [EARLY, LATE, NIGHT, EARLY, LATE, LONG][turn // 7 % 6]
        need[(turn + seed) % 7, shift] += 1
        left, turn = left - HOURS[shift], turn + 1
    return need


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit("usage: python roster.py NURSES SEED FILE.opb")
    cardlab.write_problem(roster(int(sys.argv[1]), int(sys.argv[2])), sys.argv[3])
