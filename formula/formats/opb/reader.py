"""Reading linear OPB, as competitions write it and as people type it."""

import re
from array import array
from collections.abc import Callable, Iterable
from itertools import chain, pairwise

import numpy as np

from ...cnf import Formula
from ...errors import InputError, warn
from ...normal import Sum, as_cardinality
from ...problem import Constraint, Objective, Problem, Weights
from ...shuffle import rename, rename_guard, rename_objective
from ..causes import DECIMAL_WEIGHTS, MAX_DIGITS, ONE_OBJECTIVE, broken, odd_character, quoted
from ..notes import NoteReader
from ..statements import MAX_FILE_VARIABLE
from .labels import explained_tags
from .names import NAME, unquoted, with_quotes
from .statements import GOAL, statements

# x1, x2, ... keep their numbers unless that leaves more variables than this unused.
_MAX_UNUSED = 1_000_000

_HEADER = re.compile(rb"\*[ \t]*#variable=\s*(\d{1,100})\s+#constraint=\s*(\d{1,100})")
_LITERAL = re.compile(f"~?{NAME}")
_DIGITS = rf"([0-9]{{1,{MAX_DIGITS}}}+)(?:\.0++)?+"
# The last two groups match anything that is not a term, so that nothing is skipped.
_TERM = re.compile(
    rf"\s*+(?:((?:\+\s*+)?[-+]?)\s*+(?:{_DIGITS}\s*+\*?\s*+)?(~?)({NAME})|([-+]?\d+\s+)?(\S+))"
)
_RELATION = re.compile(r"(>=|<=|==?|>|<|≥|≤)")
_BOUND = re.compile(rf"([-+]?)\s*{_DIGITS}")
_CONSTANT = re.compile(rf"([-+]|^)\s*{_DIGITS}\s*$")
_LABEL = re.compile(r"@(?P<name>[^\s+*~<>=:]+)(?:\s*:)?\s|\w[-\w\[\](),. ]*:")
_ARROW = re.compile(r"(<==>|<=>|<->|==>|->|<==)")
# 1e+3 could be read as 1 times the variable e, and then +3.
_EXPONENT = re.compile(r"(?<![\w\[(,.])[0-9.]++[eE][-+]?[0-9]++(?![\w\[(])")
_NO_WBO = (
    "the soft constraints of WBO are not supported; write each as 'g ==> ...' with a new "
    "variable g, and give ~g its cost in 'min:'"
)
_NUMBERED = re.compile(r"([A-Za-z_]+)([1-9][0-9]{0,99})")
_UNSUPPORTED = {
    r"^\[\s*\d+\s*\]": _NO_WBO,
    r"!=|<>|≠": "'not equal' is not a linear constraint",
    r"(?<![<=])=[<>]": "write a relation as <= or >=, and an implication as 'g ==> ...'",
    rf"[0-9]{{{MAX_DIGITS + 1}}}": f"a number may have at most {MAX_DIGITS:,} digits",
    _EXPONENT.pattern: "write coefficients and bounds as whole numbers, without an exponent",
    r"(?<![\w\[(,.])[0-9]*+[.,/][0-9]*[1-9]": DECIMAL_WEIGHTS,
}


class _Literals(dict[str, int]):
    """Literals by their spelling. A new name gets a new variable."""

    def __init__(self, new_variable: Callable[[str], int]) -> None:
        self._new_variable = new_variable

    def __missing__(self, word: str) -> int:
        if not _LITERAL.fullmatch(word):
            raise KeyError(word)
        self[word] = -self[word[1:]] if word[0] == "~" else self._new_variable(unquoted(word))
        return self[word]


class OpbReader:
    """Reads one file. Variables are numbered in order of appearance, and renumbered at the end."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._notes = NoteReader(name, b"*")
        self._explained: dict[str, str] = {}  # tags by the stems of their labels
        self._line, self._statement = 1, ""  # the current statement, and where it starts
        self._header: tuple[int, int, int] | None = None  # line, variables, constraints
        self._numbers: dict[str, int] = {}
        self._literals = _Literals(self._new_variable)
        self._clauses = array("i")
        self._clause_stems: set[str | None] = set()
        # The constraints: all their literals in one array, where each one ends, and the rest.
        self._members, self._ends = array("i"), [0]
        self._rest: list[tuple[int, int, Weights | None, int | None, str | None]] = []
        self._objective: Objective | None = None
        self._count = 0

    def read(self, pieces: Iterable[bytes]) -> Problem:
        pieces = iter(pieces)
        first = next(pieces, b"")
        if header := _HEADER.search(first):
            self._header = 1 + first.count(b"\n", 0, header.start()), int(header[1]), int(header[2])
        for line, text in statements(chain([first], pieces), self._name, self._read_comments):
            self._line, self._statement = line, text
            if ":" not in text and text[0] != "@":
                self._add_constraint(text)
            elif goal := GOAL.match(text):
                self._add_objective(goal[1].lower(), text[goal.end() :])
            elif label := _LABEL.match(text):
                stem = (label["name"] or "").rstrip("0123456789")
                self._add_constraint(text[label.end() :], stem or None)
            else:
                self._add_constraint(text)
        if not (self._count or self._header or self._objective):
            raise InputError(f"{self._name}: holds no formula")
        problem = self._renumbered()
        self._check_counts()
        return problem

    def _read_comments(self, piece: bytes) -> None:
        self._notes.scan(piece)
        if b"tag" in piece:
            self._explained |= explained_tags(piece)

    def _error(self, cause: str) -> InputError:
        return broken(self._name, self._line, cause)

    def _expected(self, what: str, found: str) -> InputError:
        """The error for a statement that cannot be parsed, with its likely cause if one shows."""
        text = self._statement
        if '"' in text:
            return self._error('expected a name in quotes, on one line, as in +1 "spare van"')
        if odd := odd_character(re.sub(r"\s", " ", text)):
            self._line += text.count("\n", 0, text.index(odd))
            found = next(word for word in text.split() if odd in word)
        elif cause := next((why for s, why in _UNSUPPORTED.items() if re.search(s, text)), None):
            return self._error(cause)
        elif re.fullmatch(rf"\*|\*?~?{NAME}", found) and what.startswith("a term"):
            shown = quoted(with_quotes(found))
            return self._error(f"products of variables are not supported, as with {shown}")
        return self._error(f"expected {what}, found {quoted(with_quotes(found))}")

    def _sum(self, text: str) -> tuple[list[int], list[int]]:
        """The literals and their coefficients."""
        words = (text.replace("*x", " x").replace("*v", " v") if "*" in text else text).split()
        if not len(words) % 2:
            try:  # the usual spellings, which need no pattern
                weights = list(map(int, words[::2]))
                return list(map(self._literals.__getitem__, words[1::2])), weights
            except (KeyError, ValueError):
                pass
        self._refuse_exponent(text)
        literals, weights = [], []
        for sign, digits, tilde, name, coefficient, other in _TERM.findall(text.rstrip()):
            if coefficient:
                raise self._expected(f"a variable after {quoted(coefficient.strip())}", other)
            if other or (literals and not sign and not digits):
                raise self._expected("a term such as '+1 x1'", other or tilde + name)
            literals.append(self._literals[tilde + name])
            weights.append(-int(digits or 1) if "-" in sign else int(digits or 1))
        return literals, weights

    def _refuse_exponent(self, text: str) -> None:
        if number := _EXPONENT.search(text):
            raise self._expected("a whole number", number[0])

    def _new_variable(self, name: str) -> int:
        if len(name) > 9 and name[0] == "x" and (parts := _NUMBERED.fullmatch(name)):
            self._check_variable(int(parts[2]))
        return self._numbers.setdefault(name, len(self._numbers) + 1)

    def _check_variable(self, number: int) -> None:
        if number > MAX_FILE_VARIABLE:
            raise self._error(f"variable {number:,} is above the limit of {MAX_FILE_VARIABLE:,}")

    def _add_objective(self, sense: str, text: str) -> None:
        if sense == "soft":
            raise self._error(_NO_WBO)
        if self._objective:
            raise self._error(f"several objectives are not supported; {ONE_OBJECTIVE}")
        self._refuse_exponent(text)
        offset = 0
        if constant := _CONSTANT.search(text):
            text, offset = text[: constant.start()], int(constant[1] + constant[2])
        self._objective = Objective.of_sum(*self._sum(text), sense == "max", offset)

    def _add_constraint(self, text: str, stem: str | None = None) -> None:
        self._count += 1
        if ("==" in text or "->" in text or "<=>" in text) and _ARROW.search(text):
            self._add_implication(*_ARROW.split(text, maxsplit=1), stem=stem)
        else:
            self._store(*self._bounded_sum(text), stem)

    def _add_implication(self, left: str, arrow: str, right: str, stem: str | None) -> None:
        """`a b ==> C` enforces C if a and b are true. `g <== C` makes g true if C holds."""
        words, forward, backward = left.split(), arrow[-1] == ">", arrow[0] == "<"
        if not (words and all(map(_LITERAL.fullmatch, words))) or (backward and len(words) > 1):
            what = "one literal" if backward else "only literals"
            raise self._error(f"expected {what} before '{arrow}', as in 'g {arrow} +2 x1 >= 1 ;'")
        guard, *others = map(self._literals.__getitem__, words)
        whole, relation = self._bounded_sum(right)
        x, weights, lower, upper = whole
        if forward and not others:
            self._store(whole, relation, stem, guard)
        elif forward:
            # Each further condition that is false moves the sum far enough to meet its bound.
            far = sum(map(abs, weights)) + max(abs(lower), abs(upper))
            x, beyond = [*x, *(-other for other in others)], far * (len(others) + 1)
            if relation != "<=":
                self._store(Sum(x, weights + [far] * len(others), lower, beyond), ">=", stem, guard)
            if relation != ">=":
                self._store(
                    Sum(x, weights + [-far] * len(others), -beyond, upper), "<=", stem, guard
                )
        if backward and relation == "=":
            raise self._error(f"'{arrow}' needs >= or <=, since 'not equal' is not linear")
        if backward:
            far = sum(map(abs, weights))
            bounds = (-far, lower - 1) if relation == ">=" else (upper + 1, far)
            self._store(Sum(x, weights, *bounds), relation, stem, -guard)

    def _bounded_sum(self, text: str) -> tuple[Sum, str]:
        """The constraint, and its relation as >=, <= or =."""
        left, relation, right = text.partition("<=" if "<" in text else ">=")
        if not (relation and len(right) < 20 and right.strip().removeprefix("-").isdecimal()):
            left, relation, right = self._sides(text)
        literals, weights = self._sum(left)
        bound = int(right) + (relation == ">") - (relation == "<")
        if relation[0] == "=":
            return Sum(literals, weights, bound, bound), "="
        beyond = sum(map(abs, weights)) + abs(bound)
        if relation[0] in "<≤":
            return Sum(literals, weights, -beyond, bound), "<="
        return Sum(literals, weights, bound, beyond), ">="

    def _sides(self, text: str) -> tuple[str, str, str]:
        """The sum, the relation and the bound, however they are spelled."""
        if len(parts := _RELATION.split(text, maxsplit=1)) == 1:
            raise self._expected("a constraint with >=, = or <=", text.strip())
        if not (number := _BOUND.fullmatch(right := parts[2].strip())):
            raise self._expected("only a whole number and ';' after the relation", right)
        return parts[0], parts[1], number[1] + number[2]

    def _store(self, whole: Sum, relation: str, stem: str | None, guard: int | None = None) -> None:
        counted = as_cardinality(whole)
        literals, weights, lower, upper = counted or whole
        if counted and lower == 1 and upper == len(literals) and relation != "=":
            self._clauses.extend(literals + ([0] if guard is None else [-guard, 0]))
            self._clause_stems.add(stem)
        else:
            self._members.extend(literals)
            self._ends.append(len(self._members))
            self._rest.append((lower, upper, None if counted else tuple(weights), guard, stem))

    def _renumbered(self) -> Problem:
        names, numbers = self._numbering()
        renamed, tags = np.array([0, *numbers], np.int32), self._explained
        problem = Problem(Formula(len(names)), names=names)
        problem.cnf.add_block(rename(np.array(self._clauses, np.int32), renamed))
        members = rename(np.array(self._members, np.int32), renamed)
        for (start, end), rest in zip(pairwise(self._ends), self._rest, strict=True):
            lower, upper, weights, guard, stem = rest
            guard, tag = rename_guard(guard, renamed), stem and tags.get(stem, stem)
            problem.constraints.append(
                Constraint(members[start:end], lower, upper, weights, guard, tag)
            )
        in_clauses = [tags.get(stem, stem) for stem in self._clause_stems if stem]
        problem.clause_tags = frozenset([*in_clauses, *tags.values()])
        if goal := self._objective:
            problem.objective = rename_objective(goal, renamed)
        # Notes refer to variables by number.
        if numbered := not problem.has_own_names():
            problem.notes = self._notes.notes(len(names))
        if self._notes.largest() > len(names) * numbered:
            warn(f"{self._name}: a projection or weight is left out: no variable has its number")
        return problem

    def _numbering(self) -> tuple[list[str], Iterable[int]]:
        """The name of each variable, and each name's final number, in order of appearance."""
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
        header = f"{self._name}, line {self._line}: the header says"
        if self._count != promised:
            doubt = "; is it truncated?" if self._count < promised else ""
            warn(f"{header} {promised:,} constraints, but the file holds {self._count:,}{doubt}")
        if len(self._numbers) > variables:
            warn(f"{header} {variables:,} variables, but the file uses {len(self._numbers):,}")
