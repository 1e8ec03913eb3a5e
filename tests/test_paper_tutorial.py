"""The tutorial, followed as it is written, but on a small budget."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

TUTORIAL = Path(__file__).resolve().parents[1] / "docs" / "paper-tutorial.md"
BLOCK = re.compile(r"(?:as\s+`([\w.]+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)


def script():
    lines = ["set -e", f'cardlab() {{ "{sys.executable}" -P -m cardlab.harness.cli "$@"; }}']
    for file, language, text in BLOCK.findall(TUTORIAL.read_text(encoding="utf-8")):
        if language == "console":
            lines += re.findall(r"^\$ (.*)", text, re.MULTILINE)
        else:
            # A curve needs two sizes, and a race may not climb to the second one in a second.
            text = text.replace("budget: 1min", "budget: 1s").replace("size: auto", "size: [5, 6]")
            lines.append(f"cat > {file} <<'END'\n{text}END")
    return "\n".join(lines)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_tutorial_leads_to_one_page_and_to_a_reviewer_who_agrees(tmp_path):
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
    assert re.search(r"skewed +2 +yes +yes +yes", done.stdout)
    assert done.stdout.endswith("The results agree.\n")

    author = tmp_path / "author"
    log = (author / "paper.log").read_text(errors="replace")
    assert "paper.pdf (1 page" in log
    assert "Overfull" not in log and "undefined" not in log
    ranking = (author / "results/mantel/tables/ranking.tex").read_text()
    assert ranking.count(r"\begin{table}") == 1 and r"\parbox" not in ranking
    assert b"STIXGeneral" in (author / "results/mantel/figures/cdf.pdf").read_bytes()
