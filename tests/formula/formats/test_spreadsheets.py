"""What spreadsheets and people put around grids is skipped or refused, and never misread."""

from pathlib import Path

import numpy as np
import pytest

from cardlab.formula.errors import InputError
from cardlab.formula.formats.sudoku.grids import read_puzzles
from cardlab.instances.sudoku import generated

EMPTY = [""] * 9
NUMBERS = [str(n) for n in range(1, 10)]


def titled(title):
    return lambda rows, n: [[title.format(n), *EMPTY[1:]], *rows]


def boxed(rows, n):
    rows = [[*row[:3], "", *row[3:6], "", *row[6:]] for row in rows]
    return [*rows[:3], [""] * 11, *rows[3:6], [""] * 11, *rows[6:], [""] * 11]


AROUND = {
    "empty row after": lambda rows, n: [*rows, EMPTY],
    "empty row between": lambda rows, n: [EMPTY] * (n > 1) + rows,
    "three empty rows": lambda rows, n: [EMPTY] * 3 + rows,
    "uneven gaps": lambda rows, n: [EMPTY] * (1 + n % 3) + rows,
    "row of zeros": lambda rows, n: [[c or "0" for c in row] for row in [EMPTY] * (n > 1) + rows],
    "title": titled("Puzzle {}"),
    "title and empty row": lambda rows, n: [*titled("Easy")(rows, n), EMPTY],
    "number": titled("{}"),
    "year": titled("202{}"),
    "date": titled("2024-01-05"),
    "numbers above": lambda rows, n: [NUMBERS, *rows],
    "letters above": lambda rows, n: [list("ABCDEFGHI"), *rows],
    "from B2": lambda rows, n: [["", *row] for row in [EMPTY, *rows]],
    "from D4": lambda rows, n: [["", "", "", *row] for row in [EMPTY] * 3 + rows],
    "from B1": lambda rows, n: [["", *row] for row in rows],
    "pandas": lambda rows, n: [
        ["", "0", *NUMBERS[:8]],
        *([str(y), *row] for y, row in enumerate(rows)),
    ],
    "row letters": lambda rows, n: [[y, *row] for y, row in zip("ABCDEFGHI", rows, strict=True)],
    "remarks": lambda rows, n: [[*row, "", "hard" * (y == 0)] for y, row in enumerate(rows)],
    "name beside": lambda rows, n: [[f"No {n}" * (y == 0), *row] for y, row in enumerate(rows)],
    "spacers": boxed,
    "savetxt": lambda rows, n: [[f"{int(c or 0):.18e}" for c in row] for row in rows],
    "full width": lambda rows, n: [[c and chr(ord(c) + 0xFEE0) for c in row] for row in rows],
    "NaN": lambda rows, n: [[f"{c}.0" if c else "NaN" for c in row] for row in [*rows, EMPTY]],
}


def saved(tmp_path, grids, around, delimiter=","):
    cells = ([[str(digit or "") for digit in row] for row in grid] for grid in grids)
    rows = [row for n, grid in enumerate(cells, 1) for row in around(grid, n)]
    (tmp_path / "a.csv").write_text("".join(delimiter.join(row) + "\r\n" for row in rows))
    return tmp_path / "a.csv"


@pytest.fixture(scope="module")
def grids():
    return [generated(9, 32, seed) for seed in range(10)]


def test_ten_grids_with_empty_rows_between():
    path = Path(__file__).with_name("inputs") / "grids-with-empty-rows.csv"
    parts = path.read_text().strip().split("\n,,,,,,,,\n")
    expected = [[[int(c or 0) for c in row.split(",")] for row in p.split("\n")] for p in parts]
    assert len(expected) == 10 and np.array_equal(read_puzzles(path), expected)


@pytest.mark.parametrize("around", AROUND)
def test_surroundings_are_skipped(tmp_path, grids, around):
    for count, delimiter in ((1, "\t"), (2, ","), (9, ";"), (10, ",")):
        path = saved(tmp_path, grids[:count], AROUND[around], delimiter)
        assert np.array_equal(read_puzzles(path), grids[:count]), count


@pytest.mark.parametrize("around", AROUND)
def test_sparse_grids_with_empty_edges_are_read_rightly_or_refused(tmp_path, grids, around):
    random = np.random.default_rng(0)
    for count in (1, 2, 3, 10):
        sparse = [grid * (random.random((9, 9)) < 0.8) for grid in grids[:count]]
        for grid in sparse:
            grid[random.choice([0, 3, 8])] = 0
        try:
            assert np.array_equal(read_puzzles(saved(tmp_path, sparse, AROUND[around])), sparse)
        except InputError as error:
            assert "cannot tell" in str(error) or "give 'size'" in str(error)
            assert count < 10 or around == "uneven gaps"


def test_a_puzzle_without_a_solution_stays_among_the_others(tmp_path, grids):
    mine = [grid.copy() for grid in grids]
    mine[4][2, :2] = 7
    assert np.array_equal(read_puzzles(saved(tmp_path, mine, AROUND["empty row between"])), mine)


def test_a_markdown_table(tmp_path, grids):
    def table(rows, n):
        return [["", *(f" {c:1} " for c in row), ""] for row in [EMPTY, ["---"] * 9, *rows]]

    assert np.array_equal(read_puzzles(saved(tmp_path, grids[:2], table, "|")), grids[:2])


@pytest.mark.parametrize(
    ("around", "message"),
    [
        (lambda rows, n: [*rows[: 9 - (n == 4)], EMPTY], "cannot tell which empty rows"),
        (lambda rows, n: [*rows, *rows[:1] * (n == 4), EMPTY], "rows"),
        (lambda rows, n: [[str(n), *row] for row in rows], "size 10, its clues clash"),
        (lambda rows, n: [row + row for row in rows], "size 18, its clues clash"),
        (lambda rows, n: [",".join(row).rstrip(",").split(",") for row in rows], "line"),
        (lambda rows, n: [*(rows * 2)[: 9 - (n == 4) + (n == 5)], []], "line 31: .*breaks off"),
    ],
    ids=["row lost", "row too many", "puzzle numbers", "side by side", "ragged", "row moved"],
)
def test_what_is_not_certain_is_refused(tmp_path, grids, around, message):
    with pytest.raises(InputError, match=message):
        read_puzzles(saved(tmp_path, grids, around))


@pytest.mark.parametrize("cell", ["inf", "n/a", "#DIV/0!", "about 6", "6.5", "l"])
@pytest.mark.parametrize("others", [["", "2", "7", ""], [""] * 4])
def test_a_damaged_first_row_is_no_title(tmp_path, grids, cell, others):
    def around(rows, n):
        return [[*EMPTY[:4], cell, *others], *rows[1:], EMPTY] if n == 1 else rows

    with pytest.raises(InputError, match="neither a digit|cannot tell which"):
        read_puzzles(saved(tmp_path, grids[:2], around))
