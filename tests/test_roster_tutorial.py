"""Runs the tutorial's code, on small rosters and with a small budget."""

import re
from pathlib import Path

import pytest

import cardlab

ROOT = Path(__file__).resolve().parents[1]
PAGE = (ROOT / "docs" / "roster-tutorial.md").read_text(encoding="utf-8")
*PYSAT_PART, CPMPY_PART = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
SMALLER = {
    'budget="2min"': 'budget=1.5, seconds=2, encoding="auto"',
    "[16, 17, 18, 18, 19, 20]": "[2, 3, 3]",
    "roster(16 + seed % 5, seed) for seed in range(200, 210)": "roster(3, 200)",
    "12, 28": "8, 7",
}

pytestmark = pytest.mark.filterwarnings("ignore:.*multi-threaded.*:DeprecationWarning")


def run(code, names):
    for large, small in SMALLER.items():
        assert large in PAGE
        code = code.replace(large, small)
    exec(code, names)
    return names


def test_from_pysat_to_a_speedup(lab, monkeypatch, capsys):
    pytest.importorskip("pindakaas")
    monkeypatch.syspath_prepend(ROOT / "examples")
    advice = run("\n".join(PYSAT_PART), {})["advice"]
    assert advice.baseline.encoding == "pysat-default"
    assert advice.baseline.low < advice.baseline.speedup < advice.baseline.high
    assert re.search(r"PySAT's defaults.*s after: [\d.]+ times", capsys.readouterr().out, re.DOTALL)


def test_a_cpmpy_model(lab):
    pytest.importorskip("cpmpy")
    names = run(CPMPY_PART, {"cardlab": cardlab, "HOURS": [8, 7, 10, 12], "OFF": 4})
    assert names["advice"].command.startswith("cardlab encode cpmpy-roster.opb --encoding")
    assert cardlab.solve("cpmpy-roster.opb", encoding=names["advice"].encoding).status == "sat"
