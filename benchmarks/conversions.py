"""From the originals of the public files to the problems that the benchmarks solve."""

import hashlib
import json
import math
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import combinations, count, islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from cardlab.formula.formats.files import read_problem, write_problem
from cardlab.formula.objective import linearised
from cardlab.formula.problem import Problem

Terms = list[tuple[int, int]]  # weights and literals


class Row(NamedTuple):
    terms: Terms
    relation: str
    bound: int


def converted(original: bytes, conversion: str, bound: str) -> bytes:
    return CONVERSIONS[conversion](original, int(bound) if bound else None)


def checksum(content: bytes) -> str:
    """The SHA-256 of a problem's inequalities and objective, however the file spells or sorts them.

    So it does not change with cardlab's writers, but does with any weight, bound or variable.
    """
    problem = linearised(_problem(content))
    rows = {_inequality([(1, x) for x in clause], 1) for clause in problem.cnf}
    for each in problem.constraints:
        terms = list(zip(each.all_weights, each.literals.tolist(), strict=True))
        rows |= {_inequality(terms, each.lower), _inequality(_negative(terms), -each.upper)}
    if goal := problem.objective:
        costs = sorted(zip(goal.literals.tolist(), goal.all_weights, strict=True))
        rows.add(f"min {goal.offset} {goal.weight} {costs}")
    return hashlib.sha256("\n".join(sorted(rows - {""})).encode()).hexdigest()


def _inequality(terms: Terms, least: int) -> str:
    """With positive weights that have no common divisor. Empty if it always holds."""
    least -= sum(weight for weight, _ in terms if weight < 0)
    if least <= 0:
        return ""
    divisor = math.gcd(*(weight for weight, _ in terms)) or 1
    positive = sorted((x if w > 0 else -x, abs(w) // divisor) for w, x in terms if w)
    return f"{positive} {-(-least // divisor)}"


def _negative(terms: Terms) -> Terms:
    return [(-weight, x) for weight, x in terms]


def _problem(content: bytes) -> Problem:
    with TemporaryDirectory() as folder:
        (path := Path(folder) / "problem").write_bytes(content)
        return read_problem(path)


def _knf(problem: Problem) -> bytes:
    with TemporaryDirectory() as folder:
        write_problem(problem, path := Path(folder) / "problem.knf")
        return path.read_bytes()


def _opb(rows: Iterable[Row]) -> bytes:
    """Unlike cardlab's writer, this leaves the rows as they are and in their order."""
    rows = list(rows)
    variables = max(abs(x) for row in rows for _, x in row.terms)
    lines = [f"* #variable= {variables} #constraint= {len(rows)}"]
    for terms, relation, bound in rows:
        left = " ".join(f"{weight:+} {'~' * (x < 0)}x{abs(x)}" for weight, x in terms)
        lines.append(f"{left} {relation} {bound} ;")
    return "\n".join([*lines, ""]).encode()


def bounded_opb(original: bytes, bound: int | None) -> bytes:
    """The objective becomes the last row, and variables are numbered as they first appear.

    Two opposite rows that follow each other become one equality.
    """
    numbers: dict[str, int] = {}
    rows, last = [], []
    for statement in re.sub(r"(?m)^\*.*", "", original.decode()).split(";")[:-1]:
        terms = []
        for weight, negated, name in re.findall(r"([-+]?\d+)[\s*]+(~?)([a-zA-Z]\w*)", statement):
            variable = numbers.setdefault(name, len(numbers) + 1)
            terms.append((int(weight), -variable if negated else variable))
        if "min:" in statement:
            last = [] if bound is None else [Row(_negative(terms), ">=", -bound)]
            continue
        ((relation, right),) = re.findall(r"([<>]?=)\s*([-+]?\d+)", statement)
        if relation == ">=" and rows[-1:] == [Row(_negative(terms), ">=", -int(right))]:
            rows[-1] = rows[-1]._replace(relation="=")
        else:
            rows.append(Row(terms, relation, int(right)))
    return _opb(rows + last)


def bounded_wcnf(original: bytes, bound: int) -> bytes:
    problem = linearised(_problem(original))
    goal, problem.objective = problem.objective, None
    problem.at_most(goal.literals, (bound - goal.offset) // goal.weight, weights=goal.weights)
    return _knf(problem)


# The `groups` files are models of data in Essence' parameter files (Ansótegui et al. 2019).


def _model(rows: Callable[[dict[str, Any], int], Iterator[Row]]) -> Callable[[bytes, int], bytes]:
    def convert(original: bytes, bound: int) -> bytes:
        pairs = re.findall(r"letting (\w+)\s*=(.*?)(?=letting|\Z)", original.decode(), re.DOTALL)
        return _opb(rows({name: json.loads(value) for name, value in pairs}, bound))

    return convert


def _sum(weights: Iterable[int], literals: Iterable[int], relation: str, bound: int) -> Row:
    return Row([(w, x) for w, x in zip(weights, literals, strict=True) if w], relation, bound)


def _count(literals: Iterable[int], relation: str = ">=", bound: int = 1) -> Row:
    """By default, a clause."""
    return Row([(1, x) for x in literals], relation, bound)


def auction(data: dict[str, Any], profit: int) -> Iterator[Row]:
    """Accept bids that share no item."""
    items = [{item for item, has in enumerate(bid) if has} for bid in data["bidHasItem"]]
    bids = range(1, len(items) + 1)
    yield from (_count([-a, -b]) for a, b in combinations(bids, 2) if items[a - 1] & items[b - 1])
    yield _sum(data["profit"], bids, ">=", profit)


def choices(data: dict[str, Any], profit: int) -> Iterator[Row]:
    """Take one item of each class, within several capacities."""
    size, weights = data["classSize"], [item for each in data["weight"] for item in each]
    x = range(1, len(weights) + 1)
    yield from (_count(x[first : first + size], "=") for first in range(0, len(x), size))
    for dimension, capacity in enumerate(data["capacity"]):
        yield _sum((item[dimension] for item in weights), x, "<=", capacity)
    yield _sum((item for each in data["profit"] for item in each), x, ">=", profit)


def nurses(data: dict[str, Any], cost: int) -> Iterator[Row]:
    """One shift a day for each nurse. The last shift is a day off, and each nurse has two."""
    shifts, week = data["n_shift_types"], len(data["covers"])
    x = range(1, len(data["prefes"]) + 1)
    yield from (_count(x[first : first + shifts], "=") for first in range(0, len(x), shifts))
    for slot, needed in enumerate(data["covers"]):
        if needed:
            yield _count(x[slot::week], ">=", needed)
    for first in range(0, len(x), week):
        yield _count(x[first + shifts - 1 : first + week : shifts], "=", 2)
    yield _sum(data["prefes"], x, "<=", cost)


def project(data: dict[str, Any], makespan: int) -> Iterator[Row]:
    """Give each job a mode and a start. started[job][t] holds if it starts at t or earlier."""
    fresh, modes, started = count(1), [], []
    for durations in data["durations"]:
        modes.append(list(islice(fresh, len(durations))))
        started.append(start := list(islice(fresh, makespan)))
        yield _count(modes[-1], "=")
        yield from (_count([-start[t - 1], start[t]]) for t in range(1, makespan))
    running, chosen = [[] for _ in range(makespan)], []
    for job, start in enumerate(started):
        options = zip(modes[job], data["durations"][job], data["resourceUsage"][job], strict=True)
        for mode, duration, usage in options:
            chosen.append((usage, mode))
            # What must have started for the job to be over by t.
            over = [
                start[t - duration : t - duration + 1] * (t >= duration)
                for t in range(makespan + 1)
            ]
            for later in (started[successor - 1] for successor in data["successors"][job]):
                yield from (_count([-mode, -later[t], *over[t]]) for t in range(makespan))
                if duration:
                    yield _count([-mode, *over[makespan]])
            for t in range(makespan if duration else 0):
                running[t].append((usage, runs := next(fresh)))
                conditions = [mode, start[t], *(-x for x in over[t])]
                yield _count([runs, *(-x for x in conditions)])
                yield from (_count([-runs, x]) for x in conditions)
    for resource, limit in enumerate(data["resourceLimits"]):
        for users in running if resource < data["resourcesRenew"] else [chosen]:
            yield Row([(usage[resource], x) for usage, x in users if usage[resource]], "<=", limit)


CONVERSIONS: dict[str, Callable[[bytes, Any], bytes]] = {
    "none": lambda original, _: original,
    "opb": bounded_opb,
    "opb-to-knf": lambda original, bound: _knf(_problem(bounded_opb(original, bound))),
    "wcnf-to-knf": bounded_wcnf,
    **{rows.__name__: _model(rows) for rows in (auction, choices, nurses, project)},
}
