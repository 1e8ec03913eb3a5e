"""The reduced decision diagram of Abío et al. (2012), with two clauses a node.

A node says that the inputs from x on weigh at most some budget. It implies its `low` child, which
has the same budget, and if x is true its `high` child, whose budget is less by the weight of x.
There are up to nk nodes, and at most about 2^(n/2) whatever the weights. Arc consistent.

Take 4a + 3b + 2c + 2d <= 5. `_layers` lists the budgets from the root down, and `_merged` joins
those that allow the same assignments, from the leaves up:

    input  budget  low child  high child
    a      5       b:5        b:1
    b      5       true       c:2         with b false, c and d fit anyway
    b      1       c:1        false
    c      2       true       d:0
    c      1       d:0        false       for d, the budgets 0 and 1 are one node
    d      0       true       false

Three kinds of node get no variable: the root and its chain of low children, which are always true
(a:5, b:5); a node that only forbids one input (d:0 is -d); and a node with one parent, which is
inlined into that parent's clauses (b:1, c:2, c:1). That leaves (-a -d), (-a -b), (-a -c) and
(-b -c -d).

An at-most-one group is a chain of nodes, one for each input, whose high children all belong to the
next group. Inlining turns the chain into one node of a multi-valued diagram (Bofill et al. 2022).

The paper finds equal nodes one at a time, by intervals. Whole layers give the same diagram.
"""

import math
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...formula.cnf import Literals
from ...formula.problem import Weights
from .arrays import Sums, exact, run_starts
from .draft import Draft
from .short_bdd import LONGEST_INLINED

_FALSE, _TRUE = 0, 1  # the nodes that are numbered first
_NARROW = 256  # so few budgets are not worth rounding down to reachable sums
# When to predict the size of the rest: see _budgets_to_come.
_LISTED_FREELY, _LISTED_AT_MOST, _NEAR = 1 << 18, 1 << 22, 32
_NODES_AT_ONCE = 1 << 15


class _Nodes(NamedTuple):
    decided: Literals
    low: Literals
    high: Literals


def decision_diagram(draft: Draft, weights: Weights, k: int) -> None:
    edges = [*np.flatnonzero(run_starts(draft.group)).tolist(), len(weights)]
    groups = [weights[start:stop] for start, stop in pairwise(edges)]
    decided, low, high = _merged(draft.x, _layers(draft, groups, k))
    asserted = np.zeros(len(low), bool)
    node = len(low) - 1
    while not asserted[node]:  # from the root to _TRUE
        asserted[node], node = True, low[node]
    denial = (low == _TRUE) & (high == _FALSE) & ~asserted
    inner = ~(asserted | denial)
    inner[_FALSE] = False
    base, step = _inlined(low, high, inner)
    own = inner & (base == np.arange(len(low))) & (step == _FALSE)
    literal = np.where(denial, -decided, 0).astype(np.int32)
    literal[own] = draft.fresh(int(own.sum()))
    unsaid = asserted | (inner & ~own)  # no clause has to imply these

    for start in range(0, len(low), _NODES_AT_ONCE):
        part = slice(start, start + _NODES_AT_ONCE)
        for child, taken in ((low, False), (high, True)):
            i = start + np.flatnonzero((inner[part] | asserted[part]) & ~unsaid[child[part]])
            clause, at = [literal[child[i]], -decided[i]][: 1 + taken], base[i]
            while len(at):  # up the path of inlined nodes, to one that has a variable
                done = step[at] == _FALSE
                draft.add(-literal[at[done]], *(column[done] for column in reversed(clause)))
                at = step[at[~done]]
                clause, at = [*(column[~done] for column in clause), -decided[at]], base[at]


def _inlined(low: Literals, high: Literals, inner: NDArray[np.bool_]) -> tuple[Literals, Literals]:
    """The paths to the nodes that have one parent, as the arrays `base` and `step`.

    base[i] is the top of the chain of inlined low edges that ends in node i. step[b] is the parent
    whose inlined high edge leads to b, or _FALSE if there is none.
    """
    nodes = np.arange(len(low), dtype=np.int32)
    only_child = inner & (np.bincount(np.concatenate((low, high)), minlength=len(low)) == 1)
    base, step = nodes.copy(), np.zeros_like(nodes)
    base[low[only_child[low]]] = nodes[only_child[low]]
    step[high[only_child[high]]] = nodes[only_child[high]]
    moving = np.flatnonzero(base != nodes)
    while len(moving := moving[base[base[moving]] != base[moving]]):
        base[moving] = base[base[moving]]

    above, depth = np.where(step == _FALSE, nodes, base[step]), (step != _FALSE).astype(np.int32)
    moving = np.flatnonzero(step)
    while len(moving := moving[depth[above[moving]] > 0]):
        depth[moving], above[moving] = depth[moving] + depth[above[moving]], above[above[moving]]
    step[depth % LONGEST_INLINED == 0] = _FALSE
    return base, step


def _layers(draft: Draft, groups: list[Weights], k: int) -> list[Literals]:
    """For each group, the positions of its budgets' children among the next group's budgets.

    There is a row of children for each weight of the group, and a last row for no true input.

    The budgets of a layer ascend from -1, which is false, to the sum of all that remains: true.
    """
    weights = [group[0] for group in groups]  # the heaviest of each
    rest = list(accumulate(reversed(weights), initial=0))[::-1]
    budgets = np.array([-1, k, rest[0]], exact(weights).dtype)
    # tails[j] holds the sums that the last j groups can have. Rounding a budget down to such a sum
    # changes nothing, and keeps the lower layers small when the weights are large.
    tails = [np.array([-1, 0], budgets.dtype)]
    layers: list[Literals] = []
    listed = 0
    while (i := len(layers)) < len(groups):
        group, weight, left, before = groups[i], weights[i], len(groups) - i - 1, budgets
        if len(budgets) > _NARROW and 4 * len(budgets) < budgets[-2] - budgets[1]:
            while len(tails) <= left and len(tails[-1]) < len(budgets):
                tails.append(_longer_tail(tails[-1], groups[-len(tails)], k))
        both = np.maximum(np.concatenate([*(budgets - each for each in group), budgets]), -1)
        if left < len(tails):
            both = tails[left][tails[left].searchsorted(both, "right") - 1]
        else:
            both = np.minimum(both, rest[i + 1])
        order = both.argsort(kind="stable")  # this only merges the ascending rows
        both = both[order]
        first = run_starts(both)
        children = np.empty(len(both), np.int32)
        children[order] = first.cumsum() - 1
        layers.append(children := children.reshape(-1, len(budgets)))
        budgets = both[first]
        if len(group) == 1 and (drop := _steady_drop(before, budgets, weight)) is not None:
            # In a long run of one weight the layers repeat, until a budget reaches an end.
            lowest, highest = int(budgets[1]), int(budgets[-2])
            while (j := len(layers)) < len(weights) - len(tails) and groups[j] == group:
                if lowest < weight if drop else rest[j + 1] <= highest:
                    break
                layers.append(children)
                lowest -= drop
            budgets[1:-1] -= budgets[1] - lowest
            budgets[-1] = rest[len(layers)]
        listed, were_listed = listed + len(budgets) * len(group) * (len(layers) - i), listed
        if listed.bit_length() > were_listed.bit_length():
            draft.foresee(
                2 * (listed + _budgets_to_come(groups, k, len(layers), len(budgets), listed))
            )
    return layers


def _steady_drop(before: Sums, after: Sums, weight: int) -> int | None:
    """0 if a layer has the budgets of the one before, the weight if all are less by that."""
    if len(before) != len(after) or (drop := int(before[1] - after[1])) not in (0, weight):
        return None
    return drop if len(after) > 2 and np.array_equal(before[1:-1] - drop, after[1:-1]) else None


def _longer_tail(tail: Sums, group: Weights, k: int) -> Sums:
    sums = np.sort(np.concatenate([tail, *(tail[1:] + each for each in group)]), kind="stable")
    wanted = run_starts(sums) & (sums <= k)
    wanted[-1] = True
    return sums[wanted]


def _budgets_to_come(groups: list[Weights], k: int, done: int, width: int, listed: int) -> int:
    """An upper bound on the nodes still to come, or 0 while listing them is cheap.

    The bound can be far too high, so it is used early only if it is near the truth so far.
    """
    if listed < _LISTED_FREELY:
        return 0
    window = min(k + 1, sum(group[0] for group in groups) - k)
    if listed < _LISTED_AT_MOST and _NEAR * width < _most_sums(groups[:done], window, 1)[-1]:
        return 0
    from_above = _most_sums(groups[done:], window, width)
    from_below = _most_sums(groups[done:][::-1], window, 1)[::-1]
    widths = map(min, from_above, from_below)
    return sum(len(group) * count for group, count in zip(groups[done:], widths, strict=True))


def _most_sums(groups: list[Weights], window: int, count: int) -> list[int]:
    """Bounds on how many sums there are as each group joins. Equal groups are neighbours."""
    bounds, start, total, run, before_run = [], count, 0, 0, count
    for i, group in enumerate(groups):
        run, before_run = (run + 1, before_run) if i and group == groups[i - 1] else (1, count)
        total += group[0]
        count = min(before_run * math.comb(run + len(group), run), start * (total + 1), window)
        bounds.append(count)
    return bounds


def _merged(x: Literals, layers: list[Literals]) -> _Nodes:
    """The nodes, children first and the root last, without those that decide nothing or repeat."""
    nodes = np.array([_FALSE, _TRUE], np.int32)
    lows, highs, widths, count = [nodes], [nodes], [len(nodes)], len(nodes)
    while layers:
        children, below = layers.pop(), nodes
        *rows, nodes = below[children]
        none_true = nodes
        for high in reversed(rows):
            low, decides = nodes, high != none_true
            new = run_starts(high, low) & decides  # equal nodes have neighbouring budgets
            nodes = np.where(decides, new.cumsum(dtype=np.int32) + (count - 1), low)
            lows.append(low[new])
            highs.append(high[new])
            widths.append(len(lows[-1]))
            count += widths[-1]
        width, times = widths[-1], 0
        if layers and layers[-1] is children and np.array_equal(nodes, _shifted(below, width)):
            # The same layer gives the same nodes again, with later numbers.
            while layers and layers[-1] is children:
                layers.pop()
                times += 1
            shifts = np.arange(1, times + 1, dtype=np.int32)[:, None] * width
            lows.append(_shifted(lows[-1], shifts).reshape(-1))
            highs.append(_shifted(highs[-1], shifts).reshape(-1))
            nodes = _shifted(nodes, shifts[-1])
            widths += [width] * times
            count += width * times
    decided = np.append(np.int32(0), x[::-1]).repeat(widths)
    return _Nodes(decided, np.concatenate(lows), np.concatenate(highs))


def _shifted(nodes: Literals, by: int | Literals) -> Literals:
    return np.where(nodes > _TRUE, nodes + by, nodes)
