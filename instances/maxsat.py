"""Benchmarks from the solver calls of msu4 on MaxSAT instances (Asín et al. 2011).

Each call with a non-trivial cardinality constraint is one benchmark. It consists of the hard
clauses, the soft clauses that are not yet relaxed, and every at-most-k so far over the relaxed
ones. A unit soft clause needs no blocking variable. The calls are recorded (harvested) once, with
CaDiCaL 1.9.5 and `card3`, so all encodings get the same calls, with the answers found then.
With weights, the bounds are on the weighted sum, and the harvest uses `adder`.
The benchmarks of one MaxSAT instance form a suite.

- `paths`: WCNF files, or OPB files with an objective.
- `size`, `seed`: in place of `paths`, a random instance of `size` variables (defaults 60 and 0).
  It has three hard 3-clauses per variable, which a hidden assignment satisfies, and asks for as
  few true variables as possible.
- `budget`: the conflicts for the whole harvest of one instance (default 100,000). It also ends
  after 5,000 calls.
- `harvest_seconds`: the CPU limit of a harvest (default 60). If it is reached, the benchmarks
  depend on the machine.
- `benchmarks`: how many are kept per instance at most (default 10). They are spread evenly, and
  the last call is always among them.
"""

import hashlib
import json
import logging
from contextlib import suppress
from pathlib import Path

import pysat

from ..formula.errors import InputError
from ..formula.formats.saving import save_text
from ..formula.objective import linearised
from ..formula.problem import Objective, Problem
from ..formula.seeded import Seeded
from ..optimisation.harvest import Harvest, call_problem, harvest
from .family import Case, Family, Instance, Parameter, Pending, Values, named_case
from .files import by_name, file_source, groups_of, read_source

_CLAUSES_PER_VARIABLE = 3  # below the threshold of 4.27, so that the objective is the hard part
_CACHE_VERSION = 2  # raise it when the same input would give another harvest


def harvests(values: Values, cache: Path) -> list[Pending]:
    parts = [values]
    if "paths" in values:
        if "size" in values or "seed" in values:
            raise InputError("'size' and 'seed' generate instances, so they cannot go with 'paths'")
        files = by_name(values["paths"])
        groups = groups_of(files.values())
        parts = [
            values | {"paths": [], "name": name, "origin": file_source(path), "group": groups[path]}
            for name, path in files.items()
        ]
        for part in parts:
            _problem(part["origin"])  # a broken file stops the run before it starts
    return [Pending(part, values["benchmarks"], values["harvest_seconds"]) for part in parts]


def cases(values: Values, cache: Path) -> list[Case]:
    if "paths" not in values:
        origin = {"size": values.get("size", 60), "seed": values.get("seed", 0)}
        return _suite(named_case(origin).name, origin, origin, values, cache)
    if "origin" in values:
        return _suite(values["name"], {"paths": values["name"]}, values["origin"], values, cache)
    return [case for part in harvests(values, cache) for case in cases(part.values, cache)]


def _suite(name: str, shown: Values, origin: Values, values: Values, cache: Path) -> list[Case]:
    found = _cached_harvest(origin, values["budget"], values["harvest_seconds"], cache)
    calls, warn = found["calls"], logging.getLogger("cardlab").warning
    if found["cut_short"]:
        warn(f"{name}: cut short at {len(calls)} benchmarks; msu4 used up {found['cut_short']}")
    elif not calls:
        warn(f"{name}: msu4 needs no cardinality constraint here, so there is no benchmark")
    count = min(values["benchmarks"], len(calls))
    chosen = [calls[len(calls) * (position + 1) // count - 1] for position in range(count)]
    return [
        Case(
            f"{name} call={number}",
            shown | {"call": number},
            suite=name,
            source={
                "origin": origin,
                "released": found["released"][:released],
                "bounds": found["bounds"][:bounds],
                "satisfiable": bool(satisfiable),
            },
            group=values.get("group", ""),
        )
        for number, released, bounds, satisfiable in chosen
    ]


def _cached_harvest(origin: Values, conflicts: int, seconds: float, cache: Path) -> Harvest:
    key = [origin.get("digest", origin), conflicts, seconds, pysat.__version__, _CACHE_VERSION]
    file = cache / "maxsat" / f"{hashlib.sha256(json.dumps(key).encode()).hexdigest()}.json"
    with suppress(FileNotFoundError, ValueError):
        return json.loads(file.read_bytes())
    found = harvest(_problem(origin), conflicts, seconds)
    save_text(file, json.dumps(found))
    return found


def _problem(origin: Values) -> Problem:
    if "path" not in origin:
        return random_instance(**origin)
    problem = read_source(origin)
    if problem.objective is None:
        raise InputError(f"{origin['path']}: no soft clauses or objective; use the files family")
    return problem


def random_instance(size: int, seed: int) -> Problem:
    random, problem = Seeded("maxsat", size, seed), Problem()
    x = problem.cnf.fresh(size)
    hidden = (random.uniform(size) < 0.5).tolist()
    clauses: list[list[int]] = []
    while len(clauses) < _CLAUSES_PER_VARIABLE * size:
        signs = {random.below(size): bool(random.below(2)) for _ in range(3)}
        if len(signs) == 3 and any(hidden[v] == sign for v, sign in signs.items()):
            clauses.append([v + 1 if sign else -v - 1 for v, sign in signs.items()])
    problem.cnf.add_rows(clauses)
    problem.objective = Objective(x)
    return problem


def build(case: Case) -> Instance:
    linear = linearised(_problem(case.source["origin"]))
    problem = call_problem(linear, case.source["released"], case.source["bounds"])
    return Instance(problem, case.source["satisfiable"])


FAMILY = Family(
    "maxsat",
    {
        "paths": Parameter(Path),
        "size": Parameter(int, minimum=3, maximum=1_000_000),
        "seed": Parameter(int),
        "budget": Parameter(int, 100_000, minimum=1, maximum=2**31 - 1),
        "harvest_seconds": Parameter(float, 60.0, minimum=0.1, maximum=1e7),
        "benchmarks": Parameter(int, 10, minimum=1),
    },
    build,
    cases=cases,
    harvests=harvests,
    seeded=lambda values: "paths" not in values,
    ladder=(40, 60, 80, 100, 125, 150, 200, 250, 300, 400),
)
