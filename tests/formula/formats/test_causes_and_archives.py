"""A refusal names the real cause, and an extension never lies."""

import gzip
import io
import lzma
import tarfile

import pytest
import zstandard

from cardlab import Formula, read_problem
from cardlab.formula.errors import InputError

CNF = b"p cnf 2 1\n1 -2 0\n"


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.cnf", "p cnf 3 1\nx 1 -2 0\n", "line 2: .*XOR clauses"),
        ("a.xcnf", "p xnf 3 1\n1+2 0\n", "line 1: .*XOR clauses"),
        ("a.qdimacs", "p cnf 3 1\ne 1 2 0\na 3 0\n1 0\n", "line 2: .*QDIMACS"),
        ("a.icnf", "p inccnf\n1 0\na 1 0\n", "line 1: .*iCNF"),
        ("a.cnf", "p gcnf 3 1 1\n{1} 1 0\n", "line 1: .*GCNF"),
        ("a.wcnf", "h 1 0\no1 2 -1 0\n", "line 2: .*several objectives"),
        ("a.mcnf", "h 1 2 0\no 1 2 -1 0\no 2 5 -2 0\n", "line 2: .*several objectives"),
        ("a.mcnf", "o 1 2 -1 0\n", "line 1: .*several objectives"),
        ("a.opb", "min: +1 x1;\nmin: +1 x2;\n", "line 2: several objectives"),
        ("a.opb", "+4 'a b' >= 1;\n", "line 1: expected a variable after '.4', found \"'a\""),
        ("a.opb", '+4 "a b >= 1;\n', "line 1: expected a name in quotes"),
        ("a.opb", '+4 "a""b" >= 1;\n', "line 1: expected a name in quotes"),
        ("a.opb", '+4 "a" "b c" >= 1;\n', 'line 1: products .*"b c"'),
        ("a.cnf", "p cnf 3 1\nw 1 0.5\n1 0\n", "line 2: .*literal weight"),
        ("a.cnf", "p cnf 3 1 9\n9 1 0\n", "line 1: .*'p wcnf'"),
        ("a.col", "p edge 3 1\ne 1 2\n", "line 1: .*graph"),
        ("a.out", "s SATISFIABLE\nv 1 0\n", "line 1: .*solver's answer"),
        ("a.cnfp", "p cnf+ 3 1\n1 2 3 < 1\n", "line 2: .*only <=, >= and ="),
        ("a.knf", "p knf 3 1\ng 2 0\n", "line 2: expected a bound and a guard"),
        ("a.cnf", "aag 1 1 0 1 0\n2\n2\n", "AIGER"),
        ("a.smt2", "; hello\n(set-logic QF_UF)\n", "SMT-LIB"),
        ("a.lp", "Maximize\n obj: x + y\nSubject To\n c: x + y <= 1\nEnd\n", "LP format"),
        ("a.mps", "NAME a\nROWS\n N obj\n", "MPS"),
        ("a.opb", "<!DOCTYPE html>\n<html>", "web page"),
        ("a.cnf.xz", "version https://git-lfs.github.com/spec/v1\noid 1\n", "Git LFS"),
        ("a.wbo", "* x\nsoft: 6 ;\n[2] +1 x1 >= 1 ;\n", "line 2: .*WBO"),
        ("a.opb", "[2] +1 x1 >= 1 ;\n", "line 1: .*WBO"),
        ("a.opb", "min: +2 x1 ~x2;\n", "line 1: products"),
        ("a.opb", "x1 * x2 >= 1;\n", "line 1: products"),
        ("a.opb", "+1 x1 +1 x2 != 1;\n", "line 1: 'not equal'"),
        ("a.opb", "+1 x1 >= 0.5;\n", "line 1: .*whole numbers"),
        ("a.opb", "+1e3 x1 >= 1;\n", "line 1: .*whole numbers"),
        ("a.opb", "+1,000 x1 >= 1;\n", "line 1: "),
        ("a.opb", "+1 x1 +2 >= 1;\n", "line 1: expected a term"),
        ("a.opb", "min: +1 x1\n+1 x2\n+1 x1 >= 1\n", "line 1: .*where this objective ends"),
        ("a.opb", "+1 x1\n+1\u200b x2 >= 1;\n", "line 2: .*zero width space"),
        ("a.opb", "+1 x1 \u22121 x2 >= 1;\n", "line 1: .*minus sign"),
        ("a.cnf", "p cnf 3 1\n1 \u20132 0\n", "line 2: .*en dash"),
        ("a.cnf", "p cnf 3 1\n\n1\u202f2 0\n", "line 3: .*narrow no-break space"),
        ("a.cnf", "c a\n\ufeffp cnf 3 1\n1 0\n", "line 2: .*byte-order mark"),
        ("a.txt", "\u200bp cnf 3 1\n1 0\n", "line 1: .*zero width space"),
        ("a.cnf", "p cnf 3\u2060 1\n1 0\n", "line 1: .*word joiner"),
    ],
)
def test_the_real_cause(tmp_path, name, content, message):
    (tmp_path / name).write_text(content, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        read_problem(tmp_path / name)


def formula():
    cnf = Formula()
    cnf.add_clause([1, -2])
    return cnf


@pytest.mark.parametrize(
    ("extension", "unpack"),
    [
        ("zst", lambda data: zstandard.decompress(data, 1000)),
        ("ZSTD", lambda data: zstandard.decompress(data, 1000)),
        ("gzip", gzip.decompress),
        ("lzma", lambda data: lzma.decompress(data, lzma.FORMAT_ALONE)),
    ],
)
def test_compression_is_what_the_extension_says(tmp_path, extension, unpack):
    formula().write(path := tmp_path / f"a.cnf.{extension}")
    assert unpack(path.read_bytes()) == CNF
    assert list(read_problem(path).cnf) == [[1, -2]]


def test_a_formula_is_written_in_the_format_of_its_extension(tmp_path):
    formula().write(tmp_path / "a.opb")
    assert (tmp_path / "a.opb").read_text().endswith("+1 x1 -1 x2 >= 0 ;\n")


@pytest.mark.parametrize(
    "end", ["zip", "cnf.7z", "tar", "tar.gz", "tgz", "cnf.lz4", "cnf.Z", "cnf.br", "gz.xz", "lp.gz"]
)
def test_any_other_promise_is_refused(tmp_path, end):
    with pytest.raises(InputError, match="cardlab writes no"):
        formula().write(tmp_path / f"a.{end}")
    assert not list(tmp_path.iterdir())


def test_zstd_in_frames_and_damaged(tmp_path):
    body = b"".join(b"%d -%d 0\n" % (v, v * 7919 % 40_000 + 1) for v in range(1, 40_001))
    pack = zstandard.ZstdCompressor(write_checksum=True).compress
    data = b"\x50\x2a\x4d\x18\x01\0\0\0!" + pack(b"p cnf 40000 40000\n1") + pack(body[1:])
    (path := tmp_path / "a.zst").write_bytes(data)
    assert list(read_problem(path).cnf) == [[v, -(v * 7919 % 40_000 + 1)] for v in range(1, 40_001)]
    for faulty, cause in ((data[:-2], "truncated"), (data[:-1] + bytes([data[-1] ^ 1]), "damaged")):
        path.write_bytes(faulty)
        with pytest.raises(InputError, match=f"zstd archive is {cause}"):
            read_problem(path)


def test_a_tar_archive_is_named(tmp_path):
    with tarfile.open(tmp_path / "a.tar.gz", "w:gz") as archive:
        member = tarfile.TarInfo("a.cnf")
        member.size = len(CNF)
        archive.addfile(member, io.BytesIO(CNF))
    with pytest.raises(InputError, match="a tar archive"):
        read_problem(tmp_path / "a.tar.gz")
