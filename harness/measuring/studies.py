"""The kinds of experiment that need no solver: sizes, properties, circuits and recovery."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ...encoders.apply import problem_size
from ...encoders.checks.verify import PROPERTIES, verify
from ...encoders.circuits import threshold as circuits
from ...encoders.encoding import Propagation
from ...formula.errors import TooLargeError, UnsupportedError
from .building import LARGEST_COUNT, Recipe, detection_seconds, encoding_of, instance_of
from .job import JobContext, Row
from .recovery import recovery
from .rescoring import score

Limits = dict[str, Any]
# Larger circuits are counted, but not built and evaluated.
LARGEST_CHECKED_CIRCUIT = 100_000


def study_row(job: JobContext, recipe: Recipe, skip: bool) -> Row:
    kind = job.order["kind"]
    if skip:
        return {"status": "too-large", "detail": "a smaller size could not be counted"}
    key = job.code_key(kind, vars(recipe), job.limits)
    if known := job.recall(key):
        record = known[0][0]
    else:
        work = partial(_guarded, _STUDIES[kind], recipe, job.limits)
        record, _ = job.record_call(key, work, lambda row: {"status": "ok", "row": row})
        job.measured += 1
    status, detail = score(record, job.limits) or ("error", "")
    return record["row"] if status == "ok" else {"status": status, "detail": detail}


def _guarded(study: Callable[[Recipe, Limits], Row], recipe: Recipe, limits: Limits) -> Row:
    try:
        return {"status": "ok"} | study(recipe, limits)
    except UnsupportedError as error:
        return {"status": "unsupported", "detail": str(error)}
    except TooLargeError as error:
        return {"status": "too-large", "detail": str(error)}


def _sizes(recipe: Recipe, limits: Limits) -> Row:
    encoding, values = encoding_of(recipe.encoding), recipe.case["parameters"]
    n, k = values["n"], values["k"]
    size = encoding.size(n, 0, k)
    if size.clauses >= LARGEST_COUNT:
        raise TooLargeError("more than 10^300 clauses")
    chosen = encoding.chosen(n, k)
    return {
        "clauses": int(size.clauses),
        "auxiliaries": int(size.auxiliaries),
        "arc_consistent": encoding.propagation(n, k) >= Propagation.ARC_CONSISTENT,
        "chosen": None if chosen == encoding else str(chosen),
    }


def _properties(recipe: Recipe, limits: Limits) -> Row:
    verdicts = verify(encoding_of(recipe.encoding), recipe.case["parameters"]["k"])
    return {name: getattr(verdicts, name) for name in PROPERTIES} | {
        "sizes": " ".join(map(str, verdicts.sizes)),
        "claimed": verdicts.claimed.name.lower().replace("_", "-"),
        "counterexample": verdicts.counterexample,
        "detail": "stays in its base case at these sizes" if verdicts.only_base_cases else "",
    }


def _circuits(recipe: Recipe, limits: Limits) -> Row:
    name, n = recipe.encoding["name"], recipe.case["parameters"]["n"]
    row = {"gates": circuits.gate_count(name, n), "checked": n <= LARGEST_CHECKED_CIRCUIT}
    if row["checked"] and not circuits.check(name, n):
        return {"status": "wrong", "detail": "the circuit does not compute threshold-2"}
    return row


def _recovery(recipe: Recipe, limits: Limits) -> Row:
    encoding = encoding_of(recipe.encoding)
    problem = instance_of(recipe.family, recipe.case).problem
    if problem.cnf.num_clauses + problem_size(problem, encoding).clauses > limits["max_clauses"]:
        raise TooLargeError(f"above max_clauses = {limits['max_clauses']}")
    return recovery(problem, encoding, recipe.detection, detection_seconds(limits))


_STUDIES = {
    "sizes": _sizes,
    "properties": _properties,
    "circuits": _circuits,
    "recovery": _recovery,
}
