"""The keys and figures that fit the output to a paper."""

from pathlib import Path

import matplotlib.style
import numpy as np
import pytest
from drawn_figures import curves, legend_looks, row_names
from made_up_runs import SWEPT, run, sweep, write_experiment
from made_up_studies import size, write_study
from matplotlib.font_manager import FontProperties, findfont, get_font
from PIL import Image

from cardlab.analysis.experiment import analyse
from cardlab.analysis.options import Options, share_colours
from cardlab.analysis.style_file import read_style
from cardlab.encoders.catalogue import CATALOGUE
from cardlab.formula.errors import InputError

MANY = [*CATALOGUE]
SOLVERS = ["minisat"]
FIVE = ["smallest-propagating", "block-counter(block=2)", "k-totalizer", "bdd", "card3"]


def test_an_encoding_has_one_colour_of_its_own_in_all_experiments(tmp_path, drawn):
    experiments = [MANY[::2], MANY[::-3]]
    options = Options(tables=[], figures="time", best="all")
    seen = []
    for labels, own in zip(
        experiments, share_colours([(options, e) for e in experiments]), strict=True
    ):
        runs = sweep(labels, SOLVERS[:1], [5, 6])
        analyse(write_experiment(tmp_path, runs, **SWEPT, **own.model_dump()))
        seen.append({label: legend_looks(drawn["time"])[label] for label in labels})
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
    rows = {t.get_text(): t.get_fontweight() for t in row_names(drawn["forest"].axes[0])}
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
    colours = [legend_looks(drawn["time"])[label][0] for label in "abc"]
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


def styled(folder, text, figures, labels=("my_solver<2>", "b")):
    (folder / "s").write_text(text)
    style, runs = read_style("s", [folder]), sweep(labels, SOLVERS, [5, 6, 7])
    analyse(write_experiment(folder, runs, **SWEPT, style=style, figures=figures, tables=[]))


def test_the_style_grayscale_gives_white_pages_without_colour(tmp_path):
    style, runs = read_style("grayscale", []), sweep("abcdef", SOLVERS, [5, 6])
    figures = ["time", "forest", "heatmap"]
    analyse(write_experiment(tmp_path, runs, **SWEPT, style=style, figures=figures, tables=[]))
    for name in figures:
        pixels = np.asarray(Image.open(tmp_path / "figures" / f"{name}.png").convert("RGB"))
        assert pixels[0, 0].tolist() == [255] * 3 and np.ptp(pixels, axis=2).max() == 0


def test_every_style_of_matplotlib_is_read():
    assert read_style("default", []) == {}
    assert all(read_style(name, []) for name in matplotlib.style.available)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", ["font.family: cmr10", "font.family: serif\nfont.serif: cmss10"])
def test_a_font_in_the_encoding_of_tex_draws_each_character_as_itself(tmp_path, drawn, text):
    styled(tmp_path, text, "time")
    name = drawn["time"].legends[0].get_texts()[0]
    fonts = [
        get_font(findfont(FontProperties(family=[family]))) for family in name.get_fontfamily()
    ]
    glyphs = {}
    for character in "m_<>":
        font = next(font for font in fonts if font.get_char_index(ord(character)))
        glyphs[font.get_glyph_name(font.get_char_index(ord(character)))] = font.family_name[:2]
    assert glyphs == {"m": "cm", "underscore": "De", "less": "De", "greater": "De"}


def test_a_cycle_neither_joins_nor_hides_the_points_of_a_figure(tmp_path, drawn):
    cycle = "dashes=[[4, 2], [1, 1]], marker=['None', 's'], edgecolor=['r', 'b']"
    styled(tmp_path, f"axes.prop_cycle: cycler({cycle})\nlines.marker: o", ["size-time", "time"])
    assert [line.get_linestyle() for line in curves(drawn["size-time"].axes[0])] == ["None"] * 2
    assert all(line.is_dashed() for line in drawn["time"].legends[0].get_lines()[:2])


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


def test_a_long_name_beside_a_row_wraps_and_leaves_the_others_alone(tmp_path, drawn):
    labels = ["bdd", FIVE[0], "commander(group_size=3, order=proximity)"]
    runs = [run(label, "i", 1 + place) for place, label in enumerate(labels)]
    analyse(write_experiment(tmp_path, runs, figures="forest", tables=[], width="3.3in"))
    names = row_names(drawn["forest"].axes[0])
    assert [name.get_text().replace("\n", " ") for name in names] == labels
    assert names[0].get_fontsize() == names[1].get_fontsize() > names[2].get_fontsize()


def test_clauses_per_input_spend_no_height_on_a_distant_bound(tmp_path, drawn):
    rows = [size(e, n, 2, n * each) for e, each in (("a", 5), ("b", 8)) for n in (100, 1000)]
    figure = analyse(write_study(tmp_path, "sizes", rows, analysis={"tables": []})).figures[0]
    assert 4 < drawn[figure.name].axes[0].get_ylim()[0] < 5
    assert "Below the plot: bound n." in figure.note
