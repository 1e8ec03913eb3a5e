"""Writing OPB for strict readers: only >= and =, no ~x, and no repeated variable."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...cnf import Formula, Literals
from ...errors import warn
from ...handover import joined
from ...normal import normalised, without_guard
from ...objective import clause_lengths, linearised
from ...plain import plain
from ...problem import Constraint, Problem, Weights
from ..digits import WRITTEN_AT_ONCE
from ..notes import note_lines
from .labels import explanations, label_stems


class _OpbLine(NamedTuple):
    text: str
    size: int  # the sum of the magnitudes of its numbers, for `intsize=`
    tag: str | None = None


def write_opb(problem: Problem, old: bool = False) -> Iterator[bytes]:
    """With `old`, as before the competition of 2024: a header with two counts, and no labels."""
    stems = {} if old else label_stems(problem.tags())
    problem, goal = _with_linear_objective(normalised(problem))
    equalities = [c for c in problem.constraints if _is_plain_equality(c)]
    others = [c for c in problem.constraints if not _is_plain_equality(c)]
    problem = plain(replace(problem, constraints=others))
    clauses = _tidy(problem.cnf)
    lines = [_line(c.literals, c.weights, "=", c.upper, c.tag) for c in equalities]
    for c in map(without_guard, problem.constraints):
        lines.append(_line(-c.literals, c.weights, ">=", c.total - c.upper, c.tag))
    size = max([goal.size, *(line.size for line in lines), *map(_clause_size, clauses.blocks())])
    counts = f"#variable= {clauses.num_variables} #constraint= {clauses.num_clauses + len(lines)}"
    newer = "" if old else f" #equal= {len(equalities)} intsize= {max(size.bit_length(), 1)}"
    yield f"* {counts}{newer}\n".encode()
    yield from note_lines(problem, "*", "task", "name", "projection", "weight")
    yield from explanations(stems, {line.tag for line in lines})
    yield goal.text.encode()
    yield from map(_clause_lines, clauses.blocks())
    for number, line in enumerate(lines, 1):
        label = f"@{stems[line.tag]}{number} " if line.tag in stems else ""
        yield (label + line.text).encode()


def _with_linear_objective(problem: Problem) -> tuple[Problem, _OpbLine]:
    """The problem without soft clauses, and a `min:` line that has the same optimum."""
    problem = linearised(problem, reuse_units=False)
    if (objective := problem.objective) is None:
        return problem, _OpbLine("", 0)
    if objective.maximise:
        warn("strict OPB has only 'min:', so the objective and its optimum are negated")
    weights = [objective.weight * w for w in objective.all_weights]
    terms, constant = _terms(objective.literals, tuple(weights))
    constant += objective.offset
    # OPB has neither a constant term nor an empty sum: a variable with a fixed value replaces them.
    if constant or not terms:
        times, rest = divmod(abs(constant), objective.weight)
        equal = not (rest or objective.weights) and 0 < times <= len(terms)  # stays unweighted
        true = problem.cnf.fresh(times if equal else 1)
        problem.cnf.add_each(true if constant else -true)
        terms += [(constant // len(true) or 1, variable) for variable in true.tolist()]
    return problem, _OpbLine(f"min: {_spelled(terms)};\n", sum(abs(weight) for weight, _ in terms))


def _is_plain_equality(constraint: Constraint) -> bool:
    return (
        0 < constraint.lower == constraint.upper < constraint.total
        and constraint.guard is None
        and len(np.unique(np.abs(constraint.literals))) == len(constraint.literals)
    )


def _terms(literals: Literals, weights: Weights | None) -> tuple[list[tuple[int, int]], int]:
    """The sum as coefficients of variables, each variable once, and a constant."""
    net: dict[int, int] = {}
    constant = 0
    for x, weight in zip(literals.tolist(), weights or [1] * len(literals), strict=True):
        net[abs(x)] = net.get(abs(x), 0) + (weight if x > 0 else -weight)
        constant += weight * (x < 0)
    return [(weight, variable) for variable, weight in net.items() if weight], constant


def _spelled(terms: list[tuple[int, int]]) -> str:
    return "".join([f"{weight:+} x{variable} " for weight, variable in terms])


def _line(
    literals: Literals, weights: Weights | None, relation: str, bound: int, tag: str | None
) -> _OpbLine:
    terms, constant = _terms(literals, weights)
    size = (sum(weights) if weights else len(literals)) + abs(bound - constant)
    return _OpbLine(f"{_spelled(terms)}{relation} {bound - constant} ;\n", size, tag)


def _clause_size(block: Literals) -> int:
    negative = np.diff(np.cumsum(block < 0)[block == 0], prepend=0)
    return int((clause_lengths(block) - 1 + np.abs(1 - negative)).max())


def _tidy(cnf: Formula) -> Formula:
    """The clauses in small blocks, without tautologies, repeated literals or empty clauses."""
    result, contradiction = Formula(cnf.num_variables), False
    for block in joined(cnf.blocks(), WRITTEN_AT_ONCE):
        lengths = clause_lengths(block)
        clause = np.repeat(np.arange(len(lengths)), lengths)
        keys = clause << 32 | np.abs(block)
        order = np.argsort(keys, kind="stable")
        same = keys[order[1:]] == keys[order[:-1]]
        again, before = order[1:][same], order[:-1][same]
        wanted = lengths > 1
        contradiction |= not wanted.all()
        wanted[clause[again[block[again] != block[before]]]] = False
        kept = wanted[clause]
        kept[again] = False
        result.add_block(block[kept])
    if contradiction:
        result.num_variables = max(result.num_variables, 1)
        result.add_each([1, -1])
    return result


def _clause_lines(block: Literals) -> bytes:
    ends = np.flatnonzero(block == 0)
    numbers = np.abs(block)
    numbers[ends] = 1 - np.diff(np.cumsum(block < 0)[ends], prepend=0)
    distinct, index = np.unique(numbers, return_inverse=True)
    kind = np.sign(block) + 1
    cells = np.empty(len(block), [("before", "S4"), ("number", "S11"), ("after", "S3")])
    cells["before"] = np.array([b"-1 x", b">= ", b"+1 x"])[kind]
    cells["number"] = distinct.astype("S11")[index]
    cells["after"] = np.array([b" ", b" ;\n", b" "])[kind]
    return cells.tobytes().translate(None, b"\0")
