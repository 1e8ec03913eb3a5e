"""WCNF: hard clauses, and soft clauses with weights.

Each clause follows its weight. Under `p wcnf VARIABLES CLAUSES TOP` it is hard from the weight TOP
on; the form of 2022 has no header, and `h` in place of a hard clause's weight.
"""

import logging
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from ..cnf import Formula
from ..errors import UnsupportedError
from ..normal import normalised
from ..objective import as_soft_clauses
from ..problem import Objective, Problem
from .causes import quoted
from .digits import clause_lines
from .statements import Positions, StatementReader, header_and_notes
from .tokens import HARD, HUGE, Tokens


class WcnfReader(StatementReader):
    kinds = ("wcnf",)
    header_numbers = (2, 3)
    header_expected = False

    def __init__(self, name: str) -> None:
        super().__init__(name, "wcnf")
        self._soft = Formula()
        self._weights: list[np.ndarray] = []
        self._weightless = 0

    def read(self, pieces: Iterable[bytes]) -> Problem:
        problem = super().read(pieces)
        if not self.header and not self.statements():
            logging.getLogger("cardlab").warning(f"{self.name}: holds no clauses")
        self._soft.num_variables = problem.cnf.num_variables
        weights = np.concatenate([np.empty(0, np.int64), *self._weights])
        if (weights != weights[:1]).any():
            problem.objective = Objective(soft=self._soft, soft_weights=tuple(weights.tolist()))
        else:
            problem.objective = Objective(soft=self._soft, weight=int(weights.max(initial=1)))
        return problem

    def statements(self) -> int:
        return super().statements() + self._soft.num_clauses + self._weightless

    def ends(self, tokens: Tokens) -> Positions:
        # In a run of zeros, every other one is a weight.
        positions = np.arange(len(tokens.values))
        last_other = np.maximum.accumulate(np.where(tokens.values != 0, positions, -2))
        return np.flatnonzero((positions - last_other) % 2)

    def add(self, tokens: Tokens, ends: Positions) -> None:
        starts = np.append(0, ends[:-1] + 1)
        literals, weights = self.literals(tokens, other=starts), tokens.values[starts]
        if len(bad := starts[(weights < 0) & (weights != HARD)]):
            raise tokens.error(bad[0], f"expected a weight, found {quoted(tokens.word(bad[0]))}")
        hard = weights == HARD
        if len(huge := np.flatnonzero(weights == HUGE)):
            weights = weights.astype(object)
            weights[huge] = [int(tokens.word(start)) for start in starts[huge]]
        if len(self.header) == 3:
            hard |= weights >= (self.header[2] if len(huge) else min(self.header[2], HUGE))
        soft = ~hard & (weights > 0)
        self._weights.append(weights[soft])
        self._weightless += int(np.count_nonzero(~hard & ~soft))
        for cnf, chosen in ((self.problem.cnf, hard), (self._soft, soft)):
            kept = np.repeat(chosen, ends - starts + 1)
            kept[starts] = False
            cnf.add_block(literals[kept])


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
        logging.getLogger("cardlab").warning(
            f"WCNF only minimises costs from 0 up: your objective is {value} the cost in this file"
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


def _whole_lines(cnf: Formula) -> Iterator[bytes]:
    rest = b""
    for piece in clause_lines(cnf):
        lines, newline, rest = (rest + piece).rpartition(b"\n")
        if newline:
            yield lines


def _hard_lines(cnf: Formula, mark: bytes) -> Iterator[bytes]:
    for lines in _whole_lines(cnf):
        yield mark + lines.replace(b"\n", b"\n" + mark) + b"\n"


def _soft_lines(cnf: Formula, weights: Iterator[int]) -> Iterator[bytes]:
    for lines in _whole_lines(cnf):
        yield b"".join([b"%d %b\n" % (next(weights), line) for line in lines.split(b"\n")])
