"""report.html and claims.csv, read as text and used in a browser."""

import csv
import html
import json
import re
from urllib.parse import unquote

import pytest
from browser import chromium, eventually, firefox
from made_up_runs import SWEPT, race, run, write_experiment
from made_up_studies import redescribe, verified, write_study

from cardlab.analysis.experiment import analyse
from cardlab.analysis.report import embedding, sections
from cardlab.analysis.report.page import write_lone_report, write_report
from cardlab.analysis.scores.records import load
from cardlab.formula.errors import InputError

MARKUP = "<script>document.title='x'</script>&amp;"
TIMES = {"slow": 9.5, "fast": 0.25, MARKUP: 2, "stuck": "timeout", "b": 3, "c": 4}
# The race dropped the slower ones, whose scores then carry a mark. As text, 9 would sort after 12.
RACED = {
    "bdd": (10, 32),
    "totalizer": (40, 8),
    "adder": (20, 32),
    "card3": (12, 16),
    "sort3": (30, 8),
}
MANY = [f"encoding-{number}" for number in range(30)]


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
        "encoding_summaries": {"card3": "A cardinality network."},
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
    checks[0]["counterexample"] = "auxiliary 5 stays open"
    raced = [*race(RACED), *race(RACED, "cadical")]
    wide = [run(label, name, 1 + at) for at, label in enumerate(MANY) for name in "ij"]
    wide[1]["cpu_seconds"] = 0.5
    wide[-1]["cpu_seconds"] = 0.25
    chosen = {"tables": "ranking", "figures": ["time", "clauses"], "best": 2}
    times = {("bdd", 18): 0.5, ("bdd", 27): 0.0218, ("pb-bdd", 18): 18, ("pb-bdd", 27): 27.1}
    sized = [
        run(label, holes, time, holes=holes, capacity=1, seed=0, cpu_limit=2 * holes)
        for (label, holes), time in times.items()
    ]
    sized += [own | {"solver": "cadical"} for own in sized]
    tables = {"tables": ["by-size", "median", "ranking"], "figures": "cactus"}
    report(
        results,
        write_experiment(results / "Zoë+1", runs, tables="time", figures=["forest", "cactus"]),
        write_experiment(results / "failed", failed, figures="none"),
        write_study(results / "checks", "properties", checks),
        write_experiment(results / "raced", raced, **SWEPT, **chosen),
        write_experiment(results / "wide", wide, tables="suites", figures="none"),
        write_experiment(results / "sized", sized, **SWEPT, **tables),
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
        "<b>fast</b>",
    )
    later = "forest.pdf", "cactus.pdf", 'id="claims"', 'id="configuration"', "Login CPU"
    places = [page.index(part) for part in (*parts, *later, "measured on<dd>Some CPU")]
    assert places == sorted(places)


def test_the_medians_come_before_the_figures_and_the_other_tables(page):
    places = [page.index(f"sized-{name}") for name in ("median.csv", "cactus.pdf", "by-size.csv")]
    assert places == sorted(places)


def test_the_answers_warn_of_a_rival_that_solves_more(tmp_path):
    runs = [run("quick", i, 0.02 if i else "timeout") for i in range(20)]
    runs += [run("steady", i, 0.06) for i in range(20)]
    page = report(tmp_path, write_experiment(tmp_path / "e", runs, tables="none", figures="none"))
    answers = page.partition('<table class="answers">')[2].partition("</table>")[0]
    assert "<b>quick</b>" in answers and "steady solved more runs" in answers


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
    monkeypatch.setattr(sections, "_MOST_ROWS", 2)
    monkeypatch.setattr(sections, "_MOST_FAILURES", 1)
    monkeypatch.setattr(embedding, "_PICTURE_BYTES", 1)
    runs = [run("a", "i", 1), run("b", "i", "error"), run("c", "i", "error")]
    folder = write_experiment(tmp_path / "e", runs, tables="time", figures=["heatmap", "cactus"])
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
    assert "Use first one with minisat" in earlier
    links = [unquote(link) for link in re.findall(r'href="([^"]*)', earlier)]
    assert links == ["./first one/", "./first one/runs.csv", "./first one/tables/ranking.csv"]


def test_a_file_of_runs_gets_a_report_that_needs_no_workflow(tmp_path):
    runs = [run("a", "i", 1), run("b", "i", 2)]
    write_experiment(tmp_path, runs, tables="ranking", figures="cactus")
    analyse(redescribe(tmp_path, limits={}, solvers={}))
    experiment = load(tmp_path)
    for name in "runs.csv", "experiment.json":
        (tmp_path / name).unlink()
    write_lone_report(experiment)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    links = [unquote(link) for link in re.findall(r'<a href="([^"]*)', page)]
    assert f'"./figures/cactus.pdf" download="{tmp_path.name}-cactus.pdf" data-gzip' in page
    for link in links:
        assert f'id="{link[1:]}"' in page if link[0] == "#" else (tmp_path / link).is_file()


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match="run.json"):
        write_report(tmp_path)


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as browser:
        yield browser


@pytest.fixture(scope="module")
def url(results, tmp_path_factory):
    """A copy without the files beside it, as when the page is sent by mail."""
    alone = tmp_path_factory.mktemp("alone") / "report.html"
    alone.write_bytes((results / "report.html").read_bytes())
    return alone.as_uri()


@pytest.fixture
def browser(started, url):
    started.open(f"{url}#experiment-raced")
    return started


def column(browser, experiment, heading):
    table = f'[id="experiment-{experiment}"] table'
    place = browser.each(f"{table} th").index(heading)
    return browser.each(f"{table} td:nth-child({place + 1})")


def test_the_first_screen_has_the_failures_and_every_answer(started, url):
    started.open(url)
    assert started.value("document.title") == "cardlab report"
    assert started.each("#failures h2") == ["2 wrong answers", "1 error"]
    assert started.each(".answers th > a:first-child") == [
        "Zoë+1",
        "failed",
        "raced",
        "wide",
        "sized",
        "checks",
    ]
    assert started.each(".answers b")[:3] == ["fast", "bdd", "bdd"]
    assert started.each('.answers [data-heading="Time limit"]')[0] == "10 s"
    assert started.each('.answers [data-heading="Size"]')[2] == "holes 9"
    assert started.each(".answers", "e.getBoundingClientRect().bottom")[0] < 900


def test_a_raced_ranking_sorts_by_its_numbers_whatever_marks_they_carry(browser):
    browser.type("#experiment-raced input[type=search]", "minisat")
    for descending in False, True:
        browser.click("#experiment-raced th", "PAR-2")
        texts = column(browser, "raced", "PAR-2 (s)")
        scores = [float(text.rstrip("‡")) for text in texts]
        assert scores == sorted(scores, reverse=descending)
        assert any("‡" in text for text in texts) and len(texts) >= len(RACED)
    cells = ["1,204", "3/5", "0.4†", "12‡", "14 (3.1 s)", "2.5e+20", "TO 2/5", "3-way", "2.5x"]
    numbers = [1204, 3, 0.4, 12, 14, 2.5e20, None, None, None]
    assert browser.value(f"{json.dumps(cells)}.map(numberIn)") == numbers
    assert browser.value("numberIn('<0.0001') < 0.0001 && numberIn('∞') > 1e300")


def test_cells_without_a_number_sort_last_either_way(browser):
    by_time, heading = ["fast", MARKUP, "b", "c", "slow"], ".experiment th:last-child"
    for order in by_time, by_time[::-1]:
        browser.click(heading)
        assert column(browser, "Zoë+1", "encoding") == [*order, "stuck"]


def test_a_filter_takes_several_names(browser):
    for words, rows in (
        ("card3, ADDER", ["adder", "card3"] * 2),
        ("adder cadical card3", ["adder", "card3"]),
        ("nothing", []),
        ("sort nothing", ["sort3"] * 2),
    ):
        browser.type("#experiment-raced input[type=search]", words)
        assert sorted(column(browser, "raced", "encoding")) == sorted(rows)
    assert browser.each("#experiment-raced output")[0].endswith("not found: nothing")


def test_a_filter_reads_headings_numbers_and_names_of_several_words(started, url):
    started.open(f"{url}#experiment-sized")
    started.click("button", "Open all")

    def filtered(place, query):
        table = f"#experiment-sized > details:nth-of-type({place})"
        started.type(f"{table} input", query)
        cells = "[...e.cells].filter((c) => !c.hidden).map((c) => c.textContent.trim())"
        return started.each(f"{table} tr", cells)

    median, by_size, ranking = 1, 2, 3
    for query in "holes 18 cadical bdd", "bdd 18 cadical", "cadical, bdd, holes=18":
        assert filtered(median, query) == [
            ["solver", "encoding", "holes 18"],
            ["cadical", "limit (s)", "36"],
            ["cadical", "bdd", "0.500"],
        ]
    for query, rows in (
        ("size 18 minisat", [["18", "bdd"], ["18", "pb-bdd"]]),
        ("bdd 27", [["27", "bdd"]] * 2),
        ("size 2", []),
        ("pb- size 27 18 minisat", [["18", "pb-bdd"], ["27", "pb-bdd"]]),
    ):
        assert [row[1:3] for row in filtered(by_size, query)[1:]] == rows
    assert [row[1] for row in filtered(ranking, "Virtual best")[1:]] == ["virtual best"] * 2


def test_the_blocks_of_a_wide_table_sort_together(browser):
    browser.click("#experiment-wide summary")
    browser.click("#experiment-wide th", MANY[-1])
    suites = browser.each("#experiment-wide td.name")
    assert len(suites) > 2 and suites == ["j", "i"] * (len(suites) // 2)
    assert [name for name in browser.each("#experiment-wide th") if name in MANY] == MANY


def test_the_reader_chooses_the_curves_of_all_figures_of_an_experiment(browser):
    def colours():
        lines = '#experiment-raced g.curve[data-label="adder"] > path'
        return browser.each(lines, "getComputedStyle(e).stroke")

    grey = ["rgb(196, 196, 196)"] * 3  # two panels of time, and one of clauses
    assert not browser.each(".unsaved")
    assert colours() == grey and "adder" not in browser.each("#experiment-raced .legend label")
    browser.click("#experiment-raced button", "Choose from 5")
    browser.click("#experiment-raced .legend label", "adder")
    assert colours() == ["rgb(0, 158, 115)"] * 3  # the third colour, for the third encoding
    assert browser.each("#experiment-raced .legend label").count("adder") == 2
    assert browser.each(".unsaved code")[0] == 'show: ["adder", "bdd", "card3", "totalizer"]'
    browser.click("#experiment-raced .legend label", "adder")
    assert colours() == grey and not browser.each(".unsaved")


def test_the_keyboard_goes_from_the_button_into_the_list_of_curves(browser):
    browser.value("document.querySelector('#experiment-raced [data-curves=list]').focus()")
    browser.press("Enter", 13)
    first = browser.value("document.activeElement.value")
    browser.press("Tab", 9)
    assert [first, browser.value("document.activeElement.value")] == ["adder", "bdd"]


def test_back_returns_from_the_evidence_to_its_claim(started, url):
    started.open(url)
    started.click("nav a", "Claims")
    link = "#claim-sequential-ac-plus a"
    started.value(f"document.querySelector('{link}').scrollIntoView({{block: 'center'}})")
    before = started.each(link, "e.getBoundingClientRect().top")
    started.click(link, "checks")
    started.value("history.back()")
    started.until("location.hash === '#claims'")
    assert started.each(link, "e.getBoundingClientRect().top") == pytest.approx(before, abs=2)


def test_a_link_to_an_experiment_opens_it_after_a_reload(started, url):
    started.open(url)
    started.click(".answers a", "checks")
    started.reload()
    assert "experiment-checks" in started.each(".experiment[open]", "e.id")
    assert 0 <= started.each("#experiment-checks", "e.getBoundingClientRect().top")[0] < 450


@pytest.mark.parametrize(
    ("links", "text", "file"),
    [
        ("#experiment-raced a", "TEX", "raced/tables/ranking.tex"),
        ("figure a", "PNG", "Zoë+1/figures/forest.png"),
    ],
)
def test_a_download_carries_the_name_of_its_experiment(
    browser, results, tmp_path, links, text, file
):
    saved, (experiment, _, name) = browser.download(links, text, tmp_path), file.split("/")
    assert saved.name == f"{experiment}-{name}"
    assert saved.read_bytes() == (results / file).read_bytes()


def test_firefox_saves_the_same_files(results, url, tmp_path):
    saved = tmp_path / "saved"
    saved.mkdir()
    with firefox(tmp_path, saved) as send:
        send("Navigate", url=f"{url}#experiment-raced")
        for file in (
            "raced/tables/ranking.tex",
            "raced/figures/time.pdf",
            "Zoë+1/figures/forest.png",
        ):
            experiment, _, name = file.split("/")
            link = send(
                "FindElement", using="css selector", value=f'[download="{experiment}-{name}"]'
            )
            send("ElementClick", id=next(iter(link["value"].values())))
            own = saved / f"{experiment}-{name}"
            eventually(lambda own=own: own.is_file() and own.stat().st_size)
            assert own.read_bytes() == (results / file).read_bytes()


def test_claims_show_their_evidence_and_only_the_chosen_verdicts(browser):
    claim = "#claim-sequential-ac-plus"
    assert "not AC+ (counterexample: auxiliary 5 stays open)" in browser.each(claim)[0]
    browser.click(f"{claim} a", "checks")
    assert "experiment-checks" in browser.each(".experiment[open]", "e.id")
    for verdict in "holds", "inconclusive":
        browser.click(f'input[data-verdict="{verdict}"]')
    assert set(browser.each(".claim .tag")) == {"does not hold"}
    assert browser.each("#claims h3") == ["Frisch and Giannaros 2010"]


def test_names_and_terms_are_explained_where_they_appear(browser):
    for place, word, meaning in (
        ("td", "card3", "A cardinality network."),
        (".claim", "AC+", "unit"),
    ):
        browser.click(f"{place} abbr", word)
        assert meaning in browser.each("#explanation")[0]


@pytest.mark.parametrize(("width", "media"), [(1440, ""), (1024, ""), (718, "print")])
def test_no_column_is_cut_off_on_a_desktop_or_in_print(started, url, width, media):
    started.open(url, width, media=media)
    started.value("document.querySelectorAll('details').forEach((each) => (each.open = true))")
    excess = started.each("html, .scroll", "e.scrollWidth - e.clientWidth")
    assert len(excess) > 10 and max(excess) == 0


def test_on_a_phone_only_tables_scroll_and_their_names_stay_in_view(started, url):
    started.open(url, width=375)
    started.click("button", "Open all")
    assert started.value("document.documentElement.scrollWidth") == 375
    assert "factor" in started.until(
        "document.querySelector('#experiment-raced .cue:not([hidden])')?.textContent"
    )
    assert started.each("#experiment-raced .scroll", "(e.scrollLeft = 999, e.scrollLeft)")[0] > 100
    edges = started.each("#experiment-raced td.name", "e.getBoundingClientRect().left")
    assert edges and all(0 <= edge < 30 for edge in edges)


def test_a_legend_breaks_no_word(started, url):
    started.open(f"{url}#experiment-raced", width=320)
    started.value(
        "document.querySelector('#experiment-raced :checked').parentNode.append('arcconsistent')"
    )
    heights = started.each("#experiment-raced .legend label", "e.offsetHeight")
    assert len(set(heights)) == 1
