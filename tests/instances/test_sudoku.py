import hashlib
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pysat.solvers import Minicard

from cardlab.formula.errors import InputError
from cardlab.formula.formats.sudoku.cells import box_shape
from cardlab.formula.formats.sudoku.grids import read_puzzles
from cardlab.formula.plain import plain
from cardlab.instances.sudoku import FAMILY, check, generated

LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"


def solver_for(instance):
    problem = plain(instance.problem)
    solver = Minicard(bootstrap_with=list(problem.cnf))
    for constraint in problem.constraints:
        solver.add_atmost(constraint.literals.tolist(), constraint.upper)
    return solver


def solution(instance):
    with solver_for(instance) as solver:
        return np.array([0, *solver.get_model()]) > 0 if solver.solve() else None


def model_of(grid):
    return np.append(False, grid[..., None] == np.arange(1, len(grid) + 1))


def built(tmp_path, **values):
    return [FAMILY.build(case) for case in FAMILY.cases(values, tmp_path)]


def test_there_are_288_grids_of_size_4(tmp_path):
    with solver_for(built(tmp_path, size=4)[0]) as solver:
        assert sum(1 for _ in solver.enum_models()) == 288


@pytest.mark.parametrize("size", [4, 6, 8, 9, 12, 16, 25])
def test_generated_puzzles_have_their_grid_as_a_solution(tmp_path, size):
    instance = pickle.loads(pickle.dumps(built(tmp_path, size=size, clues=size, seed=3)[0]))
    assert instance.satisfiable
    assert (instance.problem.cnf.num_clauses, len(instance.problem.constraints)) == (
        size,
        4 * size**2,
    )
    assert instance.violation(model_of(generated(size, size * size, 3))) is None


def test_a_seed_fixes_the_puzzle():
    digest = hashlib.sha256(bytes(generated(9, 30, 1).ravel().tolist())).hexdigest()
    assert digest[:12] == "c64fd7870b0f"
    assert not np.array_equal(generated(9, 30, 1), generated(9, 30, 2))


def test_the_check_refuses_each_kind_of_fault():
    empty, grid = np.zeros((6, 6), int), generated(6, 36, 1)
    latin = np.add.outer(np.arange(6), np.arange(6)) % 6 + 1
    assert "box 1" in check(empty, model_of(latin))
    assert "column 1" in check(empty, model_of(grid[[0] * 6]))
    assert "row 1" in check(empty, model_of(grid[:, [0] * 6]))
    assert "exactly one" in check(empty, model_of(empty))
    assert "clue" in check(grid, model_of(grid % 6 + 1))
    assert box_shape(6) == (2, 3)


def test_a_users_puzzle_may_have_no_solution_and_stands_alone(tmp_path):
    (tmp_path / "a.txt").write_text("1..1" + "." * 12)
    (case,) = FAMILY.cases({"puzzles": [tmp_path / "a.txt"]}, tmp_path)
    instance = FAMILY.build(case)
    assert FAMILY.size not in case.parameters
    assert instance.satisfiable is None and solution(instance) is None


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"size": 7}, "no boxes"),
        ({"size": 4, "clues": 17}, "do not fit"),
        ({"puzzles": [], "clues": 3}, "cannot go with"),
    ],
)
def test_bad_parameters(tmp_path, values, message):
    with pytest.raises(InputError, match=message):
        FAMILY.cases(values, tmp_path)


def test_public_puzzles(tmp_path, shared_data):
    instances = built(tmp_path, puzzles=sorted(shared_data.glob("sudoku/*.txt")))
    assert len(instances) == 50 + 95
    for instance in instances[::12]:
        assert instance.violation(solution(instance)) is None


def symbols(grid, alphabet):
    return [[alphabet[digit] for digit in row] for row in grid]


def ruled(rows):
    height, width = box_shape(len(rows))
    rule = "+" + ("-" * (2 * width + 1) + "+") * height
    lines = []
    for number, row in enumerate(rows):
        groups = (" ".join(row[at : at + width]) for at in range(0, len(row), width))
        lines += [rule] * (number % height == 0) + [f"| {' | '.join(groups)} |"]
    return "\n".join([*lines, rule])


def joined(cell, row):
    return lambda rows: row.join(map(cell.join, rows))


one_line = joined("", "")
LAYOUTS = {
    "one line": one_line,
    "trailing fields": lambda rows: f"{one_line(rows)}\t1.2/3.4 hard  # by Müller",
    "table": lambda rows: f'id,puzzle,solution\n7,"{one_line(rows)}",{"1" * len(rows) ** 2}',
    "one line with commas": joined(",", ","),
    "rows with slashes": joined("", "/"),
    "grid": joined("", "\n"),
    "titles": lambda rows: "Grid 01\nEasy\n2024\n2024-01-05\n" + joined("", "\n")(rows) + "\n====",
    "spaces and blank lines": joined(" ", "\n\n"),
    "tabs": joined("\t", "\r\n"),
    "ruled": ruled,
    "box drawing": lambda rows: ruled(rows).translate(str.maketrans("|+", "│┼")),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("size", [4, 6, 9, 12, 16, 25])
def test_layouts_and_alphabets(tmp_path, size, layout):
    grids = [generated(size, size * size // 2, seed) for seed in (1, 2)]
    grids[0][1] = 0
    alphabets = [blank + "123456789" + LETTERS for blank in ".0_"]
    if size > 9:
        alphabets += ["." + LETTERS, "." + LETTERS.lower(), ".0123456789" + LETTERS]
    if layout in ("tabs", "one line with commas"):
        alphabets += [[blank, *map(str, range(1, 26))] for blank in ("", "0")]
    if layout == "spaces and blank lines":
        alphabets += [["-", *map(str, range(1, 26))]]
    for alphabet in alphabets:
        if size == 4 and layout == "titles":  # there, 2024 could be a row
            continue
        content = "\n".join(LAYOUTS[layout](symbols(grid, alphabet)) for grid in grids)
        (tmp_path / "a.txt").write_text(content, encoding="utf-16")
        assert np.array_equal(read_puzzles(tmp_path / "a.txt"), grids), content


GOOD = one_line(symbols(generated(9, 30, 1), ".123456789"))
ROWS = [GOOD[at : at + 9] for at in range(0, 81, 9)]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([GOOD, GOOD[:-1]], "line 2: .*neither a puzzle nor a row"),
        ([GOOD, GOOD[:64]], "line 2: "),
        ([GOOD, GOOD[:36]], "line 2: "),
        ([GOOD, f"{GOOD[1:]},{'1' * 81}"], "line 2: .*neither"),
        ([GOOD, GOOD[:-1] + "Z"], "line 2: .*neither"),
        (["Grid 1", *ROWS[:8], "Grid 2", *ROWS], "line 2: .*8 of its 9 rows.*line 10"),
        ([*ROWS, ROWS[0]], "line 10: .*1 of its 9 rows.*the file ends"),
        ([*ROWS[:4], ROWS[4] + "1", *ROWS[5:]], "line 1: .*line 5"),
        (["1..2", "....", "..7.", "...."], "line 3: '7' is no digit"),
        (["." * 16] * 16, "line 1: .*give 'size'"),
        (["no puzzles today"], "holds no sudoku"),
    ],
)
def test_broken_files(tmp_path, lines, message):
    (tmp_path / "a.txt").write_text("\n".join(lines))
    with pytest.raises(InputError, match=f"a.txt.*{message}"):
        read_puzzles(tmp_path / "a.txt")


@pytest.mark.parametrize("count", [1, 3, 10])
@pytest.mark.parametrize(
    ("blank", "digit", "end"),
    [("0", "{}", ","), ("", "{}", ","), ("0.0", "{}.0", ""), ("", "{}.0", "")],
)
def test_tables_from_spreadsheets(tmp_path, count, blank, digit, end):
    """90 rows with a closing comma look like size 10, and 27 rows of 3.0 like size 27."""
    grids = [generated(9, 30, seed) for seed in range(count)]
    rows = symbols(np.concatenate(grids), [blank, *map(digit.format, range(1, 10))])
    (tmp_path / "a.csv").write_text("".join(f"{','.join(row)}{end}\n" for row in rows))
    assert np.array_equal(read_puzzles(tmp_path / "a.csv", 9), grids)
    assert np.array_equal(read_puzzles(tmp_path / "a.csv"), grids)


def test_a_blank_last_column_is_no_closing_comma(tmp_path):
    grid = generated(9, 30, 1)
    grid[:, -1] = 0
    (tmp_path / "a.csv").write_text(joined(",", "\n")(symbols(grid, ["", *"123456789"])))
    assert np.array_equal(read_puzzles(tmp_path / "a.csv"), [grid])


def test_size_settles_an_ambiguous_file(tmp_path):
    (tmp_path / "a.txt").write_text(("." * 16 + "\n") * 16)
    assert [len(read_puzzles(tmp_path / "a.txt", size)) for size in (4, 16)] == [16, 1]


def test_damage_never_loses_a_puzzle_in_silence(tmp_path):
    @given(
        st.sampled_from([GOOD, "\n".join(ROWS)]),
        st.integers(0, 160),
        st.integers(0, 3),
        st.text("0123456789.xZ-é \n,", max_size=2),
    )
    def check_damage(puzzle, position, length, scrap):
        content = f"{puzzle}\n{puzzle}\n{puzzle}\n"
        (tmp_path / "a.txt").write_text(content[:position] + scrap + content[position + length :])
        try:
            assert [len(grid) for grid in read_puzzles(tmp_path / "a.txt")] == [9, 9, 9]
        except InputError as error:
            assert "a.txt, line" in str(error)

    check_damage()
