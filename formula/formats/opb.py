"""Reading OPB in which the coefficients of each constraint are equal in magnitude."""

import logging
import re
from array import array
from collections.abc import Iterable, Iterator

import numpy as np

from ..cnf import Formula
from ..errors import InputError
from ..problem import Objective, Problem
from ..shuffle import rename
from .dimacs import MAX_FILE_VARIABLE
from .text import MAX_TEXT_BYTES, broken, quoted

# x1, x2, ... keep their numbers unless that leaves more variables than this unused.
_MAX_UNUSED = 1_000_000

_COMMENT = re.compile(rb"(^|;)[ \t]*\*.*", re.MULTILINE)
_HEADER = re.compile(rb"\*[ \t]*#variable=\s*(\d{1,100})\s+#constraint=\s*(\d{1,100})")
_NAME = r"[^\W\d][\w\[\](){},.#$@']*+"
# The last group takes whatever is no term, so that nothing is skipped.
_TERM = re.compile(rf"\s*+(?:([-+]?)\s*+([0-9]{{1,100}})\s*+\*?\s*+(~?)({_NAME})|(\S+))")
_RELATION = re.compile(r"(>=|<=|==?|>|<|≥|≤)")
_BOUND = re.compile(r"([-+]?)\s*([0-9]{1,100})")
_GOAL = re.compile(r"(min|max|soft)\s*:", re.IGNORECASE)
_NUMBERED = re.compile(r"([A-Za-z_]+)([1-9][0-9]{0,99})")


class OpbReader:
    """Reads one file. Variables are numbered as they come, and renumbered at the end."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._line = 1  # where the statement in hand starts
        self._header: tuple[int, int, int] | None = None  # line, variables, constraints
        self._numbers: dict[str, int] = {}
        self._clauses = array("i")
        self._counting = Problem()
        self._count = 0

    def read(self, pieces: Iterable[bytes]) -> Problem:
        for statement in self._statements(pieces):
            if goal := _GOAL.match(statement):
                self._add_objective(goal[1].lower(), statement[goal.end() :])
            else:
                self._add_constraint(statement)
        if not (self._count or self._header or self._counting.objective):
            raise InputError(f"{self._name}: holds no formula")
        problem = self._renumbered()
        self._check_counts()
        return problem

    def _error(self, cause: str) -> InputError:
        return broken(self._name, self._line, cause)

    def _statements(self, pieces: Iterable[bytes]) -> Iterator[str]:
        rest = bytearray()  # what has come of the open statement
        for number, piece in enumerate(pieces):
            if number == 0 and (header := _HEADER.search(piece)):
                line = 1 + piece.count(b"\n", 0, header.start())
                self._header = line, int(header[1]), int(header[2])
            closed, semicolon, opened = _COMMENT.sub(rb"\1", piece).rpartition(b";")
            if semicolon:
                for statement in (rest + closed).decode(errors="replace").split(";"):
                    if statement := self._from_first_word(statement):
                        yield statement.rstrip()
                        self._line += statement.count("\n")
                rest.clear()
            rest += opened
            if len(rest) > MAX_TEXT_BYTES:
                raise self._error("no ';' closes the constraint that follows")
        if self._from_first_word(rest.decode(errors="replace")):
            raise self._error("this constraint has no closing ';'; is the file truncated?")

    def _from_first_word(self, text: str) -> str:
        stripped = text.lstrip()
        self._line += text.count("\n", 0, len(text) - len(stripped))
        return stripped

    def _sum(self, text: str, what: str) -> tuple[list[int], int, int]:
        """The sum as literals, a weight and an offset: offset + weight * (true literals)."""
        literals, weight, negatives = [], 0, 0
        for sign, digits, tilde, name, other in _TERM.findall(text.rstrip()):
            if other:
                product = weight and re.fullmatch(rf"\*?~?{_NAME}", other)
                hint = "; products of variables are not supported" if product else ""
                raise self._error(f"expected a term such as '+1 x1', found {quoted(other)}{hint}")
            variable = self._numbers.get(name) or self._new_variable(name)
            if magnitude := int(digits):
                if weight not in (0, magnitude):
                    raise self._error(
                        f"a weighted {what}, with coefficients of {weight} and {magnitude}; "
                        "they must all be equal in magnitude"
                    )
                weight, negatives = magnitude, negatives + (sign == "-")
                literals.append(variable if (sign == "-") == bool(tilde) else -variable)
        return literals, weight or 1, -weight * negatives

    def _new_variable(self, name: str) -> int:
        if name[0] == "x" and (parts := _NUMBERED.fullmatch(name)):
            self._check_variable(int(parts[2]))
        self._numbers[name] = len(self._numbers) + 1
        return len(self._numbers)

    def _check_variable(self, number: int) -> None:
        if number > MAX_FILE_VARIABLE:
            raise self._error(f"variable {number:,} is above the limit of {MAX_FILE_VARIABLE:,}")

    def _add_objective(self, sense: str, text: str) -> None:
        if sense == "max":
            raise self._error("'max:' is not supported; write 'min:' and reverse the signs")
        if sense == "soft":
            raise self._error("the soft constraints of WBO are not supported")
        if self._counting.objective:
            raise self._error("a second objective")
        literals, weight, offset = self._sum(text, "objective")
        self._counting.objective = Objective(
            np.array(literals, np.int32), Formula(), weight, offset
        )

    def _add_constraint(self, text: str) -> None:
        parts = _RELATION.split(text, maxsplit=1)
        if len(parts) == 1:
            raise self._error(f"expected >=, = or <= in the constraint {quoted(text)}")
        left, relation, right = parts[0], parts[1], parts[2].strip()
        literals, weight, offset = self._sum(left, "constraint")
        if not (number := _BOUND.fullmatch(right)):
            raise self._error(f"expected a whole number and ';', found {quoted(right)}")
        bound = int(number[1] + number[2]) - offset + (relation == ">") - (relation == "<")
        n = len(literals)
        lower = 0 if relation[0] in "<≤" else min(max(-(-bound // weight), 0), n + 1)
        upper = n if relation[0] in ">≥" else min(max(bound // weight, -1), n)
        self._count += 1
        if lower == 1 and upper == n and relation[0] != "=":
            self._clauses.extend([*literals, 0])
        else:
            self._counting.between(literals, lower, upper)

    def _renumbered(self) -> Problem:
        names, numbers = self._numbering()
        renamed = np.array([0, *numbers], np.int32)
        problem = Problem(Formula(len(names)), names=names)
        problem.cnf.add_block(rename(np.array(self._clauses, np.int32), renamed))
        for old in self._counting.constraints:
            problem.between(rename(old.literals, renamed), old.lower, old.upper)
        if goal := self._counting.objective:
            literals = rename(goal.literals, renamed)
            problem.objective = Objective(literals, goal.soft, goal.weight, goal.offset)
        return problem

    def _numbering(self) -> tuple[list[str], Iterable[int]]:
        """The name of each variable, and the final number of each name in the order of coming."""
        parts = [match for name in self._numbers if (match := _NUMBERED.fullmatch(name))]
        prefixes = {match[1] for match in parts} or {"x"}
        numbers = [int(match[2]) for match in parts]
        count, room = max(numbers, default=0), len(parts) + _MAX_UNUSED
        if len(parts) < len(self._numbers) or len(prefixes) > 1 or count > room:
            return list(self._numbers), self._numbers.values()
        if self._header and count < self._header[1] <= room:
            count = self._header[1]
        prefix = prefixes.pop()
        return [f"{prefix}{number}" for number in range(1, count + 1)], numbers

    def _check_counts(self) -> None:
        if self._header is None:
            return
        self._line, variables, promised = self._header
        self._check_variable(variables)
        warn = logging.getLogger("cardlab").warning
        header = f"{self._name}, line {self._line}: the header says"
        if self._count != promised:
            doubt = "; is it truncated?" if self._count < promised else ""
            warn(f"{header} {promised:,} constraints, but the file holds {self._count:,}{doubt}")
        if len(self._numbers) > variables:
            warn(f"{header} {variables:,} variables, but the file uses {len(self._numbers):,}")
