"""Runs the tutorial's commands and code, on a small roster and with a small budget."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGE = (ROOT / "docs" / "roster-tutorial.md").read_text(encoding="utf-8")
UNTOUCHED, CHANGED, RECOMMEND = re.findall(r"```sh\n(.*?)```", PAGE, re.DOTALL)
# Appended to the roster program, this checks the working time without any encoding.
CHECK = """
solver = Solver("cadical195", cnf)
solver.solve()
true = set(solver.get_model())
for days in roster:
    for half in (days[:14], days[14:]):
        hours = sum(MINUTES[s] for day in half for s in range(4) if day[s] in true) / 60
        assert 48 <= hours <= 80, hours
print(len(cnf.clauses))
"""


@pytest.fixture
def shell(tmp_path):
    for name in ("roster.py", "pysat_roster.py"):
        text = (ROOT / "examples" / name).read_text()
        (tmp_path / name).write_text(text.replace("else 20", "else 2"))
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])

    def run(commands, stdin=None):
        options = {"cwd": tmp_path, "env": {**os.environ, "PATH": path}, "input": stdin}
        done = subprocess.run(["bash", "-ec", commands], capture_output=True, text=True, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


def test_the_changed_import_and_the_advised_line_give_valid_and_smaller_formulas(shell):
    assert shell(UNTOUCHED) == shell(CHANGED) == "There is a roster.\n"
    line = re.search(r"import cardlab.dropin; .*\n", PAGE)[0]
    untouched, changed = shell("cat pysat_roster.py"), shell("cat faster.py")
    before, *after = (
        int(shell("python - 1", program + CHECK).split()[-1])
        for program in (untouched, changed, line + untouched)
    )
    assert max(after) < before / 2


def test_recommend_takes_the_command(shell):
    output = shell(RECOMMEND.replace("1min", "6s --seconds 5 --encoding auto --cores 1"))
    assert re.search(r"^\w+ .* [1-9]\d* of \d+ +untouched$", output, re.MULTILINE), output


@pytest.mark.parametrize(
    "code", re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL), ids=["cpmpy", "problem"]
)
def test_the_python_examples_print_what_they_say(shell, code):
    assert shell("python -", code) == code.rpartition("  # ")[2]
