"""Checking the DRAT proof of an UNSAT answer with dratify."""

import importlib.util
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO

from ..formula.cnf import Formula
from ..formula.errors import InputError
from ..formula.problem import Problem
from .limits.limited import call_limited
from .limits.scratch import require_room
from .solver import Limits, Outcome

_LEAST_MEMORY_MB = 2048  # not tuned: the checker is Python, and needs more than the solver did
_BINARY_NUMBER = re.compile(rb"[\x80-\xff]*[\x00-\x7f]")

Step = tuple[str, list[int]]  # "a" to add or "d" to delete, and the clause


@dataclass(frozen=True)
class ProofChecker:
    seconds: float  # of CPU time for one proof

    def require(self) -> None:
        if importlib.util.find_spec("dratify") is None:
            raise InputError("check_proof needs the DRAT checker dratify: pip install dratify")

    def checked(self, outcome: Outcome, problem: Problem, proof: Path, limits: Limits) -> Outcome:
        """Mark the outcome's proof as verified, refuted or unchecked. The run's times stay."""
        if outcome.status != "unsat":
            return outcome
        self.require()
        if problem.constraints:
            return _unchecked(outcome, "DRAT does not cover cardinality constraints")
        if not proof.is_file():
            require_room(proof.parent)
            return _unchecked(outcome, "the solver wrote none")
        own = Limits(self.seconds, 3 * self.seconds + 10, max(limits.memory_mb, _LEAST_MEMORY_MB))
        finished = call_limited(lambda: _flaw(problem.cnf, proof), own)
        if finished.value == "":
            return replace(outcome, proof="verified")
        require_room(proof.parent)
        if finished.value:
            return replace(outcome, status="wrong", proof="refuted", detail=finished.value)
        lacking = "memory" if finished.usage.reached == "memory_mb" else "time (proof_seconds)"
        return _unchecked(outcome, finished.error or f"the checker ran out of {lacking}")


def _unchecked(outcome: Outcome, reason: str) -> Outcome:
    return replace(outcome, proof="unchecked", detail=f"proof not checked: {reason}")


def _flaw(cnf: Formula, proof: Path) -> str:
    """What is wrong with the proof; empty if it refutes the formula."""
    import dratify

    formula = dratify.CNF(cnf.num_variables)
    for clause in cnf:
        formula.add_dimacs(clause)
    checker = dratify.DRATChecker(formula)
    steps = ((kind, [*map(dratify.from_dimacs, clause)]) for kind, clause in read_steps(proof))
    result = checker.check(steps)
    if result.ok:
        return ""
    if result.failed_step >= 0:
        return f"step {result.failed_step} of the proof does not follow"
    # A proof may leave out its last step, the empty clause.
    return "" if checker.check_step("a", []) else "the proof does not reach a contradiction"


def read_steps(proof: Path) -> Iterator[Step]:
    """The steps of a proof in text or binary DRAT, read a part at a time."""
    with proof.open("rb") as file:
        start = file.read(1 << 16)
        file.seek(0)
        # Every binary step ends in a zero byte, and no text starts with "a".
        binary = start.startswith(b"a") or b"\0" in start
        yield from _binary_steps(file) if binary else _text_steps(file)


def _text_steps(file: BinaryIO) -> Iterator[Step]:
    kind, clause = "a", []
    for number, line in enumerate(file, 1):
        for word in () if line.startswith(b"c") else line.split():
            if word == b"0":
                yield kind, clause
                kind, clause = "a", []
            elif word == b"d" and not clause:
                kind = "d"
            elif word.removeprefix(b"-").isdigit():
                clause.append(int(word))
            else:
                raise InputError(f"line {number} is not DRAT")


def _binary_steps(file: BinaryIO) -> Iterator[Step]:
    rest = b""
    while data := file.read(1 << 20):
        *steps, rest = (rest + data).split(b"\0")
        for step in steps:
            if step[:1] not in (b"a", b"d"):
                raise InputError("it is not DRAT")
            codes = (
                sum((byte & 0x7F) << 7 * place for place, byte in enumerate(number))
                for number in _BINARY_NUMBER.findall(step, 1)
            )
            yield chr(step[0]), [-(code >> 1) if code & 1 else code >> 1 for code in codes]
