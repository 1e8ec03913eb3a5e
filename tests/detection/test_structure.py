"""Counters and networks are read from their structure, and damaged ones never pass as intact."""

from itertools import product
from random import Random

import numpy as np
import pytest
from detection_oracle import hidden, sides, single
from pysat.solvers import Cadical195, Minisat22
from small_problems import formula_of

from cardlab import detect, read_problem
from cardlab.detection.budget import Budget
from cardlab.detection.clauses import Clauses
from cardlab.detection.structure.bounds import structured_encodings
from cardlab.encoders.apply import encode_problem
from cardlab.encoders.catalogue import resolve
from cardlab.formula.problem import Problem
from cardlab.formula.shuffle import shuffled

PYSAT = ["seqcounter", "totalizer", "sortnetwrk", "cardnetwrk", "mtotalizer", "kmtotalizer"]
OURS = "sequential totalizer k-totalizer modulo-totalizer sort3 sort6 card3 card6 mixed-network bdd"
ENCODINGS = [*OURS.split(), *(f"pysat-{name}" for name in PYSAT)]


def read(cnf):
    """The encodings that structure alone gives, without the other steps of the default method."""
    clauses = Clauses.of(cnf)
    return list(structured_encodings(clauses, np.zeros(clauses.top + 1, bool), 10**9, Budget(60)))


def bounds(encodings):
    every = (side for encoding in encodings for side in encoding.sides)
    return {(frozenset(side.literals), side.k) for side in every if side.k < len(side.literals)}


def among_other_clauses(n, lower, upper):
    """A bound whose members also occur in random clauses of two and three literals."""
    problem, random = single(n, lower, upper), Random(n)
    for v in range(1, n + 1):
        for width in (2, 3):
            others = random.sample([other for other in range(1, n + 1) if other != v], width - 1)
            problem.cnf.add_rows([v, *(random.choice([1, -1]) * other for other in others)])
    return problem


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_one_bound_or_two_under_any_numbering(encoding):
    shapes = [
        (12, 0, 3),
        (45, 0, 11),
        (35, 0, 16),
        (31, 0, 20),
        (30, 0, 27),
        (20, 4, 9),
        (17, 8, 8),
    ]
    for seed, shape in enumerate(shapes):
        scrambled, planted = hidden(among_other_clauses(*shape), encoding, seed)
        found = read(scrambled.cnf)
        assert bounds(found) == planted, shape
        used = np.count_nonzero(np.bincount(np.abs(scrambled.cnf.flat()))[1:])
        assert sum(len(each.auxiliaries) for each in found) == used - shape[0]


@pytest.mark.parametrize("encoding", ["sequential", "totalizer", "card3", "pysat-kmtotalizer"])
def test_bounds_that_start_with_the_same_inputs(encoding):
    problem = among_other_clauses(48, 0, 20)
    problem.at_most(range(1, 25), 9)
    problem.between([*range(1, 13), *range(37, 49)], 10, 12)
    scrambled, planted = hidden(problem, encoding, seed=1)
    assert bounds(read(scrambled.cnf)) == planted


@pytest.mark.parametrize("n", range(6, 10))
def test_short_counters_that_can_be_read_from_either_end(n):
    scrambled, planted = hidden(among_other_clauses(n, 2, 2), "pysat-seqcounter", seed=n)
    assert bounds(read(scrambled.cnf)) == planted


def test_a_clause_that_looks_like_the_last_step_of_a_counter():
    problem = single(40, 0, 5)
    for clause in [39, 7], [-39, 3], [*range(1, 39)]:
        problem.cnf.add_rows(clause)
    encoded = encode_problem(problem, resolve("pysat-seqcounter"))
    assert bounds(read(encoded.cnf)) == {(frozenset(range(1, 41)), 5)}


def pblib(kind, n, k):
    pb = pytest.importorskip("pysat.pb")
    return pb.PBEnc.leq(list(range(1, n + 1)), [1] * n, k, encoding=getattr(pb.EncType, kind))


def pblib_at_most_k(kind, n, k):
    library, clauses = pytest.importorskip("pypblib.pblib"), []
    config = library.PBConfig()
    config.set_AMK_Encoder(getattr(library, kind))
    library.Pb2cnf(config).encode_at_most_k(list(range(1, n + 1)), k, clauses, n + 1)
    return clauses


def pindakaas(kind, n, k):
    library = pytest.importorskip("pindakaas")
    cnf = library.CNF()
    first, *others = cnf.new_vars(n)
    cnf.add_encoding(sum(others, first) <= k, encoder=getattr(library.Encoder, kind))
    return [[int(literal) for literal in clause] for clause in cnf.clauses()]


OTHER_LIBRARIES = [
    *product([pblib], ["bdd", "seqcounter", "sortnetwrk"]),
    *product([pblib_at_most_k], ["AMK_BDD", "AMK_CARD"]),
    *product([pindakaas], ["TOTALIZER", "SEQUENTIAL_COUNTER"]),
    *product([pindakaas], ["SORTING_NETWORK", "DECISION_DIAGRAM"]),
]


def formula(clauses):
    clauses = list(clauses)
    return formula_of(max(abs(literal) for clause in clauses for literal in clause), clauses)


@pytest.mark.parametrize(("library", "kind"), OTHER_LIBRARIES)
def test_counters_of_other_libraries(library, kind):
    for n, k in [(9, 2), (33, 20), (40, 37)]:
        cnf = formula([*library(kind, n, k), *among_other_clauses(n, 0, k).cnf])
        scrambled, renamed = shuffled(Problem(cnf), k, flip=True)
        assert bounds(read(scrambled.cnf)) == sides(single(n, 0, k).constraints, renamed)


def test_a_counter_that_starts_from_true_wires(shared_data):
    (found,) = read(read_problem(shared_data / "cnf" / "maxsquare-7-33-UNSAT-sinz.cnf").cnf)
    assert bounds([found]) == {(frozenset(range(-49, 0)), 16)}


def test_members_that_unit_clauses_fix_stay_members():
    problem = among_other_clauses(30, 0, 9)
    problem.cnf.add_each([3, -4, 17])
    scrambled, planted = hidden(problem, "pysat-totalizer", seed=1)
    assert bounds(read(scrambled.cnf)) == planted


def damaged(clauses, random):
    """With one clause missing, added or changed."""
    clauses = list(clauses)
    position = random.randrange(len(clauses))
    clause = clauses[position]
    # Damage within a gate is harder to notice than a literal from far away.
    near = [x for other in clauses[max(position - 4, 0) : position + 5] for x in other]
    literal = random.choice([1, -1]) * random.choice(near)
    others = random.sample(clause, len(clause) - 1)
    changes = [
        [],
        [[*clause, literal]],
        [others or [literal]],
        [[*others, literal]],
        [[*others, sum(others) - sum(clause)]],  # one sign is flipped
        [clause, [*others, literal]],
        [clause, [literal]],
    ]
    clauses[position : position + 1] = random.choice(changes)
    return clauses


def assert_exact(clauses, encoding):
    """For each assignment of the members, the encoding's clauses hold just if the bounds do."""
    auxiliaries, members = set(encoding.auxiliaries.tolist()), encoding.members.tolist()
    own = [clause for clause in clauses if not auxiliaries.isdisjoint(map(abs, clause))]
    # A clause that a constant satisfies may hold other variables, whose values must not matter.
    others = {abs(literal) for clause in own for literal in clause} - auxiliaries.union(members)
    values = [list(each) for each in product(*([v, -v] for v in others))]
    # A direct sorter limits its inputs in clauses without auxiliaries, which are not dropped.
    direct = [clause for clause in clauses if set(map(abs, clause)) <= set(members)]
    with Minisat22(bootstrap_with=own) as alone, Minisat22(bootstrap_with=own + direct) as whole:
        for assignment in product(*([v, -v] for v in members)):
            true = set(assignment)
            if all(len(true.intersection(literals)) <= k for literals, k in encoding.sides):
                assert all(alone.solve([*assignment, *each]) for each in values)
            else:
                assert not whole.solve(assignment)


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_what_is_read_from_a_damaged_encoding_is_exact(encoding):
    random = Random(encoding)
    for shape in [(7, 0, 3), (8, 2, 4)]:
        intact = list(encode_problem(single(*shape), resolve(encoding)).cnf)
        assert read(formula(intact))
        for _ in range(8):
            clauses = damaged(intact, random)
            for found in read(formula(clauses)):
                assert_exact(clauses, found)


@pytest.mark.parametrize("encoding", ["sequential", "k-totalizer", "card3", "modulo-totalizer"])
def test_every_missing_clause_is_noticed_or_harmless(encoding):
    intact = list(encode_problem(single(7, 0, 4), resolve(encoding)).cnf)
    for position in range(len(intact)):
        clauses = intact[:position] + intact[position + 1 :]
        for found in read(formula(clauses)):
            assert_exact(clauses, found)


@pytest.mark.parametrize("name", ["pysat-seqcounter", "k-totalizer", "card3", "pysat-kmtotalizer"])
def test_damage_among_a_thousand_inputs(name):
    """A solver confirms each damage on one assignment, which the clauses then judge wrongly."""
    n, k, random = 1000, 3, Random(name)
    members = list(range(1, n + 1))
    intact = list(encode_problem(single(n, 0, k), resolve(name)).cnf)
    planted = (frozenset(members), k)
    assert bounds(read(formula(intact))) == {planted}

    def assignment(true):
        return [v if v in true else -v for v in members]

    # One clause of a minimal proof that k + 1 members are too many is lost, or weakened.
    too_many = assignment(random.sample(members, k + 1))
    needed = _needed_clause(intact, too_many, random)
    others = intact[:needed] + intact[needed + 1 :]
    weakened = [*intact[needed], next(x for x in too_many if x > 0)]
    # A new clause forbids a wire that some k members need.
    allowed = assignment(members[500 : 500 + k])
    with Minisat22(bootstrap_with=intact) as solver:
        wires = [x for x in solver.propagate(allowed)[1] if x > n]
    cases = [(others, too_many, True), ([*others, weakened], too_many, True)]
    cases.append(([*intact, [-random.choice(wires), -random.choice(wires)]], allowed, False))
    for clauses, witness, satisfiable in cases:
        with Cadical195(bootstrap_with=clauses) as solver:
            assert solver.solve(witness) == satisfiable
        assert planted not in bounds(read(formula(clauses)))


def _needed_clause(clauses, assignment, random):
    """The position of a clause without which the assignment has a model."""
    top = max(abs(literal) for clause in clauses for literal in clause)
    switches = [top + 1 + position for position in range(len(clauses))]
    switched = [[*clause, -switch] for clause, switch in zip(clauses, switches, strict=True)]
    with Minisat22(bootstrap_with=switched + [[x] for x in assignment]) as solver:
        assert not solver.solve(switches)
        core = solver.get_core()
        random.shuffle(core)
        return next(s - top - 1 for s in core if solver.solve([t for t in switches if t != s]))


def test_a_thousand_inputs_from_file_to_result():
    problem = among_other_clauses(1000, 0, 150)
    scrambled, planted = hidden(problem, "pysat-kmtotalizer", seed=1)
    found = detect(scrambled, drop_encodings=True)
    assert planted <= sides(found.constraints)
    assert len(found.dropped) == scrambled.cnf.num_variables - 1000
