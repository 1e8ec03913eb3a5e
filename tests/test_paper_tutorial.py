"""The tutorial, followed as it is written, but on two small files in each folder."""

import csv
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
TUTORIAL = ROOT / "docs" / "paper-tutorial.md"
BLOCK = re.compile(r"(?:as\s+`([\w.]+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)


def script():
    lines = [
        "set -e",
        f'python() {{ "{sys.executable}" -P "$@"; }}',
        'cardlab() { python -m cardlab.harness.cli "$@"; }',
    ]
    for file, language, text in BLOCK.findall(TUTORIAL.read_text(encoding="utf-8")):
        if language == "console":
            text = text.replace("author/bench", "author/bench 2")
            lines += re.findall(r"^\$ (.*)", text, re.MULTILINE)
        else:
            lines.append(f"cat > {file} <<'END'\n{text}END")
    return "\n".join(lines)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_tutorial_leads_to_one_page_and_to_a_reviewer_who_agrees(tmp_path):
    pytest.importorskip("pypblib")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    done = subprocess.run(
        ["bash", "-c", script()],
        cwd=tmp_path,
        env=os.environ | {"max_print_line": "1000"},  # keeps LaTeX from breaking lines of its log
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    assert re.search(r"skewed +weighted +yes +yes +yes", done.stdout)
    assert done.stdout.endswith("The results agree.\n")

    author = tmp_path / "author"
    log = (author / "paper.log").read_text(errors="replace")
    assert "paper.pdf (1 page" in log
    assert "Overfull" not in log and "undefined" not in log
    assert "Float too large" not in log

    main = author / "results/main"
    with (main / "runs.csv").open(encoding="utf-8") as file:
        runs = list(csv.DictReader(file))
    assert len(runs) == 24 and {run["status"] for run in runs} <= {"sat", "unsat"}
    by_group = (main / "tables/by-group.tex").read_text()
    assert all(group in by_group for group in ("knapsack", "bin-packing", "market-split"))
    sentence = (main / "tables/answer.tex").read_text()
    assert "skewed" in sentence and "PBLib" in sentence and "interval" in sentence
    assert b"STIXGeneral" in (main / "figures/cactus.pdf").read_bytes()
