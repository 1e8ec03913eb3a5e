"""`cardlab solve`: prints what `cardlab.solve` finds, in the format of the competitions."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated

import typer

from ...formula.errors import InputError
from ...formula.formats.files import read_problem
from ...formula.formats.opb.names import spelled_name
from ...formula.problem import Problem
from ...optimisation import solving
from ...optimisation.incumbent import Answer
from .constraint_options import ENCODING_HELP

_STATUS_LINES_AND_EXIT_CODES = {
    "optimal": ("s OPTIMUM FOUND", 30),
    "unsat": ("s UNSATISFIABLE", 20),
    "sat": ("s SATISFIABLE", 10),
    "unknown": ("s UNKNOWN", 0),
}
_LITERALS_A_LINE = 10
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGALRM, signal.SIGXCPU)
_LONGEST_ALARM = 1e8  # seconds; setitimer takes no infinity


def solve(
    file: Annotated[
        Path, typer.Argument(help="A CNF, KNF, CNF+, OPB or WCNF file; - is standard input.")
    ],
    encoding: Annotated[
        str | None,
        typer.Option(
            metavar="E",
            help=f"{ENCODING_HELP} The default is auto, or native if the solver takes constraints.",
        ),
    ] = None,
    solver: Annotated[
        str | None,
        typer.Option(
            metavar="S",
            help="A PySAT solver, a preset, or a command such as 'kissat -q {cnf}'. The default is "
            f"{solving.SOLVER}, with {solving.RC2_SOLVER} for RC2; with --detect, exact or sat4j.",
        ),
    ] = None,
    detect: Annotated[
        bool, typer.Option("--detect", help="First recover constraints from the clauses.")
    ] = False,
    algorithm: Annotated[
        str,
        typer.Option(
            metavar="A",
            help="rc2, strengthening, msu4, or portfolio, which runs the first two side by side.",
        ),
    ] = "portfolio",
    seconds: Annotated[
        float | None,
        typer.Option(
            metavar="T",
            help="Stop after T seconds of wall time, and print the best model and bound.",
        ),
    ] = None,
    maxsat: Annotated[
        bool, typer.Option("--maxsat", help="Satisfy as many clauses of a CNF file as possible.")
    ] = False,
    bits: Annotated[
        bool,
        typer.Option("--bits", help="Print the model as 0s and 1s, as the MaxSAT Evaluation does."),
    ] = False,
) -> None:
    """Solve a problem, and optimise its objective if it has one.

    The exit status is 10 (SAT), 20 (UNSAT), 30 (optimum), 0 (unknown) or 1 (error).
    """
    stop, printer, problem = _StopSignals(), _ProgressPrinter(), Problem()

    def progress(answer: Answer) -> None:
        with stop.deferred():  # so that a model and its `o` line stay together
            printer.show(answer)

    with stop.caught():
        with suppress(KeyboardInterrupt), stop.interrupting(solving.checked_seconds(seconds)):
            problem = read_problem(file, maxsat=maxsat)
            if bits and problem.has_own_names():
                raise InputError(
                    "--bits lists the variables by number, but this file gives them names; "
                    "leave --bits out"
                )
            answer = solving.solve(
                problem,
                seconds=seconds,
                encoding=encoding,
                solver=solver,
                algorithm=algorithm,
                detect=detect,
                progress=progress,
            )
            progress(answer)
        raise typer.Exit(_print_answer(printer.answer, problem, bits))


class _ProgressPrinter:
    """Prints each new message and each better cost once, and keeps the latest answer."""

    def __init__(self) -> None:
        self.answer = Answer()

    def show(self, answer: Answer) -> None:
        before, self.answer = self.answer, answer
        for message in answer.messages[len(before.messages) :]:
            print(message, file=sys.stderr)
        if answer.cost != before.cost:
            print(f"o {answer.cost}", flush=True)


def _print_answer(answer: Answer, problem: Problem, bits: bool) -> int:
    """Returns the exit code."""
    if answer.failure:
        print(f"cardlab: {answer.failure}", file=sys.stderr, flush=True)
    if problem.objective and answer.bound is not None and answer.status != "optimal":
        print(f"c {'upper' if problem.objective.maximise else 'lower'} bound {answer.bound}")
    line, exit_code = _STATUS_LINES_AND_EXIT_CODES[answer.status]
    print(line)
    if answer.model is not None and bits:
        print("v", "".join("1" if literal > 0 else "0" for literal in answer.model))
    elif answer.model is not None:
        _print_literals(answer.model, problem.names)
    sys.stdout.flush()
    return exit_code


def _print_literals(model: list[int], names: list[str] | None) -> None:
    words = [
        f"{'-' * (x < 0)}{spelled_name(names[abs(x) - 1]) if names else abs(x)}" for x in model
    ]
    for start in range(0, len(words), _LITERALS_A_LINE):
        print("v", " ".join(words[start : start + _LITERALS_A_LINE]))
    if names is None:
        print("v 0")


class _StopSignals:
    """Turns the first stop signal into a KeyboardInterrupt, but never while output is printed."""

    def __init__(self) -> None:
        self._may_interrupt = self._received = False

    @contextmanager
    def caught(self) -> Iterator[None]:
        before = [signal.signal(number, self._handle) for number in _STOP_SIGNALS]
        try:
            yield
        finally:
            for number, handler in zip(_STOP_SIGNALS, before, strict=True):
                signal.signal(number, handler)

    @contextmanager
    def interrupting(self, seconds: float) -> Iterator[None]:
        """The alarm also covers reading the file, which may wait for standard input."""
        self._may_interrupt = True
        signal.setitimer(signal.ITIMER_REAL, min(seconds, _LONGEST_ALARM))
        try:
            yield
        finally:
            self._may_interrupt = False
            signal.setitimer(signal.ITIMER_REAL, 0)

    @contextmanager
    def deferred(self) -> Iterator[None]:
        before, self._may_interrupt = self._may_interrupt, False
        yield
        self._may_interrupt = before
        if self._received:
            self._handle()

    def _handle(self, *_: object) -> None:
        self._received = True
        if self._may_interrupt:
            self._may_interrupt = False
            raise KeyboardInterrupt
