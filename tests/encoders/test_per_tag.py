"""`per-tag` and `pysat-default`, against brute force and against PySAT itself."""

import itertools
import pickle
import random
import shlex
from pathlib import Path

import numpy as np
import pytest
from pysat.card import CardEnc
from pysat.solvers import Solver

import cardlab
from cardlab import Formula, Problem
from cardlab.encoders.apply import problem_size
from cardlab.encoders.catalogue import resolve
from cardlab.encoders.choosers.words import describe_choices
from cardlab.encoders.encoding import Size
from cardlab.encoders.per_tag import TagUse, tags_in_use
from cardlab.encoders.specs import as_option, as_python, parsed
from cardlab.formula.errors import InputError, UnsupportedError
from cardlab.harness.config.choices import as_written, encoding_variants

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "block_counter.py"
MIX = {"name": "per-tag", "tags": {"hours": "bdd", "at-most-one": "ladder"}, "otherwise": "card3"}


def model(seed=0):
    draw, problem = random.Random(seed), Problem(Formula(9))
    weights = [draw.randint(1, 9) for _ in range(8)]
    problem.between(range(1, 9), 9, 17, weights=weights, tag="hours")
    problem.at_most([1, 2, 3, 4], 1, tag="shift")
    problem.exactly([5, 6, 7], 1)
    problem.at_most([draw.choice((v, -v)) for v in range(2, 8)], 4, tag="window")
    problem.at_least(range(3, 9), 2, only_if=9)
    return problem


def size(formula, problem):
    return Size(formula.num_clauses, formula.num_variables - problem.cnf.num_variables)


def assert_same_models(problem, formula):
    with Solver("minisat22") as solver:
        formula.add_to(solver)
        for values in itertools.product((False, True), repeat=problem.cnf.num_variables):
            assumed = [v if value else -v for v, value in enumerate(values, 1)]
            assert solver.solve(assumed) == (problem.violation(np.array([False, *values])) is None)


def test_the_users_tag_comes_first_then_the_shape_then_otherwise():
    problem = model()
    for tags, expected in (
        ({"hours": "bdd", "at-most-one": "ladder"}, "bdd ladder ladder card3 card3"),
        (
            {"at-most-one": "ladder", "shift": "binary", "weighted": "adder"},
            "adder binary ladder card3 card3",
        ),
    ):
        total = Size()
        for constraint, name in zip(problem.constraints, expected.split(), strict=True):
            total += problem_size(Problem(Formula(9), [constraint]), resolve(name))
        spec = MIX | {"tags": tags}
        assert size(cardlab.encode(problem, spec), problem) == total
        assert problem_size(problem, resolve(spec)) == total


def test_any_mix_keeps_the_models():
    weighted = ["bdd", "adder", "auto", "smallest", {"name": "totalizer", "order": "proximity"}]
    weighted += [{"name": "bdd", "use_groups": True}, {"name": "auto", "order": "shuffled"}]
    counting = [*weighted, "sort3", "pysat-default", str(EXAMPLE)]
    for seed in range(25):
        draw, problem = random.Random(seed), model(seed)
        tags = {tag: draw.choice(counting) for tag in ("window", "at-most-one")}
        spec = {"name": "per-tag", "tags": tags | {"hours": draw.choice(weighted)}}
        spec |= {"otherwise": draw.choice(counting), "order": draw.choice(["given", "shuffled"])}
        formula = cardlab.encode(problem, spec)
        encoding = pickle.loads(pickle.dumps(resolve(spec)))
        assert problem_size(problem, encoding) == size(formula, problem)
        assert_same_models(problem, formula)


@pytest.mark.parametrize("name", ["totalizer", "auto"])
def test_one_encoding_for_every_tag_gives_that_encodings_formula(name):
    spec = {"name": "per-tag", "tags": {"hours": name}, "otherwise": name}
    assert list(cardlab.encode(model(), spec)) == list(cardlab.encode(model(), name))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"tags": {"hour": "bdd"}},
            "tag 'hour'; these tags exist: hours, shift, window, at-most-one, cardinality, weigh",
        ),
        ({"tags": {"hours": "card3"}}, "tag hours: card3 does not encode .* unequal weights"),
        ({"tags": {"hours": "bdd", "window": "ladder"}}, "tag window: ladder encodes only at-most"),
        ({"tags": {"hours": "native"}}, "native cannot be the encoding for the tag hours"),
        ({"tags": {"hours": ["bdd"]}}, "must name one encoding"),
        ({"tags": "hours"}, "per-tag needs `tags`"),
        ({"otherwise": MIX}, "per-tag cannot be"),
        ({"otherwize": "bdd"}, "did you mean 'otherwise'"),
    ],
)
def test_mistakes_are_explained(change, message):
    with pytest.raises((InputError, UnsupportedError), match=message):
        cardlab.encode(model(), MIX | change)


def test_a_checked_encoding_takes_a_part_of_the_problem():
    part = Problem(Formula(9), model().constraints[1:2])
    for spec in (MIX, MIX | {"order": "shuffled"}):
        assert problem_size(part, resolve(spec).checked_against(model())) == resolve("ladder").size(
            4, 0, 1
        )


def test_a_single_constraint_has_only_the_tag_of_its_shape():
    tags = {"at-most-one": "ladder", "weighted": "adder"}
    assert cardlab.at_most(Formula(), range(1, 9), 1, "per-tag", tags=tags) == "ladder"
    used = cardlab.at_most(Formula(), range(1, 6), 7, "per-tag", tags=tags, weights=[5, 3, 3, 2, 1])
    assert used == "adder"
    with pytest.raises(UnsupportedError, match="'hours' needs a whole problem"):
        cardlab.at_most(Formula(), range(1, 9), 1, MIX)


def test_tags_in_use():
    assert tags_in_use(model()) == {
        "hours": TagUse(1, True, False),
        "shift": TagUse(1, False, True),
        "at-most-one": TagUse(1, False, True),
        "window": TagUse(1, False, False),
        "cardinality": TagUse(1, False, False),
    }


def test_every_tag_is_described_as_it_was_written():
    problem = Problem()
    for k in range(2, 12):
        problem.at_most(range(1, 30), k, tag="cover")
    problem.at_least(range(-6, 0), 2, tag="window")  # as KNF and OPB write at most 4 of 6
    problem.at_most(range(-6, 0), 4, tag="window")
    problem.at_least(range(1, 5), -12, weights=[-8, -7, -3, -2], tag="hours")
    problem.at_least(range(1, 5), 1, tag="some")
    spec = {"name": "per-tag", "tags": {"cover": "card3", "window": "sort3"}, "otherwise": "adder"}
    assert describe_choices(resolve(spec).prepare(problem)) == [
        "per-tag chose, for cover (10 constraints on 29 literals, such as at most 2 of 29): card3",
        "per-tag chose, for window (2 constraints; at most 4 of 6): sort3",
        "per-tag chose, for hours (4 weights that sum to at most 12): adder",
        "per-tag chose, for some (at least 1 of 4): plain clauses",
    ]


def test_auto_reports_bounds_as_written_although_it_normalises_them():
    problem = Problem()
    problem.at_least(range(1, 7), 22, weights=[16, 14, 8, 6, 4, 10], tag="hours")
    (line,) = describe_choices(resolve("auto").prepare(problem))
    assert line.startswith("auto chose, for hours (6 weights that sum to at least 22): ")


def test_a_spec_survives_being_printed():
    inner = {"name": "adder", "one_way": True}
    spec = MIX | {"tags": {"no": inner, "010": "bdd", "a: b": str(EXAMPLE)}, "label": "it's"}
    assert parsed(*shlex.split(shlex.quote(as_option(spec)))) == spec
    assert eval(as_python(spec)) == spec
    assert parsed("{name: per-tag, tags: {no: {name: commander, group_size: 010}}}")["tags"] == {
        "no": {"name": "commander", "group_size": 10}
    }
    with pytest.raises(InputError, match="'hours' twice"):
        parsed("{name: per-tag, tags: {hours: bdd, hours: adder}}")


def test_a_configuration_sweeps_tags_and_notices_an_edited_file(tmp_path):
    (tmp_path / "mine.py").write_text(EXAMPLE.read_text())
    entry = MIX | {"tags": {"hours": ["bdd", "adder"], "to": {"file": "mine.py", "block": "3"}}}
    before = dict(encoding_variants(entry, [tmp_path]))
    assert list(before) == [
        f"per-tag(hours={name}, to=mine(block=3), otherwise=card3)" for name in ("bdd", "adder")
    ]
    assert all(resolve(as_option(as_written(spec))) for spec in before.values())
    (tmp_path / "mine.py").write_text(EXAMPLE.read_text() + "# edited\n")
    for label, spec in encoding_variants(entry, [tmp_path]):
        assert spec.file_digest != before[label].file_digest


def test_pysat_default_counts_as_cardenc_does():
    x = list(range(1, 12))
    for k, (ours, theirs) in itertools.product(
        range(12), [(cardlab.at_most, CardEnc.atmost), (cardlab.at_least, CardEnc.atleast)]
    ):
        ours(formula := Formula(), x, k, "pysat-default")
        assert list(formula) == theirs(x, k).clauses


def test_pysat_default_weighs_as_pbenc_does():
    pytest.importorskip("pindakaas")
    from pysat.pb import PBEnc

    draw = random.Random(0)
    for _ in range(30):
        weights = [1, 2, *(draw.randint(1, 20) for _ in range(draw.randint(2, 9)))]
        x, (low, high) = (
            list(range(1, len(weights) + 1)),
            sorted(draw.sample(range(1, sum(weights)), 2)),
        )
        for bounds, calls in (
            ((None, high), [PBEnc.atmost(x, weights, high)]),
            ((low, None), [PBEnc.atleast(x, weights, low)]),
            ((low, low), [PBEnc.equals(x, weights, low)]),
            ((low, high), [PBEnc.atleast(x, weights, low), PBEnc.atmost(x, weights, high)]),
        ):
            problem = Problem()
            problem.between(x, *bounds, weights=weights)
            expected = sum((Size(len(c.clauses), c.nv - len(x)) for c in calls), Size())
            assert size(cardlab.encode(problem, "pysat-default"), problem) == expected


def test_pysat_default_keeps_the_meaning_of_awkward_constraints():
    pytest.importorskip("pindakaas")
    draw = random.Random(1)
    for _ in range(120):
        x = [draw.choice((1, -1)) * draw.randint(1, 5) for _ in range(6)]
        weights, lower = [draw.randint(-4, 9) for _ in x], draw.randint(-12, 25)
        upper, guard = lower + draw.choice((-1, 0, 3, 8, 99)), draw.choice((None, 6, -1))
        problem = Problem(Formula(6))
        problem.between(x, lower, upper, weights=weights, only_if=guard)
        assert_same_models(problem, cardlab.encode(problem, "pysat-default"))
