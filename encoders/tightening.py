"""Upper bounds on one sum, each of which reuses the clauses of the bounds before it.

`add(step, k, guard)` puts what is new into the problem `step`, whose variables must follow all
earlier ones. The bound holds if the guard is true, or always if there is none. It lies between 0
and the total weight less 1.
"""

from typing import NamedTuple

import numpy as np

from ..formula.cnf import Formula, Literals
from ..formula.problem import Constraint, Problem, Weights
from .encoding import Encoding, Size
from .memory import BYTES_PER_CLAUSE, require_room
from .native import Native
from .networks.mixed_network import MixedNetwork
from .parts.counting import Counting
from .parts.growing_tree import GrowingTree
from .shapes import sorted_by_shape

# Judgements, not tuned: a growing totalizer may have this many times the clauses of a network, and
# a bound with a tare this many times those of the bound alone, or else so few in all.
_TIMES_THE_NETWORK, _TIMES_THE_BOUND, _FEW_CLAUSES = 3, 10, 10_000


def counter_outputs(
    cnf: Formula, x: Literals, counter: Counting, count: int, downward: bool = False
) -> list[int]:
    """`Counting.outputs`, if they fit in memory."""
    size = counter.outputs_size(len(x), count, True, downward)
    require_room(str(counter), size, cnf.num_variables, size.clauses * BYTES_PER_CLAUSE)
    return counter.outputs(cnf, x, count, True, downward).tolist()


class CountedBounds:
    """Counts in unary, so that a bound is one clause on an output (Asín et al. 2011).

    The given counter counts up to the first bound. For a higher one it is built again, at least
    twice as high. Without a given counter, a totalizer grows with the bounds, unless that would be
    far larger than a network.
    """

    def __init__(self, x: Literals, counter: Counting | None = None) -> None:
        self._x, self._counter = x, counter
        self._outputs: list[int] = []
        self._tree: GrowingTree | None = None

    def add(self, step: Problem, k: int, guard: int | None = None) -> None:
        step.cnf.add_clause([*_unless(guard), -self._exceeds(step.cnf, k)])

    def _exceeds(self, cnf: Formula, k: int) -> int:
        if k >= len(self._outputs):
            n, counter = len(self._x), self._counter or MixedNetwork()
            count, rough = max(k + 1, 2 * len(self._outputs)), n * min(k + 1, n - k)
            most = _FEW_CLAUSES + _TIMES_THE_NETWORK * counter.outputs_size(n, count).clauses
            if self._counter is None and rough <= most:
                require_room("totalizer", Size(rough), 0, rough * BYTES_PER_CLAUSE, exact=False)
                self._tree = (self._tree or GrowingTree.over(self._x)).with_outputs(cnf, k, k + 1)
                return int(self._tree.outputs[k])
            self._outputs = counter_outputs(cnf, self._x, counter, count)
        return self._outputs[k]


class _Tared(NamedTuple):
    """The constraint "sum + tare <= k"."""

    k: int
    tare: list[int]  # lowest bit first
    guard: int | None


class TaredBounds:
    """Encodes "sum + tare <= k" once, and tightens it by raising the tare, a binary number.

    The tare is the idea of Paxian, Reimer and Becker (2018), here with any weighted encoding. It
    reaches down to about half of k, and a bound beyond its reach is encoded again. Without
    weights, or where a tare would make the encoding far larger, each bound is encoded anew.
    """

    def __init__(self, x: Literals, weights: Weights | None, encoding: Encoding) -> None:
        self._x, self._weights, self._encoding = x, weights, encoding.unordered
        self._encoded: tuple[_Tared, ...] = ()

    def add(self, step: Problem, k: int, guard: int | None = None) -> None:
        reaching = [each for each in self._encoded if 0 <= each.k - k < 1 << len(each.tare)]
        tared = min(reaching) if reaching else self._encode(step, k, guard is not None)
        if tared.guard:
            step.cnf.add_clause([*_unless(guard), tared.guard])
        least, zeros_above = tared.k - k, []
        for place, bit in reversed(list(enumerate(tared.tare))):
            if least >> place & 1:
                step.cnf.add_clause([*_unless(guard), bit, *zeros_above])
            else:
                zeros_above.append(bit)

    def _encode(self, step: Problem, k: int, guarded: bool) -> _Tared:
        # Rising bounds would each be encoded anew, so they get room to rise further.
        below = max((each.k for each in self._encoded if each.k < k), default=0)
        top = max(k, min(2 * below, sum(self._weights or ()) - 1))
        bits = (top // 2).bit_length()
        if not self._tare_pays(top, bits):
            top, bits = k, 0
        guard = step.cnf.new_variables(1)[0] if guarded else None
        tared = _Tared(top, step.cnf.new_variables(bits), guard)
        step.constraints.append(self._constraint(tared))
        self._encoded += (tared,)
        return tared

    def _constraint(self, tared: _Tared) -> Constraint:
        weights = self._weights and (*self._weights, *(1 << p for p in range(len(tared.tare))))
        x = np.append(self._x, np.array(tared.tare, np.int32))
        return Constraint(x, 0, tared.k, weights, tared.guard)

    def _tare_pays(self, k: int, bits: int) -> bool:
        """Not if the encoding has a variable for each sum, and the weights alone have few sums."""
        if self._weights is None or isinstance(self._encoding, Native):
            return False
        if self._encoding.name == "auto":  # it then takes another construction
            return True
        top = int(np.abs(self._x).max())
        alone, tared = (
            sorted_by_shape([self._constraint(_Tared(k, tare, None))], self._encoding, top + bits)
            for tare in ([], [*range(top + 1, top + bits + 1)])
        )
        most = _FEW_CLAUSES + _TIMES_THE_BOUND * alone.size().clauses
        return all(
            each.size_within(shape, most) for shape, each in tared.weighted_choices().items()
        )


def _unless(guard: int | None) -> list[int]:
    return [] if guard is None else [-guard]
