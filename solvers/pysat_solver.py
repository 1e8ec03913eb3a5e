"""The solvers that come with PySAT."""

import functools
import importlib.util
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pysat
import pysat.solvers

from ..formula import pysat_internals
from ..formula.cnf import Formula, Literals
from ..formula.errors import InputError, UnsupportedError, unknown
from ..formula.problem import Problem
from ..programs.digests import digest, file_digest
from .library import LibrarySolver, call_each
from .limits.limited import call_limited
from .limits.scratch import scratch_folder
from .proof import ProofChecker
from .pysat_loading import add_clauses, load_clauses
from .pysat_options import Value, configure, require_applied, typed_options
from .solver import COUNTERS, Limits, Outcome

_WITHOUT_PROPAGATIONS = ("conflicts", "decisions", "restarts")  # that counter stays at 0
# PySAT compiles these solvers without the preprocessor that their programs run by default.
_CORE = "core solver, without preprocessing"
# PySAT changes these options so that variables can be added between calls. A measured run makes
# one call, so it gets the solver's own values back. Checked against the source of 1.9.dev24.
_OWN_DEFAULTS = {"cadical300": {"factor": 1}}


@dataclass(frozen=True)
class Abilities:
    title: str
    constraints: bool = False
    budget: bool = True
    propagates: bool = True
    proofs: bool = True
    counters: tuple[str, ...] = COUNTERS
    difference: str = ""  # from the solver's own program, where cardlab cannot undo it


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
    "gluecard3": Abilities("Gluecard 3", constraints=True, difference=_CORE),
    "gluecard4": Abilities("Gluecard 4", constraints=True, difference=_CORE),
    "glucose3": Abilities("Glucose 3.0", difference=_CORE),
    "glucose4": Abilities("Glucose 4.1", difference=_CORE),
    "glucose42": Abilities("Glucose 4.2.1", difference=_CORE),
    "kissat404": Abilities("Kissat 4.0.4", propagates=False, proofs=False, counters=()),
    "lingeling": Abilities("Lingeling", budget=False, propagates=False),
    "maplechrono": Abilities("MapleLCMDistChronoBT", difference=_CORE),
    "maplecm": Abilities("MapleCM", counters=_WITHOUT_PROPAGATIONS, difference=_CORE),
    # Some of its proofs fail the checker although the answer is right.
    "maplesat": Abilities(
        "MapleCOMSPS_LRB", proofs=False, counters=_WITHOUT_PROPAGATIONS, difference=_CORE
    ),
    "mergesat3": Abilities("MergeSat 3", proofs=False, difference=_CORE),
    "minicard": Abilities(
        "MiniCard 1.2", constraints=True, proofs=False, difference="dt-clause=true"
    ),
    "minisat22": Abilities("MiniSat 2.2", proofs=False, difference=_CORE),
    "minisatep": Abilities("MiniSat 2.2 with IPASIR-UP", proofs=False, difference=_CORE),
    "minisatgh": Abilities("MiniSat, GitHub version", proofs=False, difference=_CORE),
}


def pysat_names() -> dict[str, str]:
    """Every name of a solver of the installed PySAT, with the key that it stands for."""
    return {
        alias: key
        for key in PYSAT_SOLVERS
        if (aliases := getattr(pysat.solvers.SolverNames, key, None))
        for alias in (key, *aliases)
    }


def _new_solver(name: str, **options: bool) -> Any:
    return pysat.solvers.Solver(name=getattr(pysat.solvers.SolverNames, name)[0], **options)


@functools.cache
def _shortcuts_work(name: str) -> bool:
    with _new_solver(name) as engine:
        pysat_internals.compiled_adder(engine)  # runs and caches its own test
        return pysat_internals.cpp_interface_works(engine)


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
            self.try_options(lambda: require_applied(self.new_engine(), self._options))
        notes = [f"python-sat {pysat.__version__}", self._abilities.difference]
        notes += [f"{name}={str(value).lower()}" for name, value in self._settings()]
        if not _shortcuts_work(self.name):
            notes.append("loaded through PySAT's Python interface")
            if self.name == "lingeling":
                notes.append("simplify=0, all variables frozen")
        return f"{self._abilities.title} ({'; '.join(filter(None, notes))})"

    def identity(self) -> str:
        checking = self._checker and self._checker.seconds
        parts = self.name, pysat.__version__, file_digest(self._binary()), checking
        return digest("pysat", *parts, *self._settings())

    def prepare_process(self) -> None:
        self._binary()
        _shortcuts_work(self.name)

    def run(self, problem: Problem, limits: Limits) -> Outcome:
        if not self._checker:
            return self._run(problem, limits, None)
        with scratch_folder() as folder:
            proof = folder / "proof.drat"
            return self._checker.checked(self._run(problem, limits, proof), problem, proof, limits)

    def propagation_seconds(
        self, problem: Problem, assumptions: Literals, limits: Limits
    ) -> float | None:
        if not self._abilities.propagates:
            return None
        try:
            given = self.accepted_form(problem)
        except UnsupportedError:
            return None

        def propagate() -> float:
            engine = self._engine = self.load(given)
            literals = assumptions.tolist()
            # The first call includes page faults and set-up, so only the second is timed.
            engine.propagate([])
            started = time.process_time()
            _implied = engine.propagate(literals)  # held, so that freeing it is not timed
            return time.process_time() - started

        self.prepare_process()
        return call_limited(propagate, limits, self._warm_up).value

    def require_repeated_calls(self) -> None:
        for name in _OWN_DEFAULTS.get(self.name, ()):
            if self._options.get(name):
                raise UnsupportedError(
                    f"{self.name} cannot optimise with its option '{name}' on, because it aborts "
                    "when it gets new variables between calls; leave that option out"
                )

    def new_engine(self, defaults: Mapping[str, int] | None = None) -> Any:
        """An empty PySAT solver. Without `defaults`, it has PySAT's settings for repeated calls."""
        engine = _new_solver(self.name, **({"with_proof": True} if self._checker else {}))
        configure(self.name, engine, {**(defaults or {}), **self._options})
        return engine

    def load(self, problem: Problem) -> Any:
        engine = self.new_engine(_OWN_DEFAULTS.get(self.name))
        load_clauses(engine, problem.cnf)
        self.add(engine, replace(problem, cnf=Formula()))
        if self.name == "lingeling":
            pysat_internals.restore_lingeling(engine)
        if self._options.get("jw-mode", "none") != "none":
            pysat_internals.engine_of(engine).apply_jw()  # scores the clauses loaded so far
        return engine

    def add(self, engine: Any, problem: Problem) -> None:
        """Add a problem to an engine. Its constraints must come from `accepted_form`."""
        add_clauses(engine, problem.cnf)
        if problem.constraints:
            at_mosts = ((each.literals.tolist(), each.upper) for each in problem.constraints)
            call_each(pysat_internals.engine_of(engine).add_atmost, at_mosts)
        if self.name == "maplesat" and engine.nof_vars() < 1:
            engine.add_clause([1, -1])  # it crashes without a variable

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
        pysat_internals.save_proof(engine, path)

    def _settings(self) -> list[tuple[str, Value]]:
        """The options in which a run differs from the same solver as PySAT sets it up."""
        if self.name == "lingeling" and _shortcuts_work(self.name):
            return [("simplify", 2)]
        return sorted({**_OWN_DEFAULTS.get(self.name, {}), **self._options}.items())

    def _binary(self) -> Path:
        module = "pycryptosat" if self.name == "cryptosat" else "pysolvers"
        found = importlib.util.find_spec(module)
        if found is None or found.origin is None:
            raise InputError(f"{self._abilities.title} is missing: pip install {module}")
        return Path(found.origin)
