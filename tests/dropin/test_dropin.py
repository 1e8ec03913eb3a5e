"""`cardlab.dropin` beside PySAT's own encoders."""

import inspect
import itertools
import random
import subprocess
import sys

import pytest
from pysat import card, pb
from pysat.formula import CNFPlus, IDPool
from pysat.solvers import Solver

from cardlab import dropin
from cardlab.dropin.choosing import Call, Installed
from cardlab.dropin.installing import observe
from cardlab.formula.errors import InputError, UnsupportedError

METHODS = {card.CardEnc: ("atmost", "atleast", "equals")}
METHODS[pb.PBEnc] = (*METHODS[card.CardEnc], "leq", "geq")


@pytest.fixture(autouse=True)
def uninstalling(monkeypatch):
    for kind, names in METHODS.items():
        for name in names:
            monkeypatch.setattr(kind, name, vars(kind)[name])
    monkeypatch.setattr(Installed, "by_shape", {})
    monkeypatch.setattr(Installed, "observer", None)


def random_call(draw):
    """The class, the method, the arguments, and the number of variables."""
    variables, weighted = draw.choice([1, 3, 6, 14, 40, 80]), draw.random() < 0.5
    n = draw.randint(0, variables + 1)
    chosen = draw.choices(range(1, variables + 1), k=n)
    if n <= variables and draw.random() < 0.8:
        chosen = draw.sample(range(1, variables + 1), n)
    lits = [draw.choice([1, -1]) * variable for variable in chosen]
    arguments = {"lits": lits, "bound": draw.randint(-1, n + 1)}
    if weighted:
        weights = draw.choices(draw.choice([[1], [3, -3], range(1, 9), range(-4, 9)]), k=n)
        arguments["bound"] = draw.randint(-1, sum(map(abs, weights)) // 2 + 2)
        arguments |= draw.choice(
            [{"weights": weights}] * 3 + [{"lits": list(zip(lits, weights, strict=True))}, {}]
        )
        if draw.random() < 0.4:
            either = [*range(-variables, 0), *range(1, variables + 1)]
            arguments["conditionals"] = draw.choices(either, k=draw.randint(0, 2))
    kind = pb.PBEnc if weighted else card.CardEnc
    return kind, draw.choice(METHODS[kind]), arguments, variables


def assignments(draw, variables, lits):
    """All of them if they are few, and otherwise some with each number of true literals."""
    if variables <= 6:
        return list(itertools.product(*([v, -v] for v in range(1, variables + 1))))
    lits, found = [x if isinstance(x, int) else x[0] for x in lits], []
    for count in [*range(len(lits) + 1)] * 2:
        value = {v: draw.choice([v, -v]) for v in range(1, variables + 1)}
        for place, x in enumerate(draw.sample(lits, len(lits))):
            value[abs(x)] = x if place < count else -x
        found.append(list(value.values()))
    return found


def allowed(cnf, cases):
    with Solver("minisat22", cnf.clauses) as solver:
        return [solver.solve(case) for case in cases]


@pytest.mark.parametrize("encoding", ["auto", "bdd", "ladder", {"weighted": "adder"}])
def test_random_calls_have_pysats_models_and_errors_and_a_safe_pool(encoding, monkeypatch):
    draw = random.Random(str(encoding))
    monkeypatch.setattr(Installed, "by_shape", dropin.choosing.by_shape(encoding))
    for _ in range(400 if encoding == "auto" else 120):
        kind, name, arguments, variables = random_call(draw)
        reserved = [[variables + 2, variables + 4]] * draw.randrange(2)
        pool = IDPool(variables + 1, reserved) if draw.random() < 0.6 else None
        numbering = {"vpool": pool} if pool else {"top_id": variables}
        ours = getattr(getattr(dropin, kind.__name__), name)
        try:
            expected = getattr(kind, name)(**arguments, top_id=variables + 1)
        except ValueError:
            with pytest.raises(ValueError, match="Wrong bound"):
                ours(**arguments, **numbering)
            continue
        if kind is card.CardEnc and name == "equals":  # PySAT may forget top_id between the sides
            expected = kind.equals(**arguments, vpool=IDPool(variables + 1))
        cnf = ours(**arguments, **numbering)
        cases = assignments(draw, variables, arguments["lits"])
        assert allowed(cnf, cases) == allowed(expected, cases), (name, arguments)
        used = {abs(literal) for clause in cnf for literal in clause}
        assert type(cnf) is CNFPlus and cnf.nv >= max(used, default=0)
        assert all(type(c) is list and set(map(type, c)) <= {int} for c in cnf.clauses)
        if pool:
            assert not any(first <= v <= last for v in used for first, last in reserved)
            assert pool.id() > max(used, default=0)


def test_the_parameters_are_pysats():
    for kind, names in METHODS.items():
        for name in names:
            ours = inspect.signature(getattr(getattr(dropin, kind.__name__), name))
            assert list(ours.parameters) == list(inspect.signature(getattr(kind, name)).parameters)


def test_a_named_enctype_keeps_its_clauses_even_after_install():
    x, weights = [*range(1, 9)], [3, 1, 4, 1, 5, 9, 2, 6]

    def results(cardinality, weighted):
        built = [cardinality.equals(x, 1, encoding=number) for number in range(10)]
        built += [weighted.geq(x, weights, 12, encoding=number) for number in range(10)]
        return [(cnf.clauses, cnf.atmosts, cnf.nv) for cnf in built]

    expected = results(card.CardEnc, pb.PBEnc)
    dropin.install("bdd")
    assert results(card.CardEnc, pb.PBEnc) == results(dropin.CardEnc, dropin.PBEnc) == expected
    either = dropin.EncType.seqcounter
    assert dropin.CardEnc.equals(x, encoding=either).clauses == expected[1][0]
    assert dropin.PBEnc.geq(x, weights, 12, encoding=either).clauses == expected[12][0]


def test_names_and_mixes_choose_the_construction():
    x = [*range(1, 11)]
    assert len(dropin.CardEnc.atmost(x, 2, encoding="binomial").clauses) == 120
    with pytest.raises(UnsupportedError, match="only at-most-one"):
        dropin.CardEnc.atmost(x, 2, encoding="ladder")
    with pytest.raises(InputError, match="did you mean 'bdd'"):
        dropin.install({"weighted": "bddd"})
    own, atmost = card.CardEnc.atmost(x, 3).clauses, card.CardEnc.atmost
    tags = {"at-most-one": "binomial", "cardinality": "pysat-default"}
    for mix in (tags, {"name": "per-tag", "tags": tags}):
        dropin.install(mix)
        assert len(card.CardEnc.atmost(x).clauses) == 45
        assert card.CardEnc.atmost(x, 3).clauses == atmost(x, 3).clauses == own


def test_an_observer_sees_each_call_and_changes_none():
    def build():
        cnfs = card.CardEnc.equals([1, 2, 3, 4]), pb.PBEnc.geq([1, 2, 3], [2, 3, 4], 5, encoding=1)
        return [cnf.clauses for cnf in cnfs]

    expected, calls = build(), []
    observe(calls.append)
    assert build() == expected
    assert calls == [Call("at-most-one", 4, 1, 1, False), Call("weighted", 3, 5, 9, True)]


def output_of(program):
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_small_constraints_need_neither_numpy_nor_pindakaas():
    assert output_of("""if True:
        import sys
        sys.modules["numpy"] = sys.modules["pindakaas"] = None
        from cardlab.dropin import CardEnc, PBEnc, install
        install()
        print(len(CardEnc.equals([1, 2, 3]).clauses), PBEnc.leq([1, 2], [2, 3], 4).nv)
    """) == ["4", "2"]


def test_cpmpy_finds_the_same_values_of_integer_variables():
    # In a process of its own, because CPMpy loads OR-Tools, which clashes with HiGHS.
    before, after, calls = output_of("""if True:
        import cpmpy as cp
        import cardlab.dropin
        from cardlab.dropin import calls

        def solutions():
            x, b, found = cp.intvar(-2, 5, shape=3), cp.boolvar(25), set()
            model = cp.Model(3 * x[0] - 2 * x[1] + 5 * x[2] == 7, cp.AllDifferent(x))
            model += [b[0] == (x[0] + x[1] >= 4), cp.sum(b) == 12, b[1:12] == 1, b[13:] == 0]
            show = lambda: found.add((*x.value().tolist(), bool(b[12].value())))
            model.solveAll(solver="pysat", display=show)
            return ",".join(map(str, sorted(found))).replace(" ", "")

        print(solutions())
        cardlab.dropin.install()
        seen, encode = [], calls._encode
        calls._encode = lambda *call: seen.append(call) or encode(*call)
        print(solutions(), len(seen))
    """)
    values = itertools.permutations(range(-2, 6), 3)
    expected = [(a, b, c, a + b < 4) for a, b, c in values if 3 * a - 2 * b + 5 * c == 7]
    assert before == after == ",".join(map(str, expected)).replace(" ", "") and int(calls) > 3


@pytest.mark.parametrize("n", range(1, 8))
def test_every_short_equality(n):
    cases = list(itertools.product(*([v, -v] for v in range(1, n + 1))))
    for k in range(n + 1):
        expected = [sum(literal > 0 for literal in case) == k for case in cases]
        assert allowed(dropin.CardEnc.equals(range(1, n + 1), k), cases) == expected
