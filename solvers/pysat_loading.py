"""Loading PySAT's solvers so that the scored time is the solver's own.

A call from Python costs about as much as MiniSat spends on a short clause. So MiniSat and its
descendants get whole arrays of clauses through their C++ interface, where PySAT's build exports it.
CaDiCaL's has no call for that, so it reads DIMACS, as its program does.
"""

import ctypes
import functools
import os
import sys
from collections.abc import Iterator
from itertools import chain, repeat
from typing import Any

import numpy as np
import pysat.solvers

from ..formula.cnf import Formula
from ..formula.formats.digits import clause_lines
from ..formula.handover import batches, joined
from .library import call_each, feed
from .limits.limited import unmeasured

# The C++ namespace of each solver whose `add_clause` does nothing but call `Solver::addClause_`.
_NAMESPACES = {
    "glucose3": "Glucose30",
    "glucose4": "Glucose41",
    "glucose42": "Glucose421",
    "gluecard3": "Gluecard30",
    "gluecard4": "Gluecard41",
    "maplechrono": "MapleChrono",
    "maplecm": "MapleCM",
    "maplesat": "Maplesat",
    "minicard": "Minicard",
    "minisat22": "Minisat22",
    "minisatgh": "MinisatGH",
}
_VEC = np.dtype([("data", np.uintp), ("size", np.int32), ("capacity", np.int32)])  # vec<Lit>

_pysolvers = ctypes.PyDLL(pysat.solvers.pysolvers.__file__)
_unwrap = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)
# lfind(key, array, &count, size, f) calls f(key, &element) on each element until one gives 0.
_for_each = ctypes.PyDLL(None).lfind
_for_each.argtypes = (*[ctypes.c_void_p] * 3, ctypes.c_size_t, ctypes.c_void_p)


def load_clauses(name: str, engine: Any, cnf: Formula) -> None:
    """As `add_clauses`, for an engine that has none yet."""
    read = method(name.replace("cadical", "CaDiCaL"), "11read_dimacsEPKcRii")
    if sys.platform != "linux" or not (read and cnf.num_clauses):
        return add_clauses(name, engine, cnf)
    with unmeasured():
        text = os.memfd_create("formula")
        # Variables above those of the clauses are left out, as when clauses are added.
        highest = max(max(block.max(), -block.min()) for block in cnf.blocks() if len(block))
        lines = chain([b"p cnf %d %d\n" % (highest, cnf.num_clauses)], clause_lines(cnf))
        read.restype = ctypes.c_char_p
        arguments = address(engine), b"/proc/self/fd/%d" % text, ctypes.byref(ctypes.c_int()), 1
    try:
        feed(lambda _: None, map(functools.partial(os.write, text), lines))  # none of it is scored
        if error := read(*arguments):
            raise RuntimeError(f"{name} could not read the formula: {error.decode()}")
    finally:
        with unmeasured():
            os.close(text)


def add_clauses(name: str, engine: Any, cnf: Formula) -> None:
    if name == "cryptosat":
        feed(engine.cryptosat.add_clauses, map(list, batches(cnf.blocks())))
    elif add_clause := _minisat_adder(name):
        feed(functools.partial(_add_vectors, engine, add_clause), _vectors(cnf))
    else:
        compiled = getattr(pysat.solvers.pysolvers, f"{name}_add_cl")
        clauses = chain.from_iterable(batches(cnf.blocks()))
        call_each(compiled, zip(repeat(_capsule(engine)), clauses))


@functools.cache
def method(namespace: str, signature: str) -> Any:
    """A method of a C++ class `Solver`, by its mangled signature. None if the build hides it."""
    return getattr(_pysolvers, f"_ZN{len(namespace)}{namespace}6Solver{signature}", None)


def address(engine: Any) -> ctypes.c_void_p:
    """Of the C++ object: the first argument of its methods."""
    return ctypes.c_void_p(_unwrap(_capsule(engine), None))


def _capsule(engine: Any) -> object:
    """The handle of the C++ object, which is what `add_clause` looks at first."""
    return getattr(engine, type(engine).add_clause.__code__.co_names[0])


def _minisat_adder(name: str) -> object:
    size_type = "i" if name == "minisatgh" else ""
    signature = f"10addClause_ERNS_3vecINS_3LitE{size_type}EE"
    return name in _NAMESPACES and method(_NAMESPACES[name], signature)


def _vectors(cnf: Formula) -> Iterator[tuple[int, int, int]]:
    """For each batch: its highest variable, and the address and number of its vec<Lit>."""
    for block in joined(cnf.blocks()):
        ends = (block == 0).nonzero()[0]
        starts = np.concatenate([[0], ends[:-1] + 1])
        variables = np.abs(block)
        literals = 2 * variables + (block < 0)
        vectors = np.empty(len(ends), _VEC)
        vectors["data"] = literals.ctypes.data + literals.itemsize * starts
        vectors["size"] = vectors["capacity"] = ends - starts
        yield int(variables.max()), vectors.ctypes.data, len(vectors)  # valid until the next


def _add_vectors(engine: Any, add_clause: object, batch: tuple[int, int, int]) -> None:
    highest, vectors, count = batch
    if highest:
        engine.add_clause([highest, -highest])  # declares the variables, and is not kept
    # addClause_ gives false only once the solver is refuted, and then no clause matters.
    counted = ctypes.byref(ctypes.c_size_t(count))
    _for_each(address(engine), vectors, counted, _VEC.itemsize, add_clause)
