"""The download command, against a server on loopback that holds files written here."""

import gzip
import importlib
import lzma
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from pysat.solvers import Solver

from cardlab import encode

ORIGINAL = b"""* #variable= 4 #constraint= 3
min: +2*v4 -3*v2 ;
+1*v1 +2*v3 +1*v4 >= +2;
-1*v1 -2*v3 -1*v4 >= -2;
+1*v2 +1*v3 >= 1;
"""
BOUNDED = b"""* #variable= 4 #constraint= 3
+1 x3 +2 x4 +1 x1 = 2 ;
+1 x2 +1 x4 >= 1 ;
-2 x1 +3 x2 >= 1 ;
"""


@pytest.fixture
def public(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    module = importlib.import_module("public_files")
    monkeypatch.setattr(module, "CACHE", tmp_path / "cache")
    return module


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path / "served")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as httpd:
        threading.Thread(target=httpd.serve_forever, args=[0.01]).start()
        yield f"http://127.0.0.1:{httpd.server_port}"
        httpd.shutdown()


def test_only_files_with_the_right_checksum_enter_the_cache(
    public, server, tmp_path, monkeypatch, capsys
):
    served = {
        "a b@1.opb": ORIGINAL,
        "b.opb.gz": gzip.compress(ORIGINAL),
        "c.opb.xz": lzma.compress(ORIGINAL),
        "changed.opb": ORIGINAL.replace(b"-3*v2", b"-1*v2"),
        "cut.opb.xz": lzma.compress(ORIGINAL)[:-9],
        "page.opb": b"<html>Too many requests</html>",
    }
    (folder := tmp_path / "served/owner/name/abc").mkdir(parents=True)
    for name, content in served.items():
        (folder / name).write_bytes(content)
    rows = [
        f"set/{name[:2].strip('. ')}.opb.xz,tuning,sat,owner/name,abc,{name},opb,-1,"
        + public.checksum(BOUNDED)
        for name in [*served, "missing.opb"]
    ]
    (tmp_path / "list.csv").write_text("\n".join([",".join(public.PublicFile._fields), *rows]))
    monkeypatch.setattr(public, "LIST", tmp_path / "list.csv")
    monkeypatch.setattr("sys.argv", ["public_files.py", "--server", server])
    with pytest.raises(SystemExit, match="True"):
        public.main()
    printed = capsys.readouterr()
    assert "3 of 7 files" in printed.out
    assert "set/ch.opb.xz: its checksum is" in printed.err and "404" in printed.err
    cached = sorted(path for path in public.CACHE.rglob("*.*") if path.name != "answers.csv")
    assert [lzma.decompress(path.read_bytes()) for path in cached] == [BOUNDED] * 3
    assert "set/tuning/a.opb.xz,sat" in (public.CACHE / "answers.csv").read_text()
    assert public.files("set/b")[0].path == cached[1]
    with pytest.raises(SystemExit, match="public_files.py set"):
        public.files("set")


def test_a_checksum_ignores_spelling_but_no_number(public):
    respelt = b"+3 x2 +2 ~x1 >= 3 ;\n+2 x1 +2 x3 +4 x4 = 4 ;\n-1 x4 -1 x2 <= -1 ;\n"
    assert public.checksum(respelt) == public.checksum(BOUNDED)
    changes = (b"= 2", b"= 3"), (b"= 2", b">= 2"), (b"+3", b"+4"), (b"+1 x2", b"+1 x3")
    for old, new in changes:
        assert public.checksum(BOUNDED.replace(old, new)) != public.checksum(BOUNDED)


def test_real_originals_give_the_listed_checksums(public, shared_data):
    originals = {
        "bounds/stein27-": "stein27.opb",
        "families/fpga-routing/fpga10_8": "normalized-fpga10_8_sat_pb.cnf.cr.opb",
    }
    for prefix, name in originals.items():
        original = (shared_data / "opb" / name).read_bytes()
        found = [
            public.checksum(public.converted(original, each.conversion, each.bound))
            == each.checksum
            for each in public.listed(prefix)
        ]
        assert found and all(found)


OPTIMA = {
    "wcnf-to-knf": (b"p wcnf 3 5 9\n9 1 2 0\n9 2 3 0\n1 -1 0\n1 -2 0\n1 -2 1 0\n", 1, 0),
    "auction": (
        b"letting bidHasItem = [[true,false],\n[true,true], [false,true]]\n"
        b"letting profit = [3, 6, 4]\n",
        7,
        8,
    ),
    "choices": (
        b"letting classSize = 2\nletting weight = [[[1],[5]], [[2],[4]]]\n"
        b"letting capacity = [7]\nletting profit = [[1,9], [2,6]]\n",
        11,
        12,
    ),
    # One nurse and three days, of which the second has to be worked.
    "nurses": (
        b"letting n_shift_types=2\nletting covers=[0,0,1,0,0,0]\nletting prefes=[1,2,4,1,1,3]\n",
        9,
        8,
    ),
    # Two jobs of 2 and 3 steps cannot overlap. The short mode of the second needs too much.
    "project": (
        b"language ESSENCE' 1.0\n$ a comment\nletting resourcesRenew = 1\n"
        b"letting successors = [[2, 3], [4], [4], []]\n"
        b"letting durations = [[0], [2], [1, 3], [0]]\n"
        b"letting resourceUsage = [[[0, 0]], [[2, 1]], [[2, 9], [2, 1]], [[0, 0]]]\n"
        b"letting resourceLimits = [3, 9]\n",
        5,
        4,
    ),
}


@pytest.mark.parametrize("conversion", OPTIMA)
def test_a_model_is_satisfiable_up_to_its_optimum(public, conversion, tmp_path):
    original, optimum, beyond = OPTIMA[conversion]
    for bound in (optimum, beyond):
        (tmp_path / "model").write_bytes(public.converted(original, conversion, str(bound)))
        with Solver("minisat22", encode(tmp_path / "model", "bdd")) as solver:
            assert solver.solve() == (bound == optimum)


def test_originals_and_families_are_held_out_whole(public):
    parts = {(each.original, each.part) for each in public.listed()}
    assert len(parts) == len(dict(parts))
    families = {(Path(each.file).parent.name, each.part) for each in public.listed("families")}
    assert len(families) == 34 and sum(part == "held-out" for _, part in families) == 11
