"""Reading linear OPB, as competitions write it and as people type it."""

import logging
import re
from array import array
from collections.abc import Callable, Iterable
from itertools import chain

import numpy as np

from ...cnf import Formula
from ...errors import InputError
from ...normal import Sum, as_cardinality
from ...problem import Constraint, Objective, Problem
from ...shuffle import rename, rename_constraint, rename_objective
from ..causes import MAX_DIGITS, broken, odd_character, quoted
from ..notes import NoteReader
from ..statements import MAX_FILE_VARIABLE
from .statements import GOAL, statements

# x1, x2, ... keep their numbers unless that leaves more variables than this unused.
_MAX_UNUSED = 1_000_000

_HEADER = re.compile(rb"\*[ \t]*#variable=\s*(\d{1,100})\s+#constraint=\s*(\d{1,100})")
_NAME = r"[^\W\d][\w\[\](){},.#$@']*+"
_LITERAL = re.compile(f"~?{_NAME}")
_DIGITS = rf"([0-9]{{1,{MAX_DIGITS}}}+)(?:\.0++)?+"
# The last group takes whatever is no term, so that nothing is skipped.
_TERM = re.compile(rf"\s*+(?:((?:\+\s*+)?[-+]?)\s*+(?:{_DIGITS}\s*+\*?\s*+)?(~?)({_NAME})|(\S+))")
_RELATION = re.compile(r"(>=|<=|==?|>|<|≥|≤)")
_BOUND = re.compile(rf"([-+]?)\s*{_DIGITS}")
_CONSTANT = re.compile(rf"([-+]|^)\s*{_DIGITS}\s*$")
_LABEL = re.compile(r"@\S+\s|\w[-\w\[\](),. ]*:")
_NUMBERED = re.compile(r"([A-Za-z_]+)([1-9][0-9]{0,99})")
_UNSUPPORTED = {
    r"^\[\s*\d+\s*\]": "the soft constraints of WBO are not supported",
    r"!=|<>|≠": "'not equal' is no linear constraint",
    r"<?==>|<==|->": "implications are not supported in OPB; KNF has guards",
    r"=[<>]": "write the relation as <= or >=",
    rf"[0-9]{{{MAX_DIGITS + 1}}}": f"a number may have at most {MAX_DIGITS:,} digits",
    r"(?<![\w\[(,.])[0-9]*([.,/][0-9]*[1-9]|[0-9][eE][-+]?[0-9]+\b)": (
        "coefficients and bounds must be whole numbers; scale them"
    ),
}


class _Literals(dict[str, int]):
    """Literals by their spelling. A name that comes for the first time gets a new variable."""

    def __init__(self, new_variable: Callable[[str], int]) -> None:
        self._new_variable = new_variable

    def __missing__(self, word: str) -> int:
        if not _LITERAL.fullmatch(word):
            raise KeyError(word)
        self[word] = -self[word[1:]] if word[0] == "~" else self._new_variable(word)
        return self[word]


class OpbReader:
    """Reads one file. Variables are numbered as they come, and renumbered at the end."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._line, self._statement = 1, ""  # the one in hand, and where it starts
        self._header: tuple[int, int, int] | None = None  # line, variables, constraints
        self._numbers: dict[str, int] = {}
        self._literals = _Literals(self._new_variable)
        self._clauses = array("i")
        self._constraints: list[Constraint] = []
        self._objective: Objective | None = None
        self._count = 0

    def read(self, pieces: Iterable[bytes]) -> Problem:
        pieces = iter(pieces)
        first, notes = next(pieces, b""), NoteReader(self._name, b"*")
        if header := _HEADER.search(first):
            self._header = 1 + first.count(b"\n", 0, header.start()), int(header[1]), int(header[2])
        for line, text in statements(chain([first], pieces), self._name, notes):
            self._line, self._statement = line, text
            if ":" not in text and text[0] != "@":
                self._add_constraint(text)
            elif goal := GOAL.match(text):
                self._add_objective(goal[1].lower(), text[goal.end() :])
            else:
                self._add_constraint(text[label.end() :] if (label := _LABEL.match(text)) else text)
        if not (self._count or self._header or self._objective):
            raise InputError(f"{self._name}: holds no formula")
        problem = self._renumbered(notes)
        self._check_counts()
        return problem

    def _error(self, cause: str) -> InputError:
        return broken(self._name, self._line, cause)

    def _expected(self, what: str, found: str) -> InputError:
        """Names a likelier cause than a slip, where the statement shows one."""
        text = self._statement
        if odd := odd_character(re.sub(r"\s", " ", text)):
            self._line += text.count("\n", 0, text.index(odd))
            found = next(word for word in text.split() if odd in word)
        elif cause := next((why for s, why in _UNSUPPORTED.items() if re.search(s, text)), None):
            return self._error(cause)
        elif re.fullmatch(rf"\*|\*?~?{_NAME}", found) and what.startswith("a term"):
            return self._error(f"products of variables are not supported, as with {quoted(found)}")
        return self._error(f"expected {what}, found {quoted(found)}")

    def _sum(self, text: str) -> tuple[list[int], list[int]]:
        """The literals and their coefficients."""
        words = (text.replace("*x", " x").replace("*v", " v") if "*" in text else text).split()
        if not len(words) % 2:
            try:  # the usual spellings, which need no pattern
                weights = list(map(int, words[::2]))
                return list(map(self._literals.__getitem__, words[1::2])), weights
            except (KeyError, ValueError):
                pass
        literals, weights = [], []
        for sign, digits, tilde, name, other in _TERM.findall(text.rstrip()):
            if other or (literals and not sign and not digits):
                raise self._expected("a term such as '+1 x1'", other or tilde + name)
            literals.append(self._literals[tilde + name])
            weights.append(-int(digits or 1) if "-" in sign else int(digits or 1))
        return literals, weights

    def _new_variable(self, name: str) -> int:
        if len(name) > 9 and name[0] == "x" and (parts := _NUMBERED.fullmatch(name)):
            self._check_variable(int(parts[2]))
        self._numbers[name] = len(self._numbers) + 1
        return len(self._numbers)

    def _check_variable(self, number: int) -> None:
        if number > MAX_FILE_VARIABLE:
            raise self._error(f"variable {number:,} is above the limit of {MAX_FILE_VARIABLE:,}")

    def _add_objective(self, sense: str, text: str) -> None:
        if sense == "soft":
            raise self._error("the soft constraints of WBO are not supported")
        if self._objective:
            raise self._error("a second objective")
        offset = 0
        if constant := _CONSTANT.search(text):
            text, offset = text[: constant.start()], int(constant[1] + constant[2])
        self._objective = Objective.of_sum(*self._sum(text), sense == "max", offset)

    def _add_constraint(self, text: str) -> None:
        left, relation, right = text.partition(">=")
        if not (relation and len(right) < 20 and right.strip().removeprefix("-").isdecimal()):
            left, relation, right = self._sides(text)
        literals, weights = self._sum(left)
        bound = int(right) + (relation == ">") - (relation == "<")
        self._count += 1
        beyond = sum(map(abs, weights)) + abs(bound)
        lower = -beyond if relation[0] in "<≤" else bound
        upper = beyond if relation[0] in ">≥" else bound
        whole = Sum(literals, weights, lower, upper)
        if (counted := as_cardinality(whole)) is None:
            self._constraints.append(whole.constraint(tuple(weights)))
        elif counted.lower == 1 and counted.upper == len(counted.literals) and relation[0] != "=":
            self._clauses.extend([*counted.literals, 0])
        else:
            self._constraints.append(counted.constraint(None))

    def _sides(self, text: str) -> tuple[str, str, str]:
        """The sum, the relation and the bound, however they are spelled."""
        if len(parts := _RELATION.split(text, maxsplit=1)) == 1:
            raise self._expected("a constraint with >=, = or <=", text.strip())
        if not (number := _BOUND.fullmatch(right := parts[2].strip())):
            raise self._expected("a whole number and ';'", right)
        return parts[0], parts[1], number[1] + number[2]

    def _renumbered(self, notes: NoteReader) -> Problem:
        names, numbers = self._numbering()
        renamed = np.array([0, *numbers], np.int32)
        problem = Problem(Formula(len(names)), names=names)
        problem.cnf.add_block(rename(np.array(self._clauses, np.int32), renamed))
        problem.constraints = [rename_constraint(c, renamed) for c in self._constraints]
        if goal := self._objective:
            problem.objective = rename_objective(goal, renamed)
        # Notes refer to variables by number.
        if numbered := not problem.has_own_names():
            problem.notes = notes.notes(len(names))
        if notes.largest() > len(names) * numbered:
            logging.getLogger("cardlab").warning(
                f"{self._name}: a projection or weight is left out: no variable has its number"
            )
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
