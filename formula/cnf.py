"""A CNF formula that owns its variables and keeps its clauses in flat arrays."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from importlib import import_module
from os import PathLike
from typing import NoReturn, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arguments import MAX_VARIABLE, SHORT, Literals, clause_block, integer, literal_list, readable
from .errors import InputError, TooLargeError, public
from .handover import TakesClauses, batches, update
from .pool import Pool, checked_pool, taken

# model[v] is the value of variable v; model[0] is unused.
Model: TypeAlias = NDArray[np.bool_]

_LITERALS_AT_ONCE = 1 << 16


def holds(literals: Literals, model: Model) -> NDArray[np.bool_]:
    """Which of the literals the model makes true."""
    return model[np.abs(literals)] == (literals > 0)


class _ClauseList(list[list[int]]):
    """PySAT's users add to `cnf.clauses`. Here that would change a copy, and so lose the clause."""

    def _refuse(self, *_: object) -> NoReturn:
        raise InputError("formula.clauses is a copy; use formula.append or formula.extend")

    append = extend = insert = remove = pop = clear = _refuse  # pyright: ignore
    __iadd__ = __setitem__ = __delitem__ = _refuse  # pyright: ignore

    def __reduce__(self) -> tuple[type, tuple[object]]:
        return list, (list(self),)  # its copies are ordinary lists


class Formula:
    """Clauses over the variables 1..num_variables.

    Clauses are stored in order, in blocks. A block is a flat int32 array of whole clauses, each
    closed by 0 as in DIMACS. Blocks are never changed, so formulas may share them.

    With a PySAT IDPool as `pool`, neither gives out a number that the other has used.
    """

    @public
    def __init__(self, variables: int = 0, *, pool: Pool | None = None) -> None:
        if (variables := integer(variables, "the number of variables")) < 0:
            raise InputError(f"the number of variables cannot be negative: {variables}")
        self._pool: Pool | None = None
        self._variables = variables
        if variables > MAX_VARIABLE:
            raise TooLargeError(f"{readable(variables)} variables do not fit in 32 bits")
        self.num_clauses = 0
        self._stored: list[Literals] = []
        self._pending: list[int] = []  # single clauses, until there are enough for a block
        # Sorted. Auxiliaries lie in (edges[0], edges[1]], (edges[2], edges[3]] and so on.
        self._auxiliary_edges: list[int] = []
        if pool is not None:
            self.share(pool)

    def share(self, pool: Pool) -> None:
        """From now on, take variables in turn with this pool."""
        if self._pool not in (None, checked_pool(pool)):
            raise InputError("this formula already shares its variables with another pool")
        if self._auxiliary_edges and self._pool is None and pool.top > self._auxiliary_edges[0]:
            raise InputError("this pool has given out variables that are the formula's auxiliaries")
        self._pool = pool
        self.num_variables = self.num_variables  # which raises the pool's top

    @property
    def num_variables(self) -> int:
        return self._variables if self._pool is None else max(self._variables, taken(self._pool))

    @num_variables.setter
    def num_variables(self, count: int) -> None:
        self._variables = count
        if self._pool is not None:
            self._pool.top = max(self._pool.top, count)

    @property
    def _blocks(self) -> list[Literals]:
        self._store_pending()
        return self._stored

    def _store_pending(self) -> None:
        if self._pending:
            self._stored.append(np.array(self._pending, np.int32))
            self._pending = []

    @public
    def new_variables(self, count: int) -> list[int]:
        """A list of new variables for the caller's own use."""
        if (count := integer(count, "the number of variables")) < 0:
            raise InputError(f"the number of variables cannot be negative: {count}")
        return self.fresh(count).tolist()

    @public
    def add_clause(self, literals: Iterable[SupportsIndex]) -> None:
        """Add one clause. A literal above `num_variables` declares its variable."""
        clause = literal_list(literals)
        self.num_variables = self.variables_with(clause)
        self.num_clauses += 1
        self._pending += clause
        self._pending.append(0)
        if len(self._pending) > _LITERALS_AT_ONCE:
            self._store_pending()

    @public
    def add_clauses(self, clauses: Iterable[Iterable[SupportsIndex]]) -> None:
        """Add all clauses of an iterable, a Formula or a PySAT CNF, or none if one is faulty."""
        if isinstance(clauses, Formula):
            block, declared = clauses.flat(), clauses.num_variables
        else:
            block, declared = clause_block(clauses), getattr(clauses, "nv", 0)
        literal_list([declared or 1])
        self.num_variables = max(self.variables_with(block), declared)
        self.add_block(block)

    def variables_with(self, literals: Literals | list[int]) -> int:
        """What `num_variables` must be to include a user's literals. Refuses auxiliaries."""
        edges = self._auxiliary_edges
        if isinstance(literals, np.ndarray) and len(literals) > max(SHORT, len(edges)):
            variables = np.abs(literals)
            hidden = variables[np.searchsorted(edges, variables) % 2 == 1] if edges else []
            largest = int(variables.max())
        else:
            numbers = literals.tolist() if isinstance(literals, np.ndarray) else literals
            largest, hidden = max(map(abs, numbers)) if numbers else 0, []
            if edges and largest > edges[0]:
                hidden = [abs(x) for x in numbers if bisect_left(edges, abs(x)) % 2]
        if len(hidden):
            raise InputError(
                f"variable {hidden[0]} is an auxiliary of an earlier constraint. Reserve your "
                "variables first with Formula(count) or new_variables(count), or share an IDPool "
                "with Formula(pool=pool)"
            )
        return max(largest, self.num_variables)

    def conjunction(self, literals: list[int]) -> int:
        """A literal that is true exactly if all these declared ones are: for several, a new one."""
        if len(literals) == 1:
            return literals[0]
        definition = Formula(inputs := self.num_variables)
        (both,) = definition.new_variables(1)
        definition.add_each(-both, literals)
        definition.add_clause([both, *(-literal for literal in literals)])
        self.add_encoded(definition, inputs)
        return both

    append, extend = add_clause, add_clauses  # PySAT's names

    @property
    def clauses(self) -> list[list[int]]:
        """The clauses as a list, which cannot be changed."""
        return _ClauseList(self)

    def add_encoded(self, encoded: "Formula", inputs: int, visible: Iterable[int] = ()) -> None:
        """Add an encoding's clauses. Its variables above `inputs`, unless `visible`, are refused
        to users from then on.
        """
        self._blocks.extend(encoded.blocks())
        self.num_clauses += encoded.num_clauses
        self.num_variables = encoded.num_variables
        edges = self._auxiliary_edges
        shown = sorted({abs(literal) for literal in visible if abs(literal) > inputs})
        for below, above in zip([inputs, *shown], [*shown, self.num_variables + 1], strict=True):
            if edges and edges[-1] == below:
                edges[-1] = above - 1
            elif below < above - 1:
                edges += [below, above - 1]

    @public
    def write(self, path: PathLike[str] | str) -> None:
        """Write the format that the extension names, by default DIMACS; "-" is standard output."""
        # Imported by name, because the file formats import this module.
        import_module(".formats.files", __package__).write_problem(self, path)

    def __repr__(self) -> str:
        return f"<Formula: {self.num_variables:,} variables, {self.num_clauses:,} clauses>"

    def fresh(self, *shape: int) -> Literals:
        """An array of new variables, of the given shape."""
        first, last = self.num_variables + 1, self.num_variables + math.prod(shape)
        if last > MAX_VARIABLE:
            raise TooLargeError(f"{readable(last)} variables do not fit in 32 bits")
        self.num_variables = last
        return np.arange(first, last + 1, dtype=np.int32).reshape(shape)

    def add_each(self, *columns: ArrayLike) -> None:
        """Broadcast the arrays, and add a clause for each position with a literal from each."""
        shape = np.broadcast_shapes(*(np.shape(column) for column in columns))
        block = np.zeros((*shape, len(columns) + 1), dtype=np.int32)
        for position, column in enumerate(columns):
            block[..., position] = column
        self.add_block(block.reshape(-1), math.prod(shape))

    def add_rows(self, rows: ArrayLike) -> None:
        """Add the clauses that lie along the last axis. A 0 stands for no literal."""
        rows = np.asarray(rows, dtype=np.int32)
        block = np.zeros((*rows.shape[:-1], rows.shape[-1] + 1), dtype=np.int32)
        block[..., :-1] = rows
        if not rows.all():
            kept = block != 0
            kept[..., -1] = True
            block = block[kept]
        self.add_block(block.reshape(-1), math.prod(rows.shape[:-1]))

    def add_block(self, block: Literals, clauses: int | None = None) -> None:
        """Add a flat array of clauses, each closed by 0, over variables that exist already."""
        if len(block):
            self._blocks.append(block)
            self.num_clauses += (
                len(block) - int(np.count_nonzero(block)) if clauses is None else clauses
            )

    def blocks(self) -> Iterator[Literals]:
        """The clauses in order, as flat arrays of whole clauses, each closed by 0."""
        return iter(self._blocks)

    def flat(self) -> Literals:
        """All clauses in one flat array, each closed by 0."""
        if len(self._blocks) != 1:
            self._stored = [np.concatenate([np.empty(0, np.int32), *self._blocks])]
        return self._blocks[0]

    def copy(self, *, share_pool: bool = True) -> "Formula":
        """An independent formula. Without the pool, its new variables take none of the pool's."""
        twin = self.without_clauses()
        twin._pool = self._pool if share_pool else None
        twin.num_clauses, twin._stored = self.num_clauses, list(self._blocks)
        return twin

    def __copy__(self) -> "Formula":
        return self.copy()

    def without_clauses(self) -> "Formula":
        """An empty formula with the same variables, auxiliaries and pool."""
        twin = Formula(self.num_variables)
        twin._pool, twin._auxiliary_edges = self._pool, list(self._auxiliary_edges)
        return twin

    def __iter__(self) -> Iterator[list[int]]:
        """The clauses as lists of Python integers, converted in batches to save memory."""
        for batch in batches(self._blocks):
            yield from map(list, batch)

    @public
    def add_to(self, solver: TakesClauses) -> None:
        """Give a PySAT solver the clauses and variables that it has not received yet."""
        update(solver, self, self._blocks, self.num_variables)

    def falsified(self, model: Model) -> NDArray[np.intp]:
        """The positions of the clauses that the model leaves false."""
        flat = self.flat()
        true_so_far = np.cumsum(holds(flat, model) & (flat != 0))[flat == 0]
        return np.flatnonzero(np.diff(true_so_far, prepend=0) == 0)
