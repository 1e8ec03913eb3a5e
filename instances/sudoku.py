"""Sudoku: fill a grid so that every row, column and box holds each digit once.

One variable says that a cell holds a digit. Exactly one of them is true for each cell, and for each
digit in each row, column and box: 4·size² constraints of `size` literals. A clue is a unit clause.

- `size`: the side of the grid (default 9). Boxes are as near to square as they can be, and wider
  than high: 2 × 3 for size 6, 3 × 4 for size 12.
- `clues`: how many cells of a random solved grid are kept, as a number or as a share such as 47%
  (default 0, the empty grid). Such a puzzle has a solution, and may have several. Puzzles are
  hardest with a little under half of the cells given (Lewis 2007).
- `seed`: chooses the solved grid and the cells (default 0).
- `puzzles`: files of puzzles, in place of `clues` and `seed`. No answer is presumed for them.
  `size` is needed only where the shape of a file is ambiguous.
"""

from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np

from ..formula.cnf import Model
from ..formula.errors import InputError
from ..formula.formats.sudoku.cells import MAX_SIZE, SIZES, box_shape
from ..formula.formats.sudoku.grids import Grid, read_puzzles
from ..formula.problem import Problem
from ..formula.seeded import Seeded
from .family import Case, Family, Instance, Parameter, Values, named_case
from .files import by_name


def cases(values: Values, cache: Path) -> list[Case]:
    size = values.get("size", 9)
    if size not in SIZES:
        raise InputError(f"a sudoku of size {size} has no boxes; take 4, 6, 8, 9, 12, 16, 25, ...")
    if "puzzles" in values:
        return _puzzle_cases(values)
    clues = _parsed_clues(values.get("clues", 0))
    if _clue_count(clues, size) > size * size:
        raise InputError(f"{clues} clues do not fit in the {size * size} cells of size {size}")
    return [named_case({"size": size, "clues": clues, "seed": values.get("seed", 0)})]


def _parsed_clues(written: int | str) -> int | str:
    """A count, or a share in one spelling. A share stays one, so that its sizes form a series."""
    text = "".join(str(written).split()).replace("_", "")
    with suppress(ValueError):
        if text.endswith("%") and 0 <= (share := float(text[:-1])) <= 100:
            return f"{share:g}%"
        if (count := float(text)) >= 0 and count.is_integer():
            return int(count)
    raise InputError(
        f"clues is a whole number from 0, or a share of the cells from 0% to 100%, not '{written}'"
    )


def _clue_count(clues: int | str, size: int) -> int:
    return clues if isinstance(clues, int) else round(float(clues[:-1]) / 100 * size * size)


def _puzzle_cases(values: Values) -> list[Case]:
    if "clues" in values or "seed" in values:
        raise InputError("'clues' and 'seed' generate puzzles, so they cannot go with 'puzzles'")
    return [
        Case(
            f"{name} #{number}",
            {"puzzles": name, "clues": int(np.count_nonzero(grid))},
            source={"grid": grid.tolist()},
        )
        for name, path in by_name(values["puzzles"]).items()
        for number, grid in enumerate(read_puzzles(path, values.get("size")), 1)
    ]


def build(case: Case) -> Instance:
    from_file = "grid" in case.source
    grid = np.array(case.source["grid"]) if from_file else generated(**case.parameters)
    size = len(grid)
    height, width = box_shape(size)
    problem = Problem()
    x = problem.cnf.fresh(size, size, size)  # row, column, digit
    rows, columns = np.nonzero(grid)
    problem.cnf.add_each(x[rows, columns, grid[rows, columns] - 1])
    boxes = x.reshape(width, height, height, width, size).transpose(0, 2, 4, 1, 3)
    for groups in (x, x.transpose(0, 2, 1), x.transpose(1, 2, 0), boxes):
        for group in groups.reshape(-1, size):
            problem.exactly(group, 1)
    return Instance(problem, None if from_file else True, partial(check, grid))


def check(puzzle: Grid, model: Model) -> str | None:
    """Why the model is no solution of the puzzle, or None if it is one."""
    size = len(puzzle)
    height, width = box_shape(size)
    chosen = model[1 : size**3 + 1].reshape(size, size, size)
    grid = chosen.argmax(axis=2) + 1
    for wrong, fault in (
        (chosen.sum(axis=2) != 1, "does not hold exactly one digit"),
        ((puzzle > 0) & (grid != puzzle), "differs from its clue"),
    ):
        for row, column in np.argwhere(wrong):
            return f"the cell in row {row + 1}, column {column + 1} {fault}"
    boxes = [
        grid[top : top + height, left : left + width]
        for top in range(0, size, height)
        for left in range(0, size, width)
    ]
    for kind, units in (("row", grid), ("column", grid.T), ("box", boxes)):
        for number, unit in enumerate(units, 1):
            if len(np.unique(unit)) < size:
                return f"{kind} {number} repeats a digit"
    return None


def generated(size: int, clues: int | str, seed: int) -> Grid:
    """With one seed, more clues extend the same puzzle."""
    if not (count := _clue_count(clues, size)):
        return np.zeros((size, size), np.intp)
    random = Seeded("sudoku", size, seed)
    grid = _solved(size, random)
    grid.flat[random.permutation(size * size)[count:]] = 0
    return grid


def _solved(size: int, random: Seeded) -> Grid:
    """A cyclic grid, then random exchanges that keep it solved and break up its pattern."""
    height, width = box_shape(size)
    row, column = np.indices((size, size))
    grid = random.permutation(size)[(row % height * width + row // height + column) % size] + 1
    for _ in range(2 * size * size):
        _exchange(grid, height, random)
        _exchange(grid.T, width, random)
    return grid


def _exchange(grid: Grid, band: int, random: Seeded) -> None:
    """Swap two rows of one band in a random column, and in all columns that must then follow."""
    first = random.below(len(grid))
    second = first - first % band + (first + 1 + random.below(band - 1)) % band
    upper, lower = grid[first].tolist(), grid[second].tolist()
    cycle = [random.below(len(grid))]
    while (following := upper.index(lower[cycle[-1]])) != cycle[0]:
        cycle.append(following)
    grid[first, cycle], grid[second, cycle] = grid[second, cycle], grid[first, cycle]


FAMILY = Family(
    "sudoku",
    {
        "size": Parameter(int, minimum=4, maximum=MAX_SIZE),
        "clues": Parameter(str),
        "seed": Parameter(int),
        "puzzles": Parameter(Path),
    },
    build,
    size="size",
    cases=cases,
    seeded=lambda values: _parsed_clues(values.get("clues", 0)) not in (0, "0%"),
    ladder=(9, 16, 20, 25, 30, 36, 49, 64),
)
