"""Passing clauses to a solver object quickly, and each clause only once."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, Protocol, TypeAlias
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from .errors import InputError

Block: TypeAlias = NDArray[np.int32]  # whole clauses, each closed by 0
Clauses: TypeAlias = Iterable[Sequence[int]]

_LITERALS_PER_BATCH = 1 << 13  # so that a batch of Python integers fits in the CPU cache


class TakesClauses(Protocol):
    def add_clause(self, clause: list[int], /) -> object: ...


class _Progress(NamedTuple):
    """How much of one formula one solver has received."""

    handles: list[object]
    literals: int = 0
    variables: int = 0


# Indexed by solver and then by formula, without keeping either alive.
_PROGRESS: WeakKeyDictionary[object, WeakKeyDictionary[object, _Progress]] = WeakKeyDictionary()


def update(solver: TakesClauses, source: object, blocks: list[Block], variables: int) -> None:
    """Pass on the clauses that `source` has gained since the last call for this solver."""
    from .pysat_internals import engine_of, handles  # not above, to keep cardlab.dropin quick

    if isinstance(solver, type) or not callable(getattr(solver, "add_clause", None)):
        raise InputError(f"expected a solver such as Solver('cadical195'), not {solver!r}")
    engine = engine_of(solver)
    if engine is None:
        raise InputError("this solver has been deleted")
    try:
        known = _PROGRESS.setdefault(engine, WeakKeyDictionary())
    except TypeError:  # it cannot be tracked, so it gets everything again
        known = WeakKeyDictionary()
    # After delete() and new(), the same object holds another compiled solver.
    current = handles(engine)
    if (given := known.get(source)) is None or given.handles != current:
        given = _Progress(current)
    skipped, new = given.literals, []
    for block in blocks:
        if skipped < len(block):
            new.append(block[max(skipped, 0) :])
        skipped -= len(block)
    # A solver learns of variables only from clauses, so a tautology declares the last one.
    if variables > given.variables and not any(_mentions(b, variables) for b in reversed(new)):
        new.append(np.array([variables, -variables, 0], np.int32))
    hand_over(new, solver)
    known[source] = _Progress(current, given.literals - skipped, variables)


def _mentions(block: Block, largest: int) -> bool:
    return bool(block.max() == largest or block.min() == -largest)


def hand_over(blocks: Iterable[Block], solver: TakesClauses) -> None:
    add = clause_adder(solver)
    for batch in batches(blocks):
        add(batch)


def clause_adder(solver: TakesClauses) -> Callable[[Clauses], object]:
    """A function that adds clauses. For PySAT it calls the compiled code directly."""
    from .pysat_internals import compiled_adder

    return compiled_adder(solver) or (
        lambda clauses: deque(map(solver.add_clause, map(list, clauses)), maxlen=0)
    )


def batches(blocks: Iterable[Block]) -> Iterator[Clauses]:
    """The clauses in order as Python integers, a few thousand at a time to save memory."""
    return map(_clauses, joined(blocks))


def joined(blocks: Iterable[Block], literals: int = _LITERALS_PER_BATCH) -> Iterator[Block]:
    """The same clauses in blocks of about equal size."""
    waiting: list[Block] = []
    size = 0
    for block in blocks:
        while size + len(block) > literals:
            end = _clause_end(block, literals - size)
            yield np.concatenate([*waiting, block[:end]])
            waiting, size, block = [], 0, block[end:]
        if len(block):
            waiting.append(block)
            size += len(block)
    if waiting:
        yield waiting[0] if len(waiting) == 1 else np.concatenate(waiting)


def _clause_end(block: Block, position: int) -> int:
    """The position just after the clause that contains `position`."""
    while (window := block[position : position + 256]).all():
        position += 256
    return position + int((window == 0).argmax()) + 1


def _clauses(block: Block) -> Clauses:
    ends = (block == 0).nonzero()[0]
    step = int(ends[0]) + 1
    if step > 1 and len(block) == step * len(ends) and not block[step - 1 :: step].any():
        return zip(*block.reshape(-1, step).T[:-1].tolist(), strict=True)
    literals, stops = block.tolist(), ends.tolist()
    return [literals[last + 1 : stop] for last, stop in zip([-1, *stops], stops, strict=False)]
