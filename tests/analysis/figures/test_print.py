"""Figures must be fit to print as they come."""

import itertools

import pytest
from made_up_runs import ODD_NAMES, SWEPT, race, run, sweep, write_experiment
from made_up_studies import size, write_study
from pydantic import ValidationError

from cardlab.analysis.experiment import analyse
from cardlab.analysis.options import FIGURES, Options
from cardlab.encoders.catalogue import CATALOGUE
from cardlab.formula.errors import InputError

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
        assert {text.get_text() for text in page.legends[0].get_texts()} >= set(MANY[:3])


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


def test_an_unknown_figure_is_refused():
    with pytest.raises((ValidationError, InputError), match="did you mean 'cactus'"):
        Options(figures="cactos")
