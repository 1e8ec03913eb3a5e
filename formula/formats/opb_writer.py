"""OPB as strict readers want it: only >= and =, no ~x, and no variable twice in a constraint."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..cnf import Formula, Literals
from ..objective import clause_lengths, relaxed
from ..plain import plain
from ..problem import Constraint, Problem
from .dimacs import name_comments

_CLAUSES_AT_ONCE = 1 << 14


def write_opb(problem: Problem) -> Iterator[bytes]:
    problem, goal = _with_linear_objective(problem)
    equalities = [c for c in problem.constraints if _is_plain_equality(c)]
    others = [c for c in problem.constraints if not _is_plain_equality(c)]
    problem = plain(replace(problem, constraints=others))
    clauses = _tidy(problem.cnf)
    count = clauses.num_clauses + len(equalities) + len(problem.constraints)
    yield f"* #variable= {clauses.num_variables} #constraint= {count}\n".encode()
    yield from name_comments(problem, "*")
    yield goal.encode()
    yield from map(_clause_lines, clauses.blocks())
    for constraint in equalities:
        yield _line(constraint.literals, "=", constraint.upper)
    for constraint in problem.constraints:
        yield _line(-constraint.literals, ">=", len(constraint.literals) - constraint.upper)


def _with_linear_objective(problem: Problem) -> tuple[Problem, str]:
    """The problem without soft clauses, and a `min:` line that has the same optimum."""
    if (objective := problem.objective) is None:
        return problem, ""
    problem, literals = relaxed(problem, reuse_units=False)
    terms = _terms(literals, objective.weight)
    # OPB has no constant term: a variable that is always true stands for it.
    if constant := objective.offset + objective.weight * int((literals < 0).sum()):
        true = problem.cnf.fresh(1)
        problem.cnf.add_each(true)
        times, rest = divmod(abs(constant), objective.weight)
        if rest or times > len(literals):
            terms += _terms(true, constant)
        else:  # keeps the coefficients equal
            copies = np.append(true, problem.cnf.fresh(times - 1))
            problem.cnf.add_each(copies[1:])
            terms += _terms(copies if constant > 0 else -copies, objective.weight)
    return problem, f"min: {terms};\n"


def _is_plain_equality(constraint: Constraint) -> bool:
    n = len(constraint.literals)
    return (
        0 < constraint.lower == constraint.upper < n
        and len(np.unique(np.abs(constraint.literals))) == n
    )


def _terms(literals: Literals, weight: int = 1) -> str:
    return "".join(f"{weight if x > 0 else -weight:+} x{abs(x)} " for x in literals.tolist())


def _line(literals: Literals, relation: str, bound: int) -> bytes:
    return f"{_terms(literals)}{relation} {bound - int((literals < 0).sum())} ;\n".encode()


def _tidy(cnf: Formula) -> Formula:
    """The clauses in small blocks, without tautologies, repeated literals or empty clauses."""
    result, contradiction = Formula(cnf.num_variables), False
    for whole in cnf.blocks():
        stops = np.flatnonzero(whole == 0) + 1
        for block in np.split(whole, stops[_CLAUSES_AT_ONCE:-1:_CLAUSES_AT_ONCE]):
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
