"""The keys and figures that fit the output to a paper."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from made_up_runs import SWEPT, run, sweep, write_experiment
from made_up_studies import redescribe, size, write_study

from cardlab.analysis.experiment import analyse
from cardlab.analysis.options import Options, share_colours
from cardlab.analysis.style_file import read_style
from cardlab.encoders.catalogue import CATALOGUE
from cardlab.formula.errors import InputError

MANY = [*CATALOGUE]
SOLVERS = ["minisat"]
FIVE = ["smallest-propagating", "block-counter(block=2)", "k-totalizer", "bdd", "card3"]
LIMITS = {10: 0.5, 20: 2.0, 30: 8.0}


def climbed(folder, **analysis):
    """A race through sizes, each with its own limit. Slower encodings stop sooner."""
    runs = [
        run(label, f"{holes}-{seed}", time if time < limit else "timeout", holes=holes, seed=seed)
        | {"cpu_limit": limit, "round": 1, "capacity": 1, "clauses": holes * (10 + place)}
        for place, label in enumerate(FIVE)
        for holes, limit in list(LIMITS.items())[: 3 - place // 2]
        for seed in range(8 if place else 16)
        for time in [limit * (1 + place) ** 1.5 * (1 + seed % 4) / 30]
    ]
    write_experiment(folder, runs, **SWEPT, **analysis)
    return redescribe(folder, budget=60, races=[{"solver": "minisat", "size": 30}])


def curves(axes):
    return [line for line in axes.lines if line.get_marker() != "None"]


def legend_looks(figure):
    (legend,) = figure.legends
    pairs = zip(legend.get_texts(), legend.get_lines(), strict=True)
    return {text.get_text(): (line.get_color(), line.get_marker()) for text, line in pairs}


def test_an_encoding_has_one_colour_of_its_own_in_all_experiments(tmp_path, drawn):
    experiments = [MANY[::2], MANY[::-3]]
    options = Options(tables=[], figures="time", best="all")
    seen = []
    for labels, own in zip(
        experiments, share_colours([(options, e) for e in experiments]), strict=True
    ):
        runs = sweep(labels, SOLVERS[:1], [5, 6])
        analyse(write_experiment(tmp_path, runs, **SWEPT, **own.model_dump()))
        seen.append(legend_looks(drawn["time"]))
    first, second = seen
    both = first.keys() & second.keys()
    assert len(both) > 4 and all(first[label] == second[label] for label in both)
    assert len({colour for colour, _ in (first | second).values()}) == len(first | second)


def test_show_names_its_encodings_and_highlight_draws_one_on_top(tmp_path, drawn):
    times = {"fast": 1.0, "Mine(b=2)": 4.0, "Mine(b=3)": 5.0, "rival": 3.0, "other": 2.0}
    runs = [run(label, name, time) for label, time in times.items() for name in "ij"]
    options = {"show": "mine", "highlight": "rival", "figures": ["cdf", "forest"], "tables": []}
    analyse(write_experiment(tmp_path, runs, **options))
    named = ["Mine(b=2)", "Mine(b=3)", "rival"]
    assert list(legend_looks(drawn["cdf"])) == [*named, "2 others", "virtual best"]
    lines = curves(drawn["cdf"].axes[0])
    top = max(lines, key=lambda line: line.get_zorder())
    assert top.get_xydata().tolist() == [[3, 1], [3, 2]]
    assert all(top.get_linewidth() > line.get_linewidth() for line in lines if line is not top)
    rows = {t.get_text(): t.get_fontweight() for t in drawn["forest"].axes[0].get_yticklabels()}
    assert rows == dict.fromkeys(["fast", *named], "normal") | {"rival": "bold"}


def test_a_style_file_sets_fonts_widths_and_colours(tmp_path, drawn):
    (tmp_path / "my.mplstyle").write_bytes(
        b"\xef\xbb\xbf# saved on Windows\r\nfont.family : serif\r\nfont.size: 7 # small\r\n"
        b"lines.linewidth: 2.5\r\naxes.prop_cycle: cycler('color', ['aa0000', '00aa00'])\r\n"
        b'grid.color: "#123456"\r\nfigure.figsize: 1, 1\r\n'
    )
    style, runs = read_style("my.mplstyle", [tmp_path]), sweep("abc", SOLVERS, [5, 6])
    analyse(write_experiment(tmp_path, runs, **SWEPT, style=style, figures="time", tables=[]))
    (axes,) = drawn["time"].axes
    colours = [colour for colour, _ in legend_looks(drawn["time"]).values()]
    assert colours[:2] == ["#aa0000", "#00aa00"] and len(set(colours)) == 3
    assert {line.get_linewidth() for line in curves(axes)} == {2.5}
    assert (axes.xaxis.label.get_fontfamily()[0], axes.xaxis.label.get_fontsize()) == ("serif", 7)
    assert axes.get_ygridlines()[0].get_color() == "#123456"
    assert drawn["time"].get_figwidth() == Options().width


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\nlines.linewith: 2", "line 2: unknown matplotlib setting .* 'lines.linewidth'"),
        ("lines.linewidth: thick", "line 1: .*thick"),
        ("serif", "line 1: expected 'key: value'"),
    ],
)
def test_a_mistake_in_a_style_file_is_named_with_its_line(tmp_path, text, message):
    (tmp_path / "s").write_text(text)
    with pytest.raises(InputError, match=message):
        read_style("s", [tmp_path])


def test_a_font_that_is_missing_gets_a_warning(tmp_path, capsys):
    (tmp_path / "s").write_text("font.family: No Such Font")
    read_style("s", [tmp_path])
    assert "fonts are not installed" in capsys.readouterr().err


def test_the_keys_and_an_edited_style_redraw_and_run_no_solver(lab):
    plain = (
        "experiments: {e: {family: pigeonhole, parameters: {holes: 3}, encodings: [bdd, card3]}}"
    )
    styled = plain + "\nanalysis: {show: bdd, highlight: card3, style: s.mplstyle, figures: cdf}"
    plans = [lab.plan(plain)]
    for width in 1, 2:
        Path("s.mplstyle").write_text(f"lines.linewidth: {width}")
        plans.append(lab.plan(styled))
    assert len({tuple(plan.jobs) for plan in plans}) == 1
    assert len({plan.experiments["e"][0] for plan in plans}) == 3
    with pytest.raises(InputError, match="analysis.show: .* did you mean 'bdd'"):
        lab.plan(styled.replace("show: bdd", "show: bd"))


def test_a_race_through_sizes_shows_each_curve_as_far_as_it_went(tmp_path, drawn):
    figures = ["time", "forest", "heatmap", "cactus", "scatter"]
    options = {"figures": figures, "tables": [], "width": "3.3in", "show": FIVE}
    analyse(climbed(tmp_path, **options))
    (axes,) = drawn["time"].axes
    points = [line.get_xydata() for line in curves(axes)]
    assert sorted(len(own) for own in points) == [1, 2, 2, 3, 3]
    leader = min(points, key=lambda own: own[0, 1])
    assert leader[:, 1] == pytest.approx([limit * 2.5 / 30 for limit in LIMITS.values()])
    assert sorted(text.get_text() for text in axes.texts) == ["4/8", "6/8", "6/8"]
    assert axes.patches[-1].get_data().values.tolist() == list(LIMITS.values())
    (axes,) = drawn["forest"].axes
    assert [text.get_text() for text in axes.get_yticklabels()] == FIVE
    assert [text.get_text() for text in axes.texts] == ["30", "30", "20", "20", "10", "holes"]
    assert [text.get_text() for text in drawn["heatmap"].axes[0].texts][-2:] == ["to 20", "to 10"]
    assert drawn["cactus"].axes[0].get_title() == "minisat, holes 10"


def test_the_best_are_those_that_went_furthest_and_keep_their_colours(tmp_path, drawn):
    climbed(tmp_path, figures=["time", "cactus"], tables=[], best=4)
    analyse(redescribe(tmp_path, encodings={label: {"name": label} for label in FIVE[::-1]}))
    time, cactus = (legend_looks(drawn[name]) for name in ("time", "cactus"))
    assert list(time) == [*FIVE[3::-1], "1 other"]
    assert [cactus[label] for label in FIVE[:2]] == [time[label] for label in FIVE[:2]]


def test_a_scatter_names_its_one_rival_in_full_and_has_a_point_for_each_run(tmp_path, drawn):
    outcomes = {FIVE[0]: [1.0, 2.0], FIVE[1]: [3.0, "timeout"], "bdd": [1.0, 1.0]}
    runs = [run(e, "i", t, repetition=r) for e in outcomes for r, t in enumerate(outcomes[e])]
    options = {"baseline": FIVE[0], "show": FIVE[1], "width": "3.3in", "tables": []}
    analyse(write_experiment(tmp_path, runs, figures="scatter", **options))
    (axes,) = drawn["scatter"].axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == (f"{FIVE[0]} (s)", f"{FIVE[1]} (s)")
    (points,) = (line.get_xydata() for line in curves(axes))
    assert points == pytest.approx(np.array([[1, 3], [2, axes.get_yticks()[-1]]]))


def test_a_long_name_beside_a_row_wraps_and_leaves_the_others_alone(tmp_path, drawn):
    labels = ["bdd", FIVE[0], "commander(group_size=3, order=proximity)"]
    runs = [run(label, "i", 1 + place) for place, label in enumerate(labels)]
    analyse(write_experiment(tmp_path, runs, figures="forest", tables=[], width="3.3in"))
    names = drawn["forest"].axes[0].get_yticklabels()
    assert [name.get_text().replace("\n", " ") for name in names] == labels
    assert names[0].get_fontsize() == names[1].get_fontsize() > names[2].get_fontsize()


def test_clauses_per_input_spend_no_height_on_a_distant_bound(tmp_path, drawn):
    rows = [size(e, n, 2, n * each) for e, each in (("a", 5), ("b", 8)) for n in (100, 1000)]
    figure = analyse(write_study(tmp_path, "sizes", rows, analysis={"tables": []})).figures[0]
    assert 4 < drawn[figure.name].axes[0].get_ylim()[0] < 5
    assert "Below the plot: bound n." in figure.note


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_a_ranking_of_five_is_one_legible_table_in_a_column(tmp_path):
    options = {"tables": "ranking", "figures": [], "width": "3.3in", "remarks": False}
    outputs = analyse(climbed(tmp_path / "my_race", **options))
    text = (tmp_path / "my_race/tables/ranking.tex").read_text()
    assert text.count(r"\begin{table}") == 1 and r"\label{tab:my_race:ranking}" in text
    assert re.search(r"\\caption\{.*my\\_race\}", text)
    markdown = (tmp_path / "my_race/tables/ranking.md").read_text()
    assert "twice" in outputs.tables[0].note and "twice" not in text + markdown

    measuring = r"\renewcommand{\resizebox}[3]{\sbox0{#3}\typeout{natural=\the\wd0}}"
    (tmp_path / "t.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs,graphicx}"
        rf"{measuring}\begin{{document}}{text}\end{{document}}"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "t.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120).stdout
    natural_inches = float(re.search(r"natural=([\d.]+)pt", log)[1]) / 72.27
    assert 8 * 3.3 / natural_inches >= 6.5  # points, after scaling to the column
