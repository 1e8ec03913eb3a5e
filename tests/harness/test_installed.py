"""cardlab in a new environment. CARDLAB_TEST_INSTALL names the ways to try: wheel, git."""

import csv
import os
import subprocess
import sys

import pytest

from cardlab.harness.storage import PACKAGE


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_init_and_run_do_the_main_job(tmp_path, way):
    if way not in os.environ.get("CARDLAB_TEST_INSTALL", ""):
        pytest.skip(f"downloads packages; set CARDLAB_TEST_INSTALL={way}")
    folder, environment = tmp_path / "Zoë's study", tmp_path / "the user's env"
    folder.mkdir()
    source = f"git+{PACKAGE.as_uri()}"
    if way == "wheel":
        subprocess.run([sys.executable, "-m", "build", "-o", tmp_path, PACKAGE], check=True)
        (source,) = tmp_path.glob("*.whl")
    subprocess.run([sys.executable, "-m", "venv", environment], check=True)
    install = [environment / "bin" / "python", "-m", "pip", "install", "-q", "--no-compile"]
    subprocess.run([*install, "-c", PACKAGE / "constraints.txt", source], check=True)

    cardlab = environment / "bin" / "cardlab"
    subprocess.run([cardlab, "init"], cwd=folder, check=True)
    subprocess.run([cardlab, "run", "--cores", "2"], cwd=folder, check=True)

    results = folder / "results"
    with open(results / "tomography" / "runs.csv") as file:
        assert "sat" in {row["status"] for row in csv.DictReader(file)}
    assert list(results.glob("two-per-hole/figures/*.pdf"))
    assert list(results.glob("two-per-hole/tables/*.tex"))
    assert "two-per-hole" in (results / "report.html").read_text(encoding="utf-8")
    papers = "config/papers/**/*.yaml"
    assert len(list(folder.glob(papers))) == len(list(PACKAGE.glob(papers))) > 0
