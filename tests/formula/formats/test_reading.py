import bz2
import gzip
import io
import lzma
import re
import sys
import tracemalloc

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.formula import CNF, WCNF
from small_problems import solutions

from cardlab.formula.errors import InputError
from cardlab.formula.formats import statements, text
from cardlab.formula.formats.files import read_problem
from cardlab.formula.formats.opb import statements as opb
from cardlab.formula.formats.tokens import HUGE, Tokens

CLAUSES, ALL = [[1, -2], [3, 12]], [1, 2, -3, 4]
# The extension, the text, and what it means: clauses, constraints, soft clauses or objective.
SAMPLES = {
    "cnf": ("cnf", "c Müller\np cnf 12 2\n1 -2 0\n3 12 0\n", (CLAUSES, [], None)),
    "knf": (
        "knf",
        "c Müller\np knf 12 3\n1 -2 0\nk 2 1 2 -3 4 0\n3 12 0\n",
        (CLAUSES, [(ALL, 2, 4)], None),
    ),
    "cnf+": (
        "cnfp",
        "c Müller\np cnf+ 12 4\n1 -2 0\n1 2 -3 4 <= 0\n3 12 0\n1 2 -3 4 >= 3\n",
        (CLAUSES, [(ALL, 0, 0), (ALL, 3, 4)], None),
    ),
    "opb": (
        "opb",
        "* #variable= 12 #constraint= 3\n* Müller\nmin: +2 x1 -2 x4 ;\n+1 x1 -1 x2 >= 0 ;\n"
        "+1 x1 +1 x2 -1 x3 +1 x4 = 1 ;\n+1 x3 +1 x12 >= 1 ;\n",
        (CLAUSES, [(ALL, 2, 2)], ([1, -4], [], 2, -2)),
    ),
    "wcnf": (
        "wcnf",
        "c Müller\np wcnf 12 4 9\n9 1 -2 0\n2 -1 0\n10 3 12 0\n2 3 4 0\n",
        (CLAUSES, [], ([], [[-1], [3, 4]], 2, 0)),
    ),
    "wcnf-2022": (
        "wcnf",
        "c Müller\n2 -1 0\n0 5 0\nh 1 -2 0\nh 3 12 0\n2 0\n0 0\n",
        (CLAUSES, [], ([], [[-1], []], 2, 0)),
    ),
}
SAVED = {
    "clean": lambda s: s.encode(),
    **{
        name: lambda s, name=name: s.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850")
    },
    "crlf": lambda s: s.replace("\n", "\r\n").encode(),
    "cr": lambda s: s.replace("\n", "\r").encode(),
    "tabs": lambda s: s.replace(" ", "\t").encode(),
    "blank lines": lambda s: ("\n" + s).replace("\n", " \n\n  ").encode(),
    "no final newline": lambda s: s.rstrip().encode(),
    "dos end": lambda s: s.encode() + b"\x1a",
    "gzip": lambda s: gzip.compress(s.encode()),
    "bzip2 in two streams": lambda s: bz2.compress(s[:30].encode()) + bz2.compress(s[30:].encode()),
    "xz of utf-16": lambda s: lzma.compress(s.encode("utf-16"), preset=0),
}


def meaning(problem):
    goal = problem.objective
    return (
        list(problem.cnf),
        [(c.literals.tolist(), c.lower, c.upper) for c in problem.constraints],
        goal and (goal.literals.tolist(), list(goal.soft), goal.weight, goal.offset),
    )


@pytest.fixture
def read(tmp_path):
    def read(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_problem(tmp_path / name)

    return read


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("sample", SAMPLES)
def test_however_it_was_saved(read, caplog, monkeypatch, sample, saved):
    extension, content, expected = SAMPLES[sample]
    data = SAVED[saved](content)
    assert meaning(read(f"a.{extension.upper()}", data)) == expected
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert meaning(read_problem("-")) == expected
    for size in (7, 8, 13):
        monkeypatch.setattr(text, "_PIECE_BYTES", size)
        assert meaning(read(f"a.{extension}", data)) == expected
    assert not caplog.records


@pytest.mark.parametrize(
    "body",
    [
        "1 -2 0\n3 12 0\n%\n0\n\n",
        "1 -2 0 3\n12\n0",
        "1\nc within 7 0\n-2 0 c after 7 0\n\tcomment\n3 12 0\nc last",
        "+1 -2 0\n03 000000000012 0\n",
    ],
)
def test_layouts_of_dimacs(read, caplog, body):
    assert list(read("a.cnf", "p  cnf 12  2 \n" + body).cnf) == CLAUSES
    assert not caplog.records


def test_a_zero_after_a_bound_is_no_empty_clause(read):
    assert list(read("a.cnfp", "p cnf 3 1\n1 2 3 <= 1 0\n").cnf) == []
    assert list(read("a.cnfp", "p cnf+ 3 2\n1 2 3 <= 1\n0\n").cnf) == [[]]


def test_top_weights_beyond_64_bits_and_no_top(read):
    hard = read("a.wcnf", f"p wcnf 2 2 {2**64}\n{2**64} 1 0\n1 2 0\n")
    assert meaning(hard) == ([[1]], [], ([], [[2]], 1, 0))
    assert meaning(read("a.wcnf", "p wcnf 2 1\n7 1 2 0\n")) == ([], [], ([], [[1, 2]], 7, 0))


@given(st.lists(st.integers(-(10**20), 10**20) | st.integers(-(10**9), 10**9)))
def test_tokens_agree_with_python(numbers):
    values = Tokens(" ".join(map(str, numbers)).encode(), "a", 1).values
    assert values.tolist() == [max(-HUGE, min(number, HUGE)) for number in numbers]


def test_opb_means_its_arithmetic(tmp_path):
    @given(
        st.lists(st.tuples(st.sampled_from([-1, 0, 1]), st.booleans(), st.integers(1, 3))),
        st.integers(1, 3),
        st.sampled_from([">=", "<=", "=", ">", "<"]),
        st.integers(-7, 7),
        st.sampled_from([" ", "*", "\n"]),
    )
    def check(terms, weight, relation, bound, times):
        left = " ".join(f"{sign * weight:+}{times}{'~' * no}v{v}" for sign, no, v in terms)
        (tmp_path / "a.opb").write_text(f"+0 v3 {left} {relation} {bound:+};")
        found = {tuple(model[1:]) for model in solutions(read_problem(tmp_path / "a.opb"))}
        for bits in range(8):
            values = tuple(bool(bits >> v & 1) for v in range(3))
            total = sum(sign * weight * (values[v - 1] != no) for sign, no, v in terms)
            order = "<" if total < bound else ">" if total > bound else "="
            assert (values in found) == (order in relation)

    check()


def test_opb_names(read):
    numbered = read("a.opb", "+1 x4 +1 ~x2 >= 1;")
    assert (list(numbered.cnf), numbered.names) == ([[4, -2]], ["x1", "x2", "x3", "x4"])
    named = read("a.opb", "+1 x4 +1 y4 +1 pick[1,2] +1 x0 >= 1; * remark\n")
    assert (list(named.cnf), named.names) == ([[1, 2, 3, 4]], ["x4", "y4", "pick[1,2]", "x0"])


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.cnf", "p cnf 3 2\n1 0\n\n2\n3", "line 4: the file ends inside"),
        ("a.cnf", "p cnf 3 1\n1 x2 0\n", "line 2: expected a whole number, found 'x2'"),
        ("a.cnf", "p cnf 3 1\n1 2-3 0\n", "line 2: expected a whole number"),
        ("a.cnf", "p cnf 3 1\n1 - 3 0\n", "line 2: expected a whole number"),
        ("a.cnf", "p cnf 3 1\n1\x012 0\n", "line 2: expected a whole number"),
        ("a.cnf", "p cnf 3 1\n1 2.0 0\n", "line 2: expected a whole number"),
        ("a.cnf", "p cnf 3 1\n1 0\n%\n2 0\n", "line 3: .*'%'"),
        ("a.cnf", "p cnf 3 1\n1 0\n0\n", "line 3: this 0 is either"),
        ("a.cnf", "p cnf 3 1\n1 0\np cnf 3 1\n", "line 3: a header must come once"),
        ("a.cnf", "c\np cnf 3\n", "line 2: expected 'p cnf VARIABLES CLAUSES'"),
        ("a.cnf", "c\np cfn 3 1\n", "line 2: .*did you mean"),
        ("a.cnf", "p cnf 3 1\n4294967297 0\n", "line 2: .*above the limit"),
        ("a.cnf", "p cnf 2000000000 1\n1 0\n", "line 1: .*above the limit"),
        ("a.cnf", "p cnf 3 1\n1 \0 0\n", "line 2: binary data"),
        ("a.cnf", "c nothing\n", "holds no formula"),
        ("a.txt", "1 2 0\n", "cannot tell the format"),
        ("a.knf", "p knf 3 2\n1 2\nk 2 1 2 3 0\n", "line 3: .*is a 0 missing"),
        ("a.cnfp", "p cnf+ 3 1\n1 2 3 <=\n1 2 0\n", "line 2: expected a bound"),
        ("a.wcnf", "h 1 0\n1.5 2 0\n", "line 2: .*decimal weights"),
        ("a.wcnf", "p cnf 2 1\n1 2 0\n", "line 1: .*hard or soft"),
        ("a.opb", "+1 x1 x2 >= 1;\n", "line 1: .*products"),
        ("a.opb", "+1.5 x1 >= 1;\n", "line 1: decimal weights .*whole numbers"),
        ("a.opb", "+1 x1 >= 1;\n+1 x2 >= 1", "line 2: .*truncated"),
        ("a.opb", "+1 x4294967297 >= 1;\n", "line 1: .*above the limit"),
        ("a.cnf.gz", gzip.compress(b"p cnf 1 1\n1 0\n", mtime=0)[:-3], "gzip archive is truncated"),
        ("a.cnf.xz", lzma.compress(b"p cnf 1 1\n1 0\n")[:-3], "xz archive is truncated"),
        ("a.cnf.bz2", bz2.compress(b"p cnf 1 1\n1 0\n") + b"BZh9" * 9, "bzip2 archive is damaged"),
        ("a.zip", b"PK\x03\x04", "a zip archive"),
    ],
)
def test_refusals_name_file_line_and_cause(read, monkeypatch, name, content, message):
    for size in (1 << 17, 8):
        monkeypatch.setattr(text, "_PIECE_BYTES", size)
        with pytest.raises(InputError, match=f"{re.escape(name)}.*{message}"):
            read(name, content)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.cnf", "p cnf 2 2000000000\n1 2 0\n", "2,000,000,000 clauses, but the file holds 1"),
        ("a.cnf", "p cnf 1 1\n1 2 0\n", "1 variables, but the file uses variable 2"),
        ("a.cnf", "1 2 0\n", "no 'p cnf' header"),
        ("a.opb", "* #variable= 2 #constraint= 3\n1 x1 1 x2 >= 1;", "3 constraints, but"),
    ],
)
def test_a_wrong_header_warns_and_allocates_nothing(read, caplog, name, content, message):
    tracemalloc.start()
    problem = read(name, content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (list(problem.cnf), problem.cnf.num_variables) == ([[1, 2]], 2)
    assert message in caplog.text
    assert peak < 2**20


def test_size_limits(tmp_path):
    with open(tmp_path / "sparse.cnf", "wb") as file:
        file.truncate(text.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 8,192 MiB"):
        read_problem(tmp_path / "sparse.cnf")
    (tmp_path / "a.gz").write_bytes(gzip.compress(b"\n" * 2**21))
    with pytest.raises(InputError, match="limit of 1 MiB"):
        list(text.read_pieces(tmp_path / "a.gz", 2**20))


@pytest.mark.parametrize(
    ("module", "name", "start", "line"),
    [(statements, "a.cnf", "p cnf 300 1\n", "10 200\n"), (opb, "a.opb", "*\n", "+1 x1\n")],
)
def test_a_statement_without_an_end_is_refused(read, monkeypatch, module, name, start, line):
    monkeypatch.setattr(text, "_PIECE_BYTES", 64)
    monkeypatch.setattr(module, "MAX_TEXT_BYTES", 1000)
    with pytest.raises(InputError, match="does not end|no ';' closes"):
        read(name, start + line * 1000)


def test_a_long_clause_is_not_read_again_with_every_piece(read, monkeypatch):
    sizes = []
    monkeypatch.setattr(text, "_PIECE_BYTES", 64)
    monkeypatch.setattr(
        statements, "Tokens", lambda *given: sizes.append(len(given[0])) or Tokens(*given)
    )
    content = "p cnf 300 1\n" + "10 200\n" * 1000 + "0\n"
    assert list(read("a.cnf", content).cnf) == [[10, 200] * 1000]
    assert sum(sizes) < 2 * len(content)


def test_a_code_page_is_guessed_aloud_outside_comments(tmp_path, caplog):
    (tmp_path / "a").write_bytes("a: 1 # für\r\n".encode("cp1252"))
    assert (text.read_text(tmp_path / "a"), caplog.text) == ("a: 1 # für\n", "")
    (tmp_path / "a").write_bytes("a: 1\nb: für".encode("cp1252"))
    assert text.read_text(tmp_path / "a") == "a: 1\nb: für"
    assert "line 2: not UTF-8" in caplog.text


@pytest.mark.parametrize("sample", SAMPLES)
def test_damage_gives_a_problem_or_a_message(read, sample):
    extension, content, _ = SAMPLES[sample]
    scraps = st.binary(max_size=2) | st.sampled_from(
        [b"k ", b"h ", b" 0", b"<= ", b"-", b"\n", b";", b"%\n", b"9" * 30, b"9" * 5000, b"~"]
    )

    @settings(max_examples=150)
    @given(
        st.sampled_from(["clean", "clean", "clean", "utf-16", "gzip", "xz of utf-16"]),
        st.lists(st.tuples(st.integers(0, 999), st.integers(0, 4), scraps), min_size=1, max_size=3),
    )
    def check(saved, edits):
        data = SAVED[saved](content)
        for position, length, scrap in edits:
            position %= len(data)
            data = data[:position] + scrap + data[position + length :]
        try:
            problem = read(f"a.{extension}", data)
        except InputError as error:
            assert f"a.{extension}" in str(error)
            return
        clauses, constraints, _ = meaning(problem)
        assert len(clauses) == problem.cnf.num_clauses
        for literals in clauses + [members for members, _, _ in constraints]:
            assert all(0 < abs(x) <= problem.cnf.num_variables for x in literals)

    check()


@pytest.mark.parametrize("sample", ["cnf", "knf", "cnf+", "opb", "wcnf"])
def test_no_truncation_passes_in_silence(read, caplog, sample):
    extension, content, _ = SAMPLES[sample]
    for length in range(len(content) - 1):
        caplog.clear()
        try:
            read(f"a.{extension}", content[:length])
        except InputError:
            continue
        assert caplog.records, content[:length]


def test_public_files_read_as_pysat_reads_them(shared_data, caplog):
    for path in shared_data.glob("*/*.cnf"):
        # PySAT takes neither SATLIB's end mark nor a clause over two lines.
        body = re.sub(r"(?m)^[cp].*", "", path.read_text().split("\n%")[0])
        lines = (" ".join(body.split()) + " ").replace(" 0 ", " 0\n")
        assert list(read_problem(path).cnf) == CNF(from_string=lines).clauses, path
    for path in shared_data.glob("*/*.wcnf"):
        problem, peer = read_problem(path), WCNF(from_file=str(path))
        assert (list(problem.cnf), list(problem.objective.soft)) == (peer.hard, peer.soft)
    assert not caplog.records
