from dataclasses import dataclass

import numpy as np
import pytest
from catalogue_cases import DEFAULTS

from cardlab.encoders.catalogue import resolve
from cardlab.encoders.checks.verify import verify_weighted
from cardlab.encoders.counters.bdd import Bdd
from cardlab.encoders.weighted.base import GroupAware, Weighted, WeightedShape

WEIGHTED = [encoding for encoding in DEFAULTS if isinstance(encoding, Weighted)]


@pytest.mark.parametrize("encoding", [*WEIGHTED, resolve("bdd", {"order": "shuffled"})], ids=str)
def test_claims_hold_with_weights(encoding):
    verdicts = verify_weighted(encoding, samples=8)
    assert verdicts.correct, verdicts.counterexample
    assert verdicts.measured >= verdicts.claimed >= encoding.unordered.weighted_propagation


@pytest.mark.parametrize("name", ["watchdog", "adder", "modulo-totalizer"])
def test_the_weaker_encodings_are_seen_to_be_weaker(name):
    assert verify_weighted(resolve(name)).measured == resolve(name).weighted_propagation


@pytest.mark.parametrize(("error", "word"), [(1, "allowed"), (-1, "forbidden")])
@pytest.mark.parametrize("weights", [(5, 4, 3, 2, 1), (5, 5, 4, 4, 3, 3, 2, 2, 1, 1, 1)])
def test_a_bound_that_is_off_by_one_is_caught(error, word, weights):
    @dataclass(frozen=True)
    class OffByOne(Bdd):
        def short(self, shape):
            return None

        def weighted_at_most(self, draft, weights, k):
            super().weighted_at_most(draft, weights, k + error)

    verdicts = verify_weighted(OffByOne(), [WeightedShape(weights, 0, 8)])
    assert verdicts.counterexamples["correct"].endswith(word)


@pytest.mark.parametrize("encoding", [e for e in WEIGHTED if isinstance(e, GroupAware)], ids=str)
def test_claims_hold_with_groups(encoding):
    verdicts = verify_weighted(encoding, samples=4, grouped=True)
    assert verdicts.correct, verdicts.counterexample
    assert verdicts.measured >= verdicts.claimed >= encoding.weighted_propagation


def test_an_encoding_that_joins_two_groups_is_caught():
    @dataclass(frozen=True)
    class Careless(Bdd):
        def weighted_at_most(self, draft, weights, k):
            draft.group = np.minimum(draft.group, max(draft.group[-1] - 1, 1))
            super().weighted_at_most(draft, weights, k)

    assert "with the groups" in verify_weighted(Careless(), grouped=True).counterexamples["correct"]
