"""What a reader accepts has the meaning that its writer gave it. The rest is refused by name."""

import gzip
import itertools
import random

import numpy as np
import pytest
import zstandard
from pysat.formula import WCNFPlus
from small_problems import optimum, solutions

from cardlab import Problem, read_problem, write_problem
from cardlab.formula.errors import InputError
from cardlab.formula.formats import text
from cardlab.formula.formats.sudoku.grids import read_puzzles

MODELS = [np.array([0, *values], bool) for values in itertools.product([0, 1], repeat=4)]


@pytest.fixture
def read(tmp_path):
    def read(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_problem(tmp_path / name)

    return read


def true(literal, model):
    return int(model[abs(literal)] == (literal > 0))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.opb", "*\n+1 x1 +1 x2 >= 2 * x3 ;\n", r"line 2: .*'2 \* x3'"),
        ("a.opb", "x1 >= 0\nx1 + x2 >= 2 * x3\nx2 >= 0\n", "line 2: .*only a whole number"),
        ("a.opb", "x1 + x2 >= 2 / 2 ;\n", "line 1: .*only a whole number"),
        ("a.opb", "x1 + x2 >= 1 + x3 ;\n", "line 1: .*only a whole number"),
        ("a.opb", "1e+06 x1 + x2 >= 1 ;\n", "line 1: .*exponent"),
        ("a.opb", "min: x1 + 1e3 ;\n", "line 1: .*exponent"),
        ("a.opb", "min: x1 + x2\n>= 1 ;\n", "line 1: .*where this objective ends"),
        ("a.opb", "@c1+2 x1 +1 x2 >= 2 ;\n", "line 1: "),
        ("a.opb", "min: x1 ;\nmax: x2 ;\n", "line 2: several objectives .*add"),
        ("a.opb", "g = 1 -> x1 >= 1 ;\n", "line 1: expected only literals"),
        ("a.opb", "g <== x1 + x2 = 1 ;\n", "line 1: .*needs >= or <="),
        ("a.opb", "g ==> 0.5 x1 >= 1 ;\n", "line 1: decimal weights"),
        ("a.wcnf", "4 0 2 1 0\n3 -1 0\nh 1 2 0\n", "line 1: .*numbered 0"),
        ("a.wcnf", "3 -1 0\nh 1 0 0\nh 2 0\n", "line 2: .*numbered 0"),
        ("a.wcnf", "3 -1 0\nh 1 0 0\n", "line 2: .*numbered 0"),
        ("a.wcnf", "p wcnf 2 1 9\n4 1 -0 2 0\n", "line 2: .*numbered 0"),
        ("a.wcnf", "h 1 0\n3 1 2\n4 -1 0\n", "line 2: this line does not end in 0"),
        ("a.wcnf", "p wcnf 2 2 0\n3 1 0\n2 -1 0\n", "line 1: a top weight of 0"),
        ("a.wcnf", "p wcnf 2 2 -1\n-4 1 0\n2 -1 0\n", "line 1: a top weight of -1"),
        ("a.wcnf", "p wcnf 2 2 2\n-2 1 0\n3 -1 0\n", "line 1: .*may be soft"),
        ("a.wcnf", "p wcnf 2 1 3.5\n2.5 1 0\n", "line 1: .*decimal weights .*multiply"),
        ("a.wcnf", "2.0 1.0 0\n", "line 1: expected a whole number, found '1.0'"),
        ("a.wcnf", "h 1 0\n5 1 2 3 <= 1\n", "line 2: a constraint in WCNF must be hard"),
        ("a.wcnf", "5 1 2 3 <= 1\n", "line 1: a constraint in WCNF must be hard"),
        ("a.wcnf", "h 1 0\n5 k 2 1 2 3 0\n", "line 2: weighted KNF .*OPB"),
        ("a.wcnf", "-1 " + "1 " * 1001 + "0\n", "line 1: .*negative weight"),
        ("a.knf", "p wknf 3 1 9\n9 k 2 1 2 3 0\n", "line 1: .*weighted KNF.*OPB"),
        ("a.knf", "p knf 3 1\nk 2 2*1 3*2 0\n", "line 2: .*weighted KNF.*OPB"),
        ("a.cnfp", "p cnf+ 3 2\n1 2 <= 1 3 0\n", "line 2: expected the end of the line"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals(read, monkeypatch, name, content, message):
    for size in (1 << 17, 8):
        monkeypatch.setattr(text, "_PIECE_BYTES", size)
        with pytest.raises(InputError, match=message):
            read(name, content)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.opb", "x1 >= 0\nx1 + x2\n- x3 >= 0\n", "line 2: this line has no bound"),
        ("a.cnf", "p cnf 2 1\n0 1 2 0\n", "is a variable numbered 0"),
        ("a.wcnf", "p wcnf 2 3 3\n-4 1 0\n3 2 0\n3 -2 1 0\n", "weight 3 are read as hard"),
    ],
)
def test_a_guess_is_made_aloud(read, caplog, name, content, message):
    read(name, content)
    assert message in caplog.text


@pytest.mark.parametrize(
    ("name", "content", "least"),
    [
        ("a.wcnf", "2 1 0\n3 2 0\n4 3 0\nh 1 2 3 <= 1\n", 5),
        ("a.wcnf", "2 1 0\n3 2 0\n4 3 0\nh 1 2 3 = 2 0\n", 2),
        ("a.wcnf", "-4 1 0\n3 2 0\n2 1 3 0\nh -1 2 0\n", -4),
        ("a.wcnf", f"-{2**70} 1 0\n3 1 0\n", 3 - 2**70),
        ("a.wcnf", "2.0 -1 0\n3.0 -2 0\nh 1 2 0\n", 2),
        ("a.wcnf", "p wcnf 2 3 1e+20\n1e+19 -1 0\n2e+19 -2 0\n1e+20 1 2 0\n", 10**19),
        ("a.wcnf", "p wcnf 2 3 9\n2 -1 0 3 -2 0\n9 1\n2 0\n", 2),
        ("a.wcnf", "2 -1 0 h 1 0\n", 2),
        ("a.opb", "min: +1 x1 +1 x2 +5 ~g ;\ng ==> +2 x1 +3 x2 >= 4 ;\n", 2),
    ],
)
def test_optima(read, caplog, name, content, least):
    assert optimum(read(name, content)) == least
    assert not caplog.records


@pytest.mark.parametrize("line", ["1 2 3 4 = 2", "1 2 3 4 == 2.0", "w 3*1 3*2 3*3 3.0*4 = 6"])
def test_equality_in_cnfplus(read, line):
    found = list(solutions(read("a.cnfp", f"p cnf+ 4 2\n{line}\n-1 0\n")))
    assert len(found) == 3 and all(model[2:].sum() == 2 for model in found)


@pytest.mark.parametrize("format", ["mse22", "legacy"])
def test_what_pysat_writes_as_wcnf(tmp_path, format):
    for seed in range(15):
        rng, peer = random.Random(seed), WCNFPlus()
        drawn = [[rng.choice([-v, v]) for v in rng.sample(range(1, 5), 3)] for _ in range(6)]
        soft = [(x[: rng.randint(1, 3)], rng.choice([2, 5.0, -3, -7])) for x in drawn[:3]]
        soft.append(([1, 2, 3, 4], 100))
        for clause, weight in soft:
            peer.append(clause, weight=weight)
        peer.append(drawn[3])
        peer.append([drawn[4], 1], is_atmost=True)
        peer.append([drawn[5], 5, [2, 3, 4]], is_atmost=True)
        peer.topw = 200.0
        with open(tmp_path / "a", "w") as file:
            peer.to_fp(file, format=format)
        problem = read_problem(tmp_path / "a")
        for model in MODELS:
            values = [[true(literal, model) for literal in x] for x in drawn]
            allowed = any(values[3]) and sum(values[4]) <= 1 and np.dot(values[5], [2, 3, 4]) <= 5
            cost = sum(w for clause, w in soft if not any(true(x, model) for x in clause))
            assert (problem.violation(model) is None) == allowed
            assert problem.objective.cost(model) == cost


def test_implications_mean_their_logic(read):
    for seed in range(120):
        rng = random.Random(seed)
        arrow = rng.choice(["==>", "==>", "->", "<==", "<==>"])
        relation = rng.choice([">=", "<=", "<", ">"] + ["="] * 2 * (arrow[0] != "<"))
        left = [rng.choice([-4, -1, 2, 3]) for _ in range(1 if arrow[0] == "<" else seed % 3 + 1)]
        weights = [rng.choice([1, -1] if seed % 2 else [2, -3, 5]) for _ in range(4)]
        bound = rng.randint(-3, 5)
        conditions = " ".join(f"{'~' * (x < 0)}x{abs(x)}" for x in left)
        terms = " ".join(f"{weight:+} x{v}" for v, weight in enumerate(weights, 1))
        problem = read("a.opb", f"@c1 {conditions} {arrow} {terms} {relation} {bound} ;\n")
        for model in MODELS:
            total, given = np.dot(weights, model[1:]), all(true(x, model) for x in left)
            met = ("<" if total < bound else ">" if total > bound else "=") in relation
            expected = (met >= given or arrow[-1] != ">") and (given >= met or arrow[0] != "<")
            assert (problem.violation(model) is None) == expected, seed


def test_a_label_less_its_digits_is_the_tag(read):
    labels = ["@hours12 ", "@hours_3\t", "@cover: ", "@a[1] ", "@17 ", "room1: ", ""]
    lines = [f"{label}x1 + x2 + x3 <= 1 ;\n" for label in labels] + ["@some2 x1 + x2 >= 1 ;\n"]
    problem = read("a.opb", "".join(lines))
    assert [c.tag for c in problem.constraints] == ["hours", "hours_", "cover", "a[1]", *[None] * 3]
    assert (problem.tags()[-1], list(problem.cnf)) == ("some", [[1, 2]])


def test_any_tag_survives_opb(tmp_path):
    tags = ["hours", "week1", "week2", "week1_", "week 1", "week.1", "7", 'a";\n* b', "Größe", None]
    problem = Problem()
    for length, tag in enumerate(tags, 5):
        problem.between(range(1, length + 1), 8, 13, weights=range(3, length + 3), tag=tag)
        problem.exactly(range(1, length + 1), 2, tag=tag)
    problem.at_least([1, 2], 1, tag="only a clause")
    problem.at_most([1, 2], 5, tag="idle")
    for _ in range(2):
        write_problem(problem, tmp_path / "a.opb")
        again = read_problem(tmp_path / "a.opb")
        assert set(again.tags()) == {*tags[:-1], "only a clause", "idle"}
        kept = {(len(c.literals), c.tag) for c in again.constraints if c.lower == c.upper == 2}
        assert kept == set(enumerate(tags, 5))
        assert {c.tag for c in again.constraints if c.weights} == set(tags)
        problem = again


@pytest.mark.parametrize("pack", [gzip.compress, zstandard.compress])
def test_a_compression_bomb_is_refused(read, monkeypatch, pack):
    content = b"p cnf 2 400000\n" + b"1 2 0\n" * 400_000
    assert read("a.cnf", pack(content)).cnf.num_clauses == 400_000
    monkeypatch.setattr(text, "MAX_TEXT_BYTES", 1 << 19)
    with pytest.raises(InputError, match="expands to over"):
        read("a.cnf", pack(content))
    varied = b"".join(b"%d 0\n" % v for v in range(1, 100_001))
    assert read("a.cnf", pack(varied)).cnf.num_clauses == 100_000


def test_a_quoted_name_may_hold_anything(read):
    names = ["spare van", "x>=2", "a;b * c", "y==3", "min: z", "~n", "1e5", "Größe", "a#//", "x1"]
    terms = " ".join(f'+{weight} "{name}"' for weight, name in enumerate(names, 2))
    content = f'* 5" wide\nmin: {terms};\n"g 1" ==> +1 ~"x>=2" +1 x1 >= 2; * a "remark"\n'
    problem = read("a.opb", content)
    assert problem.names == [*names, "g 1"]
    assert problem.objective.weights == tuple(range(2, 12))
    assert [(c.guard, c.literals.tolist(), c.lower) for c in problem.constraints] == [
        (11, [-2, 10], 2)
    ]


def test_what_cpmpy_writes_with_quoted_names(read):
    cpmpy = pytest.importorskip("cpmpy")
    opb = pytest.importorskip("cpmpy.tools.io.opb")
    load, van = cpmpy.boolvar(2, name="load"), cpmpy.boolvar(name="spare van")
    model = cpmpy.Model(2 * load[0] + load[1] + 2 * van >= 3, cpmpy.sum(load) <= 1)
    model.minimize(4 * load[0] + 3 * load[1] + 5 * van)
    assert optimum(read("a.opb", opb.write_opb(model, naming="extended"))) == 8


def test_the_last_line_end_does_not_change_the_order_of_constraints(read):
    content = "p cnf+ 3 2\n1 2 3 <= 1\nw 2*1 3*2 >= 3"
    for end in ("", "\n"):
        assert [c.weights for c in read("a.cnfp", content + end).constraints] == [(2, 3), None]


def test_empty_rows_above_a_title_are_no_grid(tmp_path):
    grid = [[1, 2, 3, 4], [3, 4, 1, 2], [2, 1, 4, 3], [4, 3, 2, 0]]
    rows = [",,,", ",,,", "My puzzle,,,", ",,,", *(",".join(map(str, row)) for row in grid)]
    (tmp_path / "a.csv").write_text("\n".join(rows).replace("0", ""))
    assert [puzzle.tolist() for puzzle in read_puzzles(tmp_path / "a.csv")] == [grid]
