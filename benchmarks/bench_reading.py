"""Reading DIMACS files of 40 MB, and weighted WCNF, beside PySAT's readers."""

import tempfile
from pathlib import Path

import numpy as np
from measuring import measure, print_table

from cardlab.formula.cnf import Formula
from cardlab.formula.formats.files import write_problem
from cardlab.formula.problem import Objective, Problem
from cardlab.formula.seeded import Seeded

# Variables, clause width and clauses: long numbers in few clauses, and short ones in many.
SHAPES = {
    "3 literals a clause, 400,000 variables": (400_000, 3, 1_690_000),
    "2 literals a clause, 5,000 variables": (5_000, 2, 3_190_000),
    "WCNF, 3 literals and a weight a clause": (400_000, 3, 1_400_000),
}


def write_random(path: Path, variables: int, width: int, clauses: int) -> None:
    random, cnf = Seeded("reading"), Formula(variables)
    literals = (random.uniform(clauses * width) * variables).astype(np.int32) + 1
    literals[random.uniform(len(literals)) < 0.5] *= -1
    cnf.add_rows(literals.reshape(clauses, width))
    problem = Problem(cnf)
    if path.suffix == ".wcnf":
        weights = tuple((random.uniform(clauses) * 1000 + 1).astype(int).tolist())
        problem = Problem(Formula(variables), objective=Objective(soft=cnf, soft_weights=weights))
    write_problem(problem, path)


def compare(shape: str, folder: Path) -> list[str]:
    soft = shape.startswith("WCNF")
    path = folder / ("random.wcnf" if soft else "random.cnf")
    part, reader, field = ("objective.soft", "WCNF", "soft") if soft else ("cnf", "CNF", "clauses")
    write_random(path, *SHAPES[shape])
    clauses = SHAPES[shape][2]
    ours = measure(
        "from cardlab.formula.formats.files import read_problem",
        f"assert read_problem({str(path)!r}).{part}.num_clauses == {clauses}",
    )
    peer = measure(
        f"from pysat.formula import {reader}",
        f"cnf = {reader}(from_file={str(path)!r}); assert len(cnf.{field}) == {clauses}",
    )
    speed, memory = peer.seconds / ours.seconds, ours.peak_mb / peer.peak_mb
    return [
        f"{shape}, {path.stat().st_size / 1e6:.0f} MB",
        *(f"{side.seconds:.2f} s, {side.peak_mb:.0f} MB" for side in (ours, peer)),
        f"{speed:.1f}×",
        f"{memory:.2f}",
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        print_table(
            "Reading files",
            ["File", "cardlab", "PySAT", "Speed", "Share of memory"],
            (compare(shape, Path(folder)) for shape in SHAPES),
        )
