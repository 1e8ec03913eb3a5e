"""Without a working pindakaas, cardlab says how to get one and everything else works."""

import os
import subprocess
import sys

import pytest
from pysat.card import CardEnc, EncType

from cardlab import Formula, at_most
from cardlab.formula.errors import UnsupportedError

PROGRAM = """
import cardlab
from cardlab.encoders.catalogue import CATALOGUE
from cardlab.encoders.foreign.pysat_weighted import preload_pysat_pb

preload_pysat_pb()
used = cardlab.at_most(cardlab.Formula(), range(1, 9), 2, "pysat-default")
print("pysat-pb-bdd" in CATALOGUE, used)
for name in ("pysat-default", "pysat-pb-bdd"):
    try:
        cardlab.at_most(cardlab.Formula(), range(1, 6), 7, name, weights=[5, 3, 3, 2, 1])
    except cardlab.CardlabError as error:
        print(error)
"""


@pytest.mark.parametrize(
    ("version", "listed", "cause"),
    [(None, False, "not installed"), ("0.6.0", False, "0.6.0 is too old"), ("0.10", True, "load")],
)
def test_a_missing_old_or_broken_pindakaas(tmp_path, version, listed, cause):
    (tmp_path / "pindakaas.py").touch()
    (info := tmp_path / f"pindakaas-{version}.dist-info").mkdir()
    (info / "METADATA").write_text(f"Name: pindakaas\nVersion: {version}\n")
    hide = "" if version else "import sys; sys.modules['pindakaas'] = None"
    path = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    output = subprocess.check_output(
        [sys.executable, "-c", hide + PROGRAM], env=os.environ | {"PYTHONPATH": path}, text=True
    )
    first, *errors = output.splitlines()
    assert first == f"{listed} pysat-default"
    assert len(errors) == 2
    assert all(cause in line and "pip install 'pindakaas>=0.6.1'" in line for line in errors)


def test_a_diagram_that_would_crash_pindakaas_is_refused():
    pytest.importorskip("pindakaas")
    with pytest.raises(UnsupportedError, match="at most 35,000 literals"):
        at_most(Formula(), range(1, 100_001), 2, "pysat-pb-bdd")


def test_pysat_default_can_take_the_kmtotalizer_for_cardinality_constraints():
    at_most(formula := Formula(), range(1, 21), 6, "pysat-default", cardinality="kmtotalizer")
    theirs = CardEnc.atmost(list(range(1, 21)), 6, encoding=EncType.kmtotalizer)
    assert list(formula) == theirs.clauses
