"""WCNF: hard clauses, and soft clauses with weights.

Each line holds a weight and a clause. Under `p wcnf VARIABLES CLAUSES TOP`, a clause is hard if its
weight is TOP or more. The form of 2022 has no header, and `h` in place of a hard clause's weight.
PySAT also writes negative weights, and hard constraints as in CNF+, such as `h 1 2 3 <= 1`.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from ..cnf import Formula
from ..errors import InputError, UnsupportedError, warn
from ..normal import normalised
from ..objective import as_soft_clauses
from ..problem import Objective, Problem, require_restatable
from .causes import WEIGHTED_KNF, broken, quoted
from .cnfplus import BOUND, PLAIN_SUM, WEIGHTED_SUM, is_relation, moved
from .digits import clause_lines
from .knf import is_mark
from .statements import Positions, StatementReader, header_and_notes
from .tokens import HARD, HUGE, Tokens, whole_number

_CONSTRAINT = re.compile(
    rb"(?m)^[ \t]*(?P<weight>[hH]|[-+.\deE]++)(?P<sum>%b|%b)%b" % (WEIGHTED_SUM, PLAIN_SUM, BOUND)
)


class WcnfReader(StatementReader):
    kinds = ("wcnf", "wcnf+")
    header_numbers = (2, 3)
    header_expected = False

    def __init__(self, name: str) -> None:
        super().__init__(name, "wcnf")
        self._soft = Formula()
        self._weights: list[np.ndarray] = []
        self._negative: list[tuple[list[int], int]] = []  # clauses with their weights
        self._weightless = 0
        self._above_top = False

    @property
    def _top(self) -> int | None:
        return self.header[2] if len(self.header) == 3 else None

    def read(self, pieces: Iterable[bytes]) -> Problem:
        problem = super().read(pieces)
        if not self.header and not self.statements():
            warn(f"{self.name}: holds no clauses")
        if self._top is not None and self.statements():
            self._check_top(self._top)
        self._soft.num_variables = problem.cnf.num_variables
        weights = np.concatenate([np.empty(0, np.int64), *self._weights])
        if (weights != weights[:1]).any():
            objective = Objective(soft=self._soft, soft_weights=tuple(weights.tolist()))
        else:
            objective = Objective(soft=self._soft, weight=int(weights.max(initial=1)))
        problem.objective = objective.with_soft(self._negative) if self._negative else objective
        return problem

    def _check_top(self, top: int) -> None:
        """PySAT writes the sum of the weights plus 1, which is too low if some are negative."""
        advice = "raise the top weight above every soft weight, or mark hard clauses with 'h'"
        if top <= 0:
            cause = f"a top weight of {top} would make every clause hard; {advice}"
            raise broken(self.name, self.header_line, cause)
        if not self._negative:
            return
        if self._above_top:
            cause = f"weights above the top weight may be soft, since others are negative; {advice}"
            raise broken(self.name, self.header_line, cause)
        positive = sum(sum(weights.tolist()) for weights in self._weights)
        if top <= positive - sum(weight for _, weight in self._negative):
            warn(
                f"{self.name}: clauses of weight {top} are read as hard, although the soft "
                f"weights add up to as much. If some of them are soft, {advice}"
            )

    def statements(self) -> int:
        soft = self._soft.num_clauses + len(self._negative) + self._weightless
        return super().statements() + soft

    def prepared(self, piece: bytes) -> bytes:
        return _CONSTRAINT.sub(self._moved_if_hard, piece) if b"=" in piece else piece

    def _moved_if_hard(self, line: re.Match[bytes]) -> bytes:
        weight, top = whole_number(line["weight"]), self._top
        hard = line["weight"] in b"hH" or (weight is not None and top is not None and weight >= top)
        return moved(line, self.problem) if hard else line[0]

    def ends(self, tokens: Tokens) -> Positions:
        if tokens.has_keywords:
            for position in np.flatnonzero(
                is_relation(tokens.values) | is_mark(tokens.values)
            ).tolist():
                cause = (
                    "a constraint in WCNF must be hard and fill one line, as in 'h 1 2 3 <= 1'; "
                    "for a soft one, write OPB with 'g ==> ...' and give ~g a cost"
                )
                raise tokens.error(
                    position, WEIGHTED_KNF if tokens.word(position).isalpha() else cause
                )
        # In a run of zeros, every other one is a weight.
        positions = np.arange(len(tokens.values))
        last_other = np.maximum.accumulate(np.where(tokens.values != 0, positions, -2))
        ends = np.flatnonzero((positions - last_other) % 2)
        self.suspicion = self.suspicion or _irregular_line(tokens, ends)
        if self.suspicion and not self.header:
            raise self.suspicion
        return ends

    def add(self, tokens: Tokens, ends: Positions) -> None:
        starts = np.append(0, ends[:-1] + 1)
        literals, weights = self.literals(tokens, other=starts), tokens.values[starts]
        hard = weights == HARD
        if len(huge := np.flatnonzero(np.abs(weights) == HUGE)):
            weights = weights.astype(object)
            weights[huge] = [whole_number(tokens.word(start)) for start in starts[huge]]
        if (top := self._top) is not None:
            top = top if len(huge) else max(min(top, HUGE), 0)
            hard |= weights >= top
            self._above_top |= bool((weights > top).any())
        soft = ~hard & (weights > 0)
        self._weights.append(weights[soft])
        self._weightless += int(np.count_nonzero(~hard & (weights == 0)))
        for index in np.flatnonzero(~hard & (weights < 0)):
            clause, weight = literals[starts[index] + 1 : ends[index]].tolist(), int(weights[index])
            try:
                require_restatable(clause, weight)
            except InputError as error:
                raise tokens.error(starts[index], str(error)) from None
            self._negative.append((clause, weight))
        for cnf, chosen in ((self.problem.cnf, hard), (self._soft, soft)):
            kept = np.repeat(chosen, ends - starts + 1)
            kept[starts] = False
            cnf.add_block(literals[kept])


def _irregular_line(tokens: Tokens, ends: Positions) -> InputError | None:
    """The error for the first line that holds more or less than one clause, if there is one.

    A weight looks like a literal, so only a header's count can show that such a line is meant.
    """
    starts_clause = np.zeros(len(tokens.values) + 1, bool)
    starts_clause[0] = starts_clause[ends + 1] = True
    odd = (starts_clause[:-1] != tokens.line_starts()) & (tokens.values != HARD)
    if not odd.any():
        return None
    position = int(odd.argmax())
    if starts_clause[position]:
        cause = (
            f"{quoted(tokens.word(position))} follows the 0 that ends a clause; is a variable "
            "numbered 0? Variables start at 1, and each clause needs its own line"
        )
    else:
        cause = "this line does not end in 0; each clause needs a closing 0 and its own line"
    return tokens.error(position - 1, cause)


def write_wcnf(problem: Problem, header: bool = False) -> Iterator[bytes]:
    problem = normalised(problem)
    if problem.constraints:
        raise UnsupportedError("WCNF holds no constraints; encode them, or write OPB")
    hard, objective = problem.cnf, as_soft_clauses(problem.objective or Objective())
    soft, weights = objective.soft, list(objective.soft_weights or ())
    if objective.offset > 0:  # not as an empty soft clause, which many solvers refuse
        true = hard.fresh(1)
        hard.add_each(true)
        soft.add_each(-true)
        weights.append(objective.offset)
    if objective.offset < 0 or objective.maximise:
        shift = min(objective.offset, 0)
        value = f"{-shift} minus" if objective.maximise else f"{shift} plus"
        warn(
            f"WCNF has no maxima or negative costs: your objective is {value} the cost in the file"
        )
    soft.num_variables = last = hard.num_variables
    top, count = sum(weights) + 1, hard.num_clauses + soft.num_clauses
    blocks = chain(hard.blocks(), soft.blocks())
    if not header and last and not any((np.abs(block) == last).any() for block in blocks):
        hard.add_rows([last, -last])  # nothing else would say how many variables there are
    return chain(
        header_and_notes(problem, f"p wcnf {last} {count} {top}\n" if header else ""),
        _hard_lines(hard, b"%d " % top if header else b"h "),
        _soft_lines(soft, iter(weights)),
    )


def _hard_lines(cnf: Formula, mark: bytes) -> Iterator[bytes]:
    for lines in clause_lines(cnf):
        yield mark + lines[:-1].replace(b"\n", b"\n" + mark) + b"\n"


def _soft_lines(cnf: Formula, weights: Iterator[int]) -> Iterator[bytes]:
    for lines in clause_lines(cnf):
        yield b"".join([b"%d %b\n" % (next(weights), line) for line in lines.splitlines()])
