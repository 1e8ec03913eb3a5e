"""The solvers that come with PySAT."""

import importlib.util
import shutil
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pysat
import pysat.solvers

from ..formula.cnf import Formula, Literals
from ..formula.errors import InputError, UnsupportedError, unknown
from ..formula.problem import Problem
from .digests import digest, file_digest
from .library import LibrarySolver, call_each
from .limits.limited import call_limited
from .limits.scratch import scratch_folder
from .proof import ProofChecker
from .pysat_loading import add_clauses, load_clauses
from .pysat_options import configure, require_applied, typed_options
from .solver import COUNTERS, Limits, Outcome

_WITHOUT_PROPAGATIONS = ("conflicts", "decisions", "restarts")  # that counter stays at 0


@dataclass(frozen=True)
class Abilities:
    title: str
    constraints: bool = False
    budget: bool = True
    propagates: bool = True
    proofs: bool = True
    counters: tuple[str, ...] = COUNTERS


# The keys are the attributes of pysat.solvers.SolverNames.
PYSAT_SOLVERS = {
    "cadical103": Abilities("CaDiCaL 1.0.3", propagates=False),
    "cadical153": Abilities("CaDiCaL 1.5.3"),
    "cadical195": Abilities("CaDiCaL 1.9.5"),
    "cadical300": Abilities("CaDiCaL 3.0.0"),
    "cryptosat": Abilities(
        "CryptoMiniSat", budget=False, propagates=False, proofs=False, counters=()
    ),
    "ergo": Abilities("Ergo"),
    "gluecard3": Abilities("Gluecard 3", constraints=True),
    "gluecard4": Abilities("Gluecard 4", constraints=True),
    "glucose3": Abilities("Glucose 3.0"),
    "glucose4": Abilities("Glucose 4.1"),
    "glucose42": Abilities("Glucose 4.2.1"),
    "kissat404": Abilities("Kissat 4.0.4", propagates=False, proofs=False, counters=()),
    "lingeling": Abilities("Lingeling", budget=False, propagates=False),
    "maplechrono": Abilities("MapleLCMDistChronoBT"),
    "maplecm": Abilities("MapleCM", counters=_WITHOUT_PROPAGATIONS),
    # Its proofs of true answers do not all pass the checker.
    "maplesat": Abilities("MapleCOMSPS_LRB", proofs=False, counters=_WITHOUT_PROPAGATIONS),
    "mergesat3": Abilities("MergeSat 3", proofs=False),
    "minicard": Abilities("MiniCard 1.2", constraints=True, proofs=False),
    "minisat22": Abilities("MiniSat 2.2", proofs=False),
    "minisatep": Abilities("MiniSat 2.2 with IPASIR-UP", proofs=False),
    "minisatgh": Abilities("MiniSat, GitHub version", proofs=False),
}


def pysat_names() -> dict[str, str]:
    """Every name of a solver of the installed PySAT, with the key that it stands for."""
    return {
        alias: key
        for key in PYSAT_SOLVERS
        if (aliases := getattr(pysat.solvers.SolverNames, key, None))
        for alias in (key, *aliases)
    }


class PysatSolver(LibrarySolver):
    def __init__(
        self,
        name: str,
        checker: ProofChecker | None = None,
        options: Mapping[str, str] | None = None,
    ) -> None:
        names = pysat_names()
        if name.lower() not in names:
            raise unknown("PySAT solver", name, dict.fromkeys(names.values()))
        self.name = names[name.lower()]
        self._abilities = PYSAT_SOLVERS[self.name]
        self.takes_constraints = self._abilities.constraints
        self.takes_budget = self._abilities.budget
        if checker and not self._abilities.proofs:
            able = ", ".join(key for key, each in PYSAT_SOLVERS.items() if each.proofs)
            raise InputError(f"check_proof: {self.name} gives no usable proofs; these do: {able}")
        self._checker = checker
        self._options = typed_options(self.name, options or {})

    def version(self) -> str:
        self._binary()
        if self._checker:
            self._checker.require()
        if self._options:
            self.try_options(
                lambda: require_applied(self.name, self.load(Problem()), self._options)
            )
        return f"{self._abilities.title} (python-sat {pysat.__version__})"

    def identity(self) -> str:
        checking = self._checker and self._checker.seconds
        parts = self.name, pysat.__version__, file_digest(self._binary()), checking
        return digest("pysat", *parts, *self._options.items())

    def run(self, problem: Problem, limits: Limits) -> Outcome:
        if not self._checker:
            return self._run(problem, limits, None)
        with scratch_folder() as folder:
            proof = folder / "proof.drat"
            return self._checker.judge(self._run(problem, limits, proof), problem, proof, limits)

    def propagation_seconds(
        self, problem: Problem, assumptions: Literals, limits: Limits
    ) -> float | None:
        if not self._abilities.propagates:
            return None
        try:
            given = self.taken(problem)
        except UnsupportedError:
            return None

        def propagate() -> float:
            engine = self._engine = self.load(given)
            literals = assumptions.tolist()
            # The first call also pays for touching code and for setting up; time the second.
            engine.propagate([])
            started = time.process_time()
            _implied = engine.propagate(literals)  # held, so that freeing it is not timed
            return time.process_time() - started

        return call_limited(propagate, limits, self._warm_up).value

    def load(self, problem: Problem) -> Any:
        alias = getattr(pysat.solvers.SolverNames, self.name)[0]
        options = {"with_proof": True} if self._checker else {}
        # Going round the front saves a call per clause. It would delete an engine that it held.
        front: Any = pysat.solvers.Solver(name=alias, **options)
        engine, front.solver = front.solver, None
        configure(self.name, engine, self._options)
        load_clauses(self.name, engine, problem.cnf)
        self.add(engine, replace(problem, cnf=Formula()))
        if self._options.get("jw-mode", "none") != "none":
            engine.apply_jw()  # Ergo scores the clauses that it holds at the time
        if self.name == "maplesat" and engine.nof_vars() < 1:
            engine.add_clause([1, -1])  # it crashes without a variable
        return engine

    def add(self, engine: Any, problem: Problem) -> None:
        """Add a problem, as `taken` gives it, to an engine."""
        add_clauses(self.name, engine, problem.cnf)
        if problem.constraints:
            at_mosts = ((each.literals.tolist(), each.upper) for each in problem.constraints)
            call_each(engine.add_atmost, at_mosts)

    def solve(self, engine: Any, conflicts: int | None) -> bool | None:
        if conflicts is None:
            return engine.solve()
        engine.conf_budget(max(conflicts, 1))  # PySAT reads 0 as no budget
        return engine.solve_limited()

    def true_variables(self, engine: Any) -> Any:
        literals = np.array(engine.get_model(), dtype=np.int32)
        return literals[literals > 0]

    def statistics(self, engine: Any) -> dict[str, int]:
        counted = engine.accum_stats() if self._abilities.counters else {}
        return {name: counted[name] for name in self._abilities.counters}

    def save_proof(self, engine: Any, path: Path) -> None:
        # get_proof() would hold all of it in memory, as a list of strings.
        pysat.solvers.pysolvers.flushpr(engine.prfp)
        engine.prfile.seek(0)
        with path.open("wb") as file:
            shutil.copyfileobj(engine.prfile, file)

    def _binary(self) -> Path:
        module = "pycryptosat" if self.name == "cryptosat" else "pysolvers"
        found = importlib.util.find_spec(module)
        if found is None or found.origin is None:
            raise InputError(f"{self._abilities.title} is missing: pip install {module}")
        return Path(found.origin)
