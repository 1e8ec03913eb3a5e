"""Figures and LaTeX must be fit to print as they come."""

import csv
import itertools
import shutil
import subprocess

import numpy as np
import pytest
from made_up_runs import LIMIT, SWEPT, race, run, sweep, write_experiment
from made_up_studies import size, write_study
from pydantic import ValidationError

from cardlab.analysis.experiment import analyse
from cardlab.analysis.options import FIGURES, Options
from cardlab.analysis.text import seconds
from cardlab.encoders.catalogue import CATALOGUE
from cardlab.formula.errors import InputError

ODD_NAMES = [
    r"50% & $x_1^2$ #{a}",
    r"\textbf{open ~",
    "[3pt]*",
    "(a)--b",
    "_hidden",
    "=1+1",
    "<b>a|b</b>",
    'Zoë\'s "编码" `x`',
    "two\nlines",
    "long" * 20,
]
MANY = [*CATALOGUE]
SOLVERS = ["minisat", "cadical"]
RACED = {label: (1 + at / 3, 64 >> min(at // 2, 3)) for at, label in enumerate(MANY[:12])}


def with_propagation(runs):
    return [own | {"propagate_seconds": 1e-5 * own["holes"] ** 2} for own in runs]


CASES = {
    "many": (lambda: sweep(MANY, [*SOLVERS, "glucose"], range(5, 12), seeds=2), {}),
    "column": (
        lambda: with_propagation(sweep(MANY, SOLVERS, [100, 10_000, 1_000_000])),
        {"width": "3.3in", "font_size": 8, "figures": "all"},
    ),
    "long labels": (lambda: sweep(MANY[:2], SOLVERS, [250_000, 500_000, 750_000]), {}),
    "odd names": (lambda: sweep(ODD_NAMES, ODD_NAMES[:2], [5, 6], repetitions=2), {"best": "all"}),
    "many solvers": (
        lambda: sweep(MANY[:3], [f"syntactic + solver {i}" for i in range(7)], [5, 6]),
        {"width": "8.5cm", "figures": ["heatmap", "cactus"]},
    ),
    "all timeouts": (
        lambda: [own | {"status": "timeout"} for own in sweep(MANY[:3], SOLVERS, [5, 6])],
        {},
    ),
    "swept": (
        lambda: sweep([f"commander({size})" for size in range(70)], SOLVERS[:1], [5]),
        {"figures": ["forest", "cactus", "heatmap"]},
    ),
    "raced": (lambda: [*race(RACED), *race(RACED, "cadical", holes=10)], {}),
    "crashed": (
        lambda: [
            own | {"status": "error"} if "cadical" in own.values() or own["holes"] == 6 else own
            for own in sweep(MANY[:3], SOLVERS, [5, 6, 7])
        ],
        {},
    ),
    "one run": (lambda: sweep(MANY[:1], SOLVERS[:1], [5]), {}),
}


def lettering(figure):
    texts = [*figure.texts, *(text for legend in figure.legends for text in legend.get_texts())]
    for axes in figure.axes:
        texts += [axes.title, axes.xaxis.label, axes.yaxis.label, *axes.texts]
        for at, axis in enumerate((axes.xaxis, axes.yaxis)):
            low, high = sorted(axis.get_view_interval())
            texts += [t for t in axis.get_ticklabels() if low <= t.get_position()[at] <= high]
    texts = [text for text in texts if text.get_text() and text.get_visible()]
    return [(text.get_text(), text.get_window_extent()) for text in texts]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", CASES)
def test_no_text_is_cut_off_or_runs_into_other_text(tmp_path, drawn, case):
    runs, options = CASES[case]
    analyse(write_experiment(tmp_path, list(runs()), **SWEPT, tables=[], **options))
    assert "cactus" in drawn and (case != "column" or set(drawn) >= set(FIGURES))
    for name, figure in drawn.items():
        assert figure.get_figwidth() == Options(**options).width
        assert figure.get_figheight() <= 8, name
        texts = [(text, box.padded(-1)) for text, box in lettering(figure)]
        for text, box in texts:
            assert all(figure.bbox.contains(*corner) for corner in box.corners()), (name, text)
        for (one, box), (other, second) in itertools.combinations(texts, 2):
            assert not box.overlaps(second), (name, one, other)


def test_a_point_says_how_many_runs_were_solved_and_is_in_the_band_if_none(tmp_path, drawn):
    outcomes = {(5, 0): 1.0, (5, 1): 3.0, (6, 0): 4.0, (6, 1): "timeout", (7, 0): "timeout"}
    runs = [run("a", key, own, holes=key[0], seed=key[1]) for key, own in outcomes.items()]
    analyse(write_experiment(tmp_path, runs, **SWEPT, tables=[], figures=["time", "cactus"]))
    (axes,) = drawn["time"].axes
    marked = [line.get_xydata() for line in axes.lines if line.get_marker() != "None"]
    points = {x: y for x, y in np.concatenate(marked) if np.isfinite(y)}
    assert points[5] == 2 and points[6] == (4 + LIMIT) / 2 and points[7] > LIMIT
    assert [text.get_text() for text in axes.texts] == ["1/2"]
    assert axes.get_yticklabels()[-1].get_text() == "timeout"
    assert axes.get_yticks()[-1] == pytest.approx(points[7])
    (curve,) = [line for line in drawn["cactus"].axes[0].lines if line.get_marker() != "None"]
    assert curve.get_xydata().tolist() == [[1, 1], [2, 3], [3, 4]]


def test_crowded_figures_name_the_best_that_differ(tmp_path, drawn):
    runs = [run(name, 1, time) for name, time in zip("abcd", [4.0, 1.0, 3.0, 2.0], strict=True)]
    runs.append(runs[1] | {"encoding": "twin of b"})
    analyse(write_experiment(tmp_path, runs, tables=[], figures="cactus", best=2, remarks=False))
    named = [text.get_text() for text in drawn["cactus"].legends[0].get_texts()]
    assert named == ["b", "d", "3 others", "virtual best"]
    assert not drawn["cactus"].texts


def test_a_figure_too_tall_for_a_page_is_split_and_loses_no_solver(tmp_path, drawn):
    solvers = [f"solver {number}" for number in range(17)]
    runs = list(sweep(MANY[:3], solvers, [5, 6]))
    index = analyse(write_experiment(tmp_path, runs, **SWEPT, tables=[], figures="time"))
    assert [entry.name for entry in index.figures] == ["time", "time-part-2"] == list(drawn)
    assert index.figures[1].title.endswith("(part 2 of 2)")
    panels = [axes for page in drawn.values() for axes in page.axes]
    assert [axes.get_title() for axes in panels] == solvers
    assert len({axes.get_ylim() for axes in panels}) == 1
    for page in drawn.values():
        assert page.get_figheight() <= 8
        assert [text.get_text() for text in page.legends[0].get_texts()] == MANY[:3]


def test_curves_of_a_race_share_their_runs_and_pass_over_sizes_not_tried(tmp_path, drawn):
    speeds = {"a": (1, 32), "b": (2, 8)}
    runs = [*race(speeds), *race(speeds, "cadical", holes=10)]
    analyse(write_experiment(tmp_path, runs, **SWEPT, tables=[], figures=["cactus", "time"]))
    cactus, time = (
        [line.get_xdata().tolist() for line in drawn[name].axes[0].lines]
        for name in ("cactus", "time")
    )
    assert cactus == [[*range(1, 9)]] * 3  # with the virtual best
    assert time == [[5, 7, 9]] * 2


def test_a_curve_above_the_plot_is_named_as_such_and_not_as_grey(tmp_path, drawn):
    clauses = {"a": 2, "b": 3, "c": 3.5, "d": 4, "huge": 1e6}
    rows = [size(e, n, 2, n * each) for e, each in clauses.items() for n in (100, 1000)]
    rows[4]["clauses"] = 250
    outputs = analyse(write_study(tmp_path, "sizes", rows, analysis={"best": 2}))
    legend = [text.get_text() for text in drawn[outputs.figures[0].name].legends[0].get_texts()]
    assert legend[:3] == ["a", "b", "1 other"]
    assert "Above the plot: d, huge." in outputs.figures[0].note


def test_files_repeat_exactly_and_embed_no_type_3_font(tmp_path):
    runs = list(sweep(ODD_NAMES, SOLVERS[:1], [5, 6]))
    written = []
    for folder in tmp_path / "first", tmp_path / "second":
        analyse(write_experiment(folder, runs, **SWEPT, tables=[], figures="time"))
        written.append({path.name: path.read_bytes() for path in (folder / "figures").iterdir()})
    assert written[0] == written[1]
    assert written[0]["time.png"].startswith(b"\x89PNG")
    assert b"/FontFile2" in written[0]["time.pdf"] and b"/Type3" not in written[0]["time.pdf"]


def test_names_stay_text_in_csv_and_markdown(tmp_path):
    analyse(write_experiment(tmp_path, [run(name, 1, 1.0) for name in ODD_NAMES], figures=[]))
    with (tmp_path / "tables" / "time.csv").open(encoding="utf-8", newline="") as file:
        names = [row["encoding"] for row in csv.DictReader(file)]
    assert names == [name.replace("=1", "'=1") for name in ODD_NAMES]
    markdown = (tmp_path / "tables" / "time.md").read_text(encoding="utf-8")
    lines = [line for line in markdown.splitlines() if line.startswith("|")]
    assert [line.replace(r"\|", "").count("|") for line in lines] == [4] * (2 + len(ODD_NAMES))
    assert "<b>" not in markdown


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_every_table_compiles_and_fits_the_page(tmp_path):
    odd = list(sweep(ODD_NAMES, ODD_NAMES[:4], [5, 6], repetitions=2, capacities=ODD_NAMES[:2]))
    odd[0] |= {"status": "error", "detail": "a long cause, " * 30 + " ".join(ODD_NAMES)}
    experiments = {"odd": odd, "many": list(sweep(MANY, SOLVERS, range(5, 21)))}
    for name, runs in experiments.items():
        analyse(write_experiment(tmp_path / name, runs, **SWEPT, figures=[], tables="all"))
    files = sorted(path.relative_to(tmp_path) for path in tmp_path.glob("*/tables/*.tex"))
    body = "".join(rf"\input{{{file}}}\clearpage" + "\n" for file in files)
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs,graphicx}\setlength{\textwidth}{6.3in}"
        rf"\begin{{document}}{body}\end{{document}}"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120)
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log[-2000:]
    assert "Float too large" not in log and "Overfull" not in log
    assert "pk>" not in log.replace("\n", ""), "a bitmap font is embedded"
    speedup = (tmp_path / "many" / "tables" / "speedup.tex").read_text()
    headers = speedup.count(r"\multicolumn{5}{c}{faster} & \multicolumn{5}{c}{slower}")
    assert headers == speedup.count(r"\begin{table}") >= len(SOLVERS)
    ranking = (tmp_path / "many" / "tables" / "ranking.tex").read_text()
    assert r"\toprule" in ranking and ranking.count(r"\textbf") == len(SOLVERS)


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (1e-5, "<0.0001"), (0.00123, "0.0012"), (0.9996, "1.00"), (1234.5, "1,234")],
)
def test_seconds_have_three_digits(value, text):
    assert seconds(value) == text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"figures": "cactos"}, "did you mean 'cactus'"),
        ({"width": "wide"}, "such as 3.3in"),
        ({"width": 240}, "2 to 20 inches"),
        ({"best": 0}, "from 1"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises((ValidationError, InputError), match=message):
        Options(**options)
