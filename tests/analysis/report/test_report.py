"""report.html and claims.csv, read as text and used in a browser."""

import csv
import html
import json
import os
import re
import shutil
import subprocess
from urllib.parse import unquote

import pytest
from made_up_runs import run, write_experiment
from made_up_studies import verified, write_study

from cardlab.analysis.experiment import analyse
from cardlab.analysis.report import sections as report_sections
from cardlab.analysis.report.page import write_report
from cardlab.formula.errors import InputError

MARKUP = "<script>document.title='x'</script>&amp;"
TIMES = {"slow": 9.5, "fast": 0.25, MARKUP: 2, "stuck": "timeout", "b": 3, "c": 4}


def report(results, *folders):
    for folder in folders:
        analyse(folder)
    machine = {"cpu_model": "Login CPU", "cores": 2, "memory_gb": 8, "system": "S", "python": "3"}
    description = {
        "experiments": [folder.name for folder in folders],
        "configuration": f"label: {MARKUP}",
        "configuration_file": "lab.yaml",
        "scale": 0.5,
        "cardlab_version": "0",
        "machine": machine,
    }
    (results / "run.json").write_text(json.dumps(description))
    write_report(results)
    return (results / "report.html").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    results = tmp_path_factory.mktemp("results")
    runs = [run(e, "i", time, repetition=r) for e, time in TIMES.items() for r in range(12)]
    failed = [run("a", "i", "error", detail="crashed"), run("b", "i", "wrong", detail=MARKUP)]
    checks = [verified("sequential", 1, 3), verified("broken", 1, 0, counterexample="x1, x2")]
    report(
        results,
        write_experiment(results / "Zoë+1", runs, tables="time", figures=["forest", "cactus"]),
        write_experiment(results / "failed", failed, figures="none"),
        write_study(results / "checks", "properties", checks),
    )
    return results


@pytest.fixture(scope="module")
def page(results):
    return (results / "report.html").read_text(encoding="utf-8")


def test_wrong_answers_come_first_then_errors_then_the_answer(page):
    parts = (
        "2 wrong answers",
        "x1, x2",
        "1 error<",
        "crashed",
        "scaled down",
        "use fast: 8.0 times faster",
    )
    later = "forest.pdf", 'id="claims"', "cactus.pdf", 'id="configuration"', "Login CPU"
    places = [page.index(part) for part in (*parts, *later, "measured on<dd>Some CPU")]
    assert places == sorted(places)


def test_names_stay_text(page):
    assert page.count("<script>") == 1
    assert MARKUP in html.unescape(page)


def test_the_page_loads_nothing_and_its_links_lead_somewhere(results, page):
    assert all(source.startswith("data:") for source in re.findall(r'src="([^"]*)', page))
    links = [unquote(link) for link in re.findall(r'<a href="([^"]*)', page)]
    assert "./Zoë+1/figures/cactus.pdf" in links
    for link in links:
        assert f'id="{link[1:]}"' in page if link[0] == "#" else (results / link).is_file()


def test_claims_csv_holds_the_verdicts(results):
    with (results / "claims.csv").open(encoding="utf-8", newline="") as file:
        verdicts = {row["claim"]: row["verdict"] for row in csv.DictReader(file)}
    assert verdicts["sequential-propagates"] == "holds"
    assert verdicts["sequential-ac-plus"] == "does not hold"
    assert verdicts["bdd-wins-tomography"] == "not run"


def test_what_does_not_fit_is_left_out_and_said_so(tmp_path, monkeypatch):
    for name, limit in ("_MOST_ROWS", 2), ("_MOST_FAILURES", 1), ("_PICTURE_BYTES", 1):
        monkeypatch.setattr(report_sections, name, limit)
    runs = [run("a", "i", 1), run("b", "i", "error"), run("c", "i", "error")]
    folder = write_experiment(tmp_path / "e", runs, tables="time", figures=["cactus", "heatmap"])
    page = report(tmp_path, folder)
    assert page.count("<img") == page.count("Left out, to keep this page small") == 1
    assert "2 of 3 rows are on this page" in page
    assert "2 errors" in page and "Listed here: 1" in page


def test_experiments_of_other_configurations_are_linked(tmp_path):
    first, second = (
        write_experiment(tmp_path / name, [run(name, "i", 1)], tables="ranking", figures="none")
        for name in ("first one", "second")
    )
    assert 'id="earlier"' not in report(tmp_path, first, second)
    earlier = report(tmp_path, second).partition('id="earlier"')[2].partition("</section>")[0]
    assert "first one solved 1 of 1 run" in earlier
    links = [unquote(link) for link in re.findall(r'href="([^"]*)', earlier)]
    assert links == ["./first one/", "./first one/runs.csv", "./first one/tables/ranking.csv"]


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match="run.json"):
        write_report(tmp_path)


FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-sync --dump-dom
    --disable-background-networking --disable-component-update --window-size=500,800"""
USE_THE_CONTROLS = """<script>
const seen = { title: document.title };
const visible = (selector) => all(selector).filter((each) => each.checkVisibility());
const names = () => visible(".experiment[open] td:nth-child(2)").map((td) => td.textContent);
const heading = all(".experiment:first-of-type th button").at(-1);
heading.click();
seen.ascending = names();
heading.click();
seen.descending = names();
const filter = document.querySelector(".experiment input");
filter.value = "MINISAT sl";
filter.dispatchEvent(new Event("input", { bubbles: true }));
seen.filtered = [names(), filter.nextElementSibling.value];
const claims = () => visible(".claim").map((claim) => claim.id);
seen.claims = [claims()];
document.querySelector('input[data-verdict="holds"]').click();
seen.claims.push(claims());
document.querySelector('[data-open="false"]').click();
all("#answer h3 a")[0].click();
seen.opened = all(".experiment[open]").map((each) => each.id);
document.querySelector('[data-open="true"]').click();
seen.overflow = document.documentElement.scrollWidth - document.documentElement.clientWidth;
const cells = ["1,204", "<0.0001", "3/5", "0.4†", "14 (3.1 s)", "2.5e+20", "TO 2/5", "3-way"];
seen.numbers = cells.map(numberIn);
document.body.textContent = JSON.stringify(seen);
</script>"""


def test_the_controls_work_in_a_narrow_browser(page, tmp_path):
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not installed")
    driven = tmp_path / "driven.html"
    driven.write_text(page.replace("</body>", USE_THE_CONTROLS + "</body>"), encoding="utf-8")
    flags = FLAGS.split() + ["--no-sandbox"] * (os.geteuid() == 0)
    command = [chromium, *flags, f"--user-data-dir={tmp_path / 'profile'}", driven.as_uri()]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120).stdout
    seen = json.loads(html.unescape(dom.partition("<body>")[2].partition("</body>")[0]))

    by_time = ["fast", MARKUP, "b", "c", "slow"]
    assert seen["title"] == "cardlab report"
    assert seen["ascending"] == [*by_time, "stuck"]
    assert seen["descending"] == [*reversed(by_time), "stuck"]
    assert seen["filtered"] == [["slow"], "1 of 6 rows"]
    before, after = map(set, seen["claims"])
    assert before - after == {"claim-sequential-propagates"}
    assert "claim-bdd-wins-tomography" not in before
    assert seen["opened"] == ["experiment-Zoë+1"]
    assert seen["overflow"] == 0
    assert seen["numbers"] == [1204, 0.00005, 3, 0.4, 14, 2.5e20, None, None]
