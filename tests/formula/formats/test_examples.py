from pathlib import Path

from cardlab import read_problem

EXAMPLES = Path(__file__).parents[3] / "examples" / "formulas"


def test_each_example_is_of_the_kind_that_the_manual_says(caplog):
    def kind(problem):
        shapes = sorted({constraint.shape_tag for constraint in problem.constraints})
        return shapes, problem.tags(), problem.objective is not None

    kinds = {path.name: kind(read_problem(path)) for path in EXAMPLES.iterdir()}
    assert kinds == {
        "cover-1.knf": (["cardinality"], [], False),
        "tomography.knf": (["at-most-one", "cardinality"], [], False),
        "roster.opb": (
            ["at-most-one", "cardinality", "weighted"],
            ["one", "hours", "window", "cover"],
            False,
        ),
        "knapsack.opb": (["weighted"], ["capacity"], True),
        "set-cover.wcnf": ([], [], True),
        "pigeonhole.cnf": ([], [], False),
    }
    assert not caplog.records
