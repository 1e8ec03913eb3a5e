"""`cardlab solve`"""

import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from ...detection.detect import detect as detect_constraints
from ...encoders.catalogue import resolve
from ...encoders.encoding import Encoding
from ...encoders.library import DEFAULT
from ...encoders.native import Native
from ...encoders.parts.counting import Counting
from ...formula.cnf import Formula, Literals, Model
from ...formula.errors import CardlabError, InputError, UnsupportedError, unknown
from ...formula.formats.files import read_problem
from ...formula.problem import Problem
from ...optimisation.msu4 import msu4
from ...optimisation.session import IncrementalSession, RestartingSession, open_session
from ...optimisation.strengthening import strengthen
from ...solvers.catalogue import make_solver
from ...solvers.solver import Solver
from .constraint_options import ENCODING_HELP, encoding_of

_ALGORITHMS = ("strengthening", "msu4")
_SOLVER = "cadical195"
_COUNTING_SOLVERS = ("exact", "sat4j")
_COUNTER = "card3"
_LITERALS_A_LINE = 10


def solve(
    file: Annotated[
        Path, typer.Argument(help="A CNF, KNF, CNF+, OPB or WCNF file; - is standard input.")
    ],
    encoding: Annotated[
        str | None,
        typer.Option(
            metavar="E",
            help=f"{ENCODING_HELP} By default {DEFAULT}, or native if the solver counts.",
        ),
    ] = None,
    solver: Annotated[
        str | None,
        typer.Option(
            metavar="S",
            help="A PySAT solver, a preset, or a command such as 'kissat -q {cnf}'. "
            f"By default {_SOLVER}; with --detect, exact or else sat4j.",
        ),
    ] = None,
    detect: Annotated[
        bool, typer.Option("--detect", help="First recover constraints from the clauses.")
    ] = False,
    algorithm: Annotated[
        str, typer.Option(metavar="A", help="How to find an optimum: strengthening or msu4.")
    ] = "strengthening",
) -> None:
    """Answer in competition format. Exits with 10 (SAT), 20 (UNSAT) or 30 (optimum)."""
    if algorithm.lower() not in _ALGORITHMS:
        raise unknown("algorithm", algorithm, _ALGORITHMS)
    chosen = None if encoding is None else encoding_of(encoding)
    engine = _counting_solver() if detect and solver is None else _installed(solver or _SOLVER)
    original = problem = read_problem(file)
    dropped = np.empty(0, np.int32)
    if detect:
        found = detect_constraints(original, drop_encodings=True)
        print(found.summary(), file=sys.stderr)
        problem, dropped = found.problem, found.dropped

    best, proved = None, False
    try:
        for model in _models(problem, engine, chosen, algorithm.lower()):
            best = _checked(original, model, dropped)
            if original.objective:
                print(f"o {original.objective.cost(best)}", flush=True)
        proved = True
    except KeyboardInterrupt:
        if best is None:
            raise
    if best is None:
        print("s UNSATISFIABLE", flush=True)
        raise typer.Exit(20)
    optimal = proved and original.objective is not None
    print("s OPTIMUM FOUND" if optimal else "s SATISFIABLE")
    _print_model(best, original.names)
    raise typer.Exit(30 if optimal else 10)


def _installed(text: str) -> Solver:
    solver = make_solver({"command": text} if "{" in text else text)
    solver.version()
    return solver


def _counting_solver() -> Solver:
    for name in _COUNTING_SOLVERS:
        with suppress(InputError):
            return _installed(name)
    raise InputError(
        "--detect needs a cutting-planes solver: pip install exact, or apt-get install sat4j; "
        "or name another solver with --solver"
    )


def _models(
    problem: Problem, solver: Solver, chosen: Encoding | None, algorithm: str
) -> Iterator[Model]:
    """Ever better models: at most one if there is no objective."""
    encoding = chosen or resolve("native" if solver.takes_constraints else DEFAULT)
    if problem.objective is None:
        return strengthen(problem, RestartingSession(solver, encoding), None)
    session = open_session(solver, encoding)
    if algorithm == "strengthening":
        counter = encoding if chosen or isinstance(encoding, Native) else resolve(_COUNTER)
        return strengthen(problem, session, counter if isinstance(counter, Counting) else None)
    if not isinstance(session, IncrementalSession):
        raise UnsupportedError(
            "msu4 needs assumptions and cores, which only the PySAT solvers other than Kissat "
            "and Lingeling give; use one of those, or --algorithm strengthening"
        )
    return msu4(problem, session)


def _checked(problem: Problem, model: Model, dropped: Literals) -> Model:
    """The model over the file's variables, once it is seen to be a solution of the file."""
    model = model[: problem.cnf.num_variables + 1]
    if len(dropped):
        model = _with_auxiliaries(problem.cnf, model, dropped)
    if fault := problem.violation(model):
        raise CardlabError(f"the solver or the encoding is wrong: {fault}")
    return model


def _with_auxiliaries(cnf: Formula, model: Model, dropped: Literals) -> Model:
    """Find values for the auxiliaries of the encodings that detection took out."""
    kept = np.setdiff1d(np.arange(1, len(model)), dropped)
    fixed = cnf.copy()
    fixed.add_each(np.where(model[kept], kept, -kept))
    session = open_session(make_solver(_SOLVER), Native())
    session.add(Problem(fixed))
    extended = session.solve()
    return model if extended is None else extended


def _print_model(model: Model, names: list[str] | None) -> None:
    for start in range(1, len(model), _LITERALS_A_LINE):
        values = enumerate(model[start : start + _LITERALS_A_LINE].tolist(), start)
        words = (f"{'' if true else '-'}{names[v - 1] if names else v}" for v, true in values)
        print("v", " ".join(words))
    if names is None:
        print("v 0")
    sys.stdout.flush()
