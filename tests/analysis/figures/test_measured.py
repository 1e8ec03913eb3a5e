"""A figure shows what was measured, and never a penalty in the place of a time."""

import statistics

import pytest
from drawn_figures import curves, legend_looks, points
from made_up_runs import LIMIT, SWEPT, run, write_experiment
from made_up_studies import redescribe

from cardlab.analysis.experiment import analyse

TO = "timeout"
LIMITS = {10: 0.5, 20: 2.0, 30: 8.0}
# `early` leads at size 10, and `late` at the larger sizes. `stuck` solves nothing.
CLIMB = {
    "late": {10: 0.2, 20: 0.4, 30: 1.0},
    "second": {10: 0.3, 20: 0.8, 30: 3.0},
    "early": {10: 0.05, 20: 1.6},
    "slow": {10: 0.4},
    "stuck": {10: 9},
}


def climbed(folder, **analysis):
    """A race through sizes, each with its own limit. The leader has more runs than its rivals."""
    runs = [
        run(label, f"{holes}-{seed}", time if time < LIMITS[holes] else TO, holes=holes, seed=seed)
        | {"cpu_limit": LIMITS[holes], "round": 1, "capacity": 1}
        for label, times in CLIMB.items()
        for holes, time in times.items()
        for seed in range(9 if (label, holes) == ("late", 30) else 6)
    ]
    write_experiment(folder, runs, **SWEPT, tables=[], **analysis)
    return redescribe(folder, budget=60, races=[{"solver": "minisat", "size": 30}])


def series(folder, outcomes, **analysis):
    runs = [
        run("a", f"{holes}-{seed}", outcome, holes=holes, seed=seed)
        for holes, own in outcomes.items()
        for seed, outcome in enumerate(own)
    ]
    return analyse(write_experiment(folder, runs, **SWEPT, tables=[], **analysis))


def test_a_curve_joins_medians_and_ends_in_an_arrow_on_the_bound(tmp_path, drawn):
    outcomes = {5: [1.0, 2.0, 9.0], 6: [3.0, 4.0, TO], 7: [5.0, TO, TO], 8: [TO] * 3}
    series(tmp_path, outcomes, figures=["time", "cactus"])
    (axes,) = drawn["time"].axes
    assert list(map(points, curves(axes))) == [[(5, 2), (6, 4)], [(7, LIMIT)]]
    assert curves(axes)[1].get_marker() == legend_looks(drawn["time"])["median is higher"][1]
    assert not axes.texts and "median" in axes.get_ylabel()
    (curve,) = curves(drawn["cactus"].axes[0])
    assert curve.get_ydata().tolist() == [1, 2, 3, 4, 5, 9]


@pytest.mark.parametrize("failure", ["memout", "too-large", "encode-timeout", "wrong", "error"])
def test_a_failure_that_is_no_timeout_gets_a_cross_and_no_time(tmp_path, drawn, failure):
    series(tmp_path, {5: [1.0], 6: [2.0], 7: [failure]}, figures="time")
    curve, cross = curves(drawn["time"].axes[0])
    assert (points(curve), points(cross)) == ([(5, 1), (6, 2)], [(6, 2)])
    assert cross.get_marker() == legend_looks(drawn["time"])["next median unknown"][1]


def test_after_a_climb_nothing_is_drawn_above_the_limit_of_its_size(tmp_path, drawn):
    analyse(climbed(tmp_path, figures=["time", "heatmap", "cactus"], show=list(CLIMB)))
    (axes,) = drawn["time"].axes
    expected = [[(size, min(t, LIMITS[size])) for size, t in own.items()] for own in CLIMB.values()]
    assert sorted(filter(None, map(points, curves(axes)))) == sorted(expected)
    assert axes.lines[-1].get_ydata()[1:-1].tolist() == list(LIMITS.values())
    cells = [text.get_text() for text in drawn["heatmap"].axes[0].texts][:5]
    assert cells == ["1.00×", "3.0×", "to 20", "to 10", "to 10"]
    assert drawn["cactus"].axes[0].get_title() == "minisat, holes 10"


def test_the_legend_names_the_best_in_their_order_and_the_last(tmp_path, drawn):
    climbed(tmp_path, figures=["time", "cactus"], best=3)
    analyse(redescribe(tmp_path, encodings={label: {"name": label} for label in sorted(CLIMB)}))
    time, cactus = (legend_looks(drawn[name]) for name in ("time", "cactus"))
    assert list(time)[:5] == ["late", "second", "early", "stuck", "1 other"]
    assert all(cactus[label] == time[label] for label in ("late", "second"))


@pytest.mark.parametrize(("score", "name"), [("geomean", "geometric mean"), ("par2", "PAR-2")])
def test_each_row_of_a_forest_stands_under_its_size_and_its_leader(tmp_path, drawn, score, name):
    analyse(climbed(tmp_path, figures="forest", score=score))
    (axes,) = drawn["forest"].axes
    rows = {text.get_position()[1]: text.get_text() for text in axes.texts}
    assert [rows[y] for y in sorted(rows)] == [
        *["holes 30, against late", "late", "second"],
        *["holes 20, against late", "early"],
        *["holes 10, against early", "slow", "stuck"],
    ]
    marks = [line for line in curves(axes) if isinstance(line.get_marker(), str)]
    factors = {rows[y]: x for line in marks for x, y in points(line)}
    assert factors == pytest.approx({"late": 1, "second": 3, "early": 4, "slow": 8, "stuck": 20})
    marker = legend_looks(drawn["forest"])["rests on unsolved runs"][1]
    assert [rows[y] for m in marks if m.get_marker() == marker for _, y in points(m)] == ["stuck"]
    assert axes.get_title() == "minisat" and name in axes.get_xlabel()


def test_a_heatmap_has_medians_and_bounds(tmp_path, drawn):
    outcomes = {"a": [1.0, 2.0, TO], "b": [1.0, TO, TO]}
    runs = [run(e, i, outcome) for e in outcomes for i, outcome in enumerate(outcomes[e])]
    analyse(write_experiment(tmp_path, runs, figures="heatmap", tables=[]))
    first, second, *names = (text.get_text() for text in drawn["heatmap"].axes[0].texts)
    assert names == ["a", "b"] and first.startswith("2.00") and second.startswith("> 10")


def folders(folder, groups=("x", "y"), **analysis):
    """Each file's status with the time of the baseline, and the rival's outcome."""
    files = [("sat", 1.0, 2.0), ("unsat", 3.0, 9.5), ("sat", 5.0, "encode-timeout")]
    runs = []
    for number, (answer, *outcomes) in enumerate(files):
        for label, outcome in zip(("base", "rival"), outcomes, strict=True):
            own = run(label, number, outcome, group=groups[number > 0], encode_seconds=1)
            runs.append(own | ({"status": answer} if own["status"] == "unsat" else {}))
    analyse(write_experiment(folder, runs, tables=[], baseline="base", **analysis))


def coloured_points(figure):
    """By the name in the legend. A point in the band has the name of the band as its height."""
    (axes,) = figure.axes
    names = {look[0]: name for name, look in legend_looks(figure).items()}
    band = {axes.get_yticks()[-1]: axes.get_yticklabels()[-1].get_text()}
    return {
        names[line.get_color()]: [
            (x, next((text for at, text in band.items() if y == pytest.approx(at)), y))
            for x, y in points(line)
        ]
        for line in curves(axes)
    }


@pytest.mark.parametrize("options", [{"colour_by": "answer"}, {"groups": ("", "")}])
def test_a_scatter_colours_by_answer_if_asked_or_if_there_is_one_group(tmp_path, drawn, options):
    folders(tmp_path, figures="scatter", **options)
    expected = {"sat": [(1, 2), (5, "unsolved")], "unsat": [(3, 9.5)]}
    assert coloured_points(drawn["scatter"]) == expected
    (axes,) = drawn["scatter"].axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("base (s)", "rival (s)")


def test_with_time_all_a_sum_above_the_limit_is_unsolved(tmp_path, drawn):
    folders(tmp_path, figures=["scatter", "cactus"], time="all")
    expected = {"x": [(2, 3)], "y": [(4, "unsolved"), (6, "unsolved")]}
    assert coloured_points(drawn["scatter"]) == expected
    (axes,) = drawn["cactus"].axes
    assert [line.get_ydata().tolist() for line in curves(axes)] == [[2, 4, 6], [3]]
    assert axes.get_xlabel() == "runs solved, of 3"


def test_a_scatter_for_a_paper_has_just_the_pair_that_is_named(tmp_path, drawn):
    runs = [run(label, "i", time) for label, time in {"best": 1, "mine": 2, "base": 3}.items()]
    options = {"baseline": "base", "highlight": "mine", "remarks": False, "width": "3.3in"}
    analyse(write_experiment(tmp_path, runs, figures="scatter", tables=[], **options))
    (axes,) = drawn["scatter"].axes
    assert list(map(points, curves(axes))) == [[(3, 2)]]
    assert (axes.get_title(), axes.get_ylabel()) == ("", "mine (s)")


def test_a_scatter_has_no_point_for_a_run_that_was_skipped(tmp_path, drawn):
    outcomes = {"card3": [1.0, 2.0, 3.0], "b": [4.0, TO, "skipped"]}
    runs = [run(e, i, outcome) for e in outcomes for i, outcome in enumerate(outcomes[e])]
    analyse(write_experiment(tmp_path, runs, figures="scatter", tables=[]))
    (line,) = curves(drawn["scatter"].axes[0])
    assert line.get_xdata().tolist() == [1, 2]


def test_propagation_is_a_median_too(tmp_path, drawn):
    times = {5: [0.1, 0.2, 0.9], 6: [0.3, 0.4, 0.8]}
    runs = [
        run("a", holes, 1.0, holes=holes, repetition=repetition, propagate_seconds=time)
        for holes in times
        for repetition, time in enumerate(times[holes])
    ]
    analyse(write_experiment(tmp_path, runs, **SWEPT, tables=[], figures="propagation"))
    (curve,) = curves(drawn["propagation"].axes[0])
    assert points(curve) == [(holes, statistics.median(own)) for holes, own in times.items()]
