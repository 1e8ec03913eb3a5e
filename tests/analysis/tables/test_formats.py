"""Tables as CSV, Markdown and LaTeX must be fit to use as they come."""

import re
import shutil
import subprocess

import pytest
from made_up_analysis import Analysed
from made_up_runs import ODD_NAMES, SWEPT, run, sweep
from pydantic import ValidationError

from cardlab.analysis.options import Options
from cardlab.encoders.catalogue import CATALOGUE

SOLVERS = ["minisat", "cadical"]
FIVE = ["smallest-propagating", "block-counter(block=2)", "k-totalizer", "bdd", "card3"]
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


def compiled(folder, preamble, body):
    (folder / "paper.tex").write_text(
        rf"\documentclass{{article}}{preamble}\begin{{document}}{body}\end{{document}}"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, timeout=120)
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log[-2000:]
    return log


def latex_of(result):
    return {name: (result.folder / "tables" / f"{name}.tex").read_text() for name in result.tables}


def in_folders(labels, solvers=SOLVERS):
    runs = sweep(labels, solvers, range(5, 13), seeds=2)
    return [own | {"group": f"folder-{own['holes'] % 3}", "encode_seconds": 0.1} for own in runs]


def test_names_stay_text_in_csv_and_markdown(tmp_path):
    result = Analysed(tmp_path, [run(name, 1, 1.0) for name in ODD_NAMES], tables="time")
    names = [row["encoding"] for row in result.csv("time")]
    assert names == [name.replace("=1", "'=1") for name in ODD_NAMES]
    markdown = (tmp_path / "tables" / "time.md").read_text(encoding="utf-8")
    lines = [line for line in markdown.splitlines() if line.startswith("|")]
    assert [line.replace(r"\|", "").count("|") for line in lines] == [4] * (2 + len(ODD_NAMES))
    assert "<b>" not in markdown


@needs_latex
def test_every_table_compiles_and_fits_the_page(tmp_path):
    odd = list(sweep(ODD_NAMES, ODD_NAMES[:2], [5, 6], repetitions=2, capacities=ODD_NAMES[:2]))
    odd[0] |= {"status": "error", "detail": "a long cause, " * 30 + " ".join(ODD_NAMES)}
    experiments = {"odd": odd, "many": list(sweep(list(CATALOGUE), SOLVERS, range(5, 21)))}
    odd, many = (
        latex_of(Analysed(tmp_path / name, runs, **SWEPT, tables="all"))
        for name, runs in experiments.items()
    )
    preamble = r"\usepackage{booktabs,graphicx}\setlength{\textwidth}{6.3in}"
    log = compiled(tmp_path, preamble, "\\clearpage\n".join([*odd.values(), *many.values()]))
    assert "Float too large" not in log and "Overfull" not in log
    assert "pk>" not in log.replace("\n", ""), "a bitmap font is embedded"
    assert many["ranking"].count(r"\textbf") == len(SOLVERS)


@needs_latex
def test_a_bare_tabular_goes_into_the_authors_float_and_needs_only_booktabs(tmp_path):
    options = {"latex": "tabular", "width": "3.3in", "tables": "all"}
    texts = latex_of(Analysed(tmp_path, in_folders(ODD_NAMES), **SWEPT, **options))
    for text in texts.values():
        code = re.sub(r"(?m)^%.*\n", "", text)
        assert code.startswith(r"\begin{tabular}") and code.count(r"\toprule") == 1
        assert not re.search(r"\\(caption|label|resizebox|begin\{table\})", code)
    body = "".join(
        rf"\begin{{table}}\caption{{Mine}}\input{{tables/{name}}}\end{{table}}" for name in texts
    )
    compiled(tmp_path, r"\usepackage{booktabs}", body)


@needs_latex
@pytest.mark.parametrize(("labels", "tables"), [(FIVE[2:], "all"), (FIVE, "ranking")])
def test_few_encodings_make_one_legible_table_in_a_column(tmp_path, labels, tables):
    options = {"width": "3.3in", "tables": tables, "remarks": False}
    result = Analysed(tmp_path / "my_run", in_folders(labels, SOLVERS[:1]), **SWEPT, **options)
    texts = latex_of(result)
    for name, text in texts.items():
        assert text.count(r"\begin{table}") == 1 and rf"\label{{tab:my_run:{name}}}" in text, name
        assert re.search(r"\\caption\{.*my\\_run\}", text) and r"\parbox" not in text
    measuring = r"\renewcommand{\resizebox}[3]{\sbox0{#3}\typeout{natural=\the\wd0}}"
    log = compiled(tmp_path, r"\usepackage{booktabs,graphicx}" + measuring, "".join(texts.values()))
    for name, points in zip(texts, re.findall(r"natural=([\d.]+)pt", log), strict=True):
        assert 8 * 3.3 * 72.27 / float(points) >= 6.5, name  # the font size after scaling


def test_a_table_is_split_only_between_groups_of_columns(tmp_path):
    labels = [*FIVE, "adder", "sequential"]
    texts = latex_of(Analysed(tmp_path, in_folders(labels), **SWEPT, width="3.3in"))
    for name, spans in (
        ("by-group", dict.fromkeys(labels, 2)),
        ("speedup", {"faster": 5, "slower": 5}),
    ):
        assert texts[name].count(r"\begin{table}") > 1
        found = re.findall(r"\\multicolumn\{(\d+)\}\{c\}\{([^}]+)\}", texts[name])
        assert {(label, int(width)) for width, label in found} == set(spans.items())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tables": "medain"}, "did you mean 'median'"),
        ({"latex": "tabularx"}, "did you mean 'tabular'"),
        ({"width": "wide"}, "such as 3.3in"),
        ({"width": 240}, "2 to 20 inches"),
        ({"best": 0}, "from 1"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ValidationError, match=message):
        Options(**options)


def test_the_ranking_comes_with_a_sentence_for_the_text(tmp_path):
    speeds = {"my_own": 1, "rival": 4}
    runs = [run(e, i, t * (1 + i * t / 200)) for e, t in speeds.items() for i in range(9)]
    Analysed(tmp_path, runs, tables="ranking")
    sentence = (tmp_path / "tables/answer.tex").read_text()
    assert r"my\_own" in sentence and "4.2" in sentence and r"95\%" in sentence
    Analysed(tmp_path, runs, tables="time")
    assert not (tmp_path / "tables/answer.tex").exists()
