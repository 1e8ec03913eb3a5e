"""Everything that cardlab uses of PySAT beyond its documented interface.

Each function here tests its shortcut on a small formula before the first use. If the test fails,
as it may with another build of PySAT, the function returns None or False and its caller makes the
documented calls. Those give the same answers, but load clauses more slowly.

An *engine* is an object such as `pysat.solvers.Cadical195`, which `pysat.solvers.Solver` wraps.
"""

import ctypes
import functools
import os
import shutil
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import repeat
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

ClauseAdder = Callable[[Iterable[Sequence[int]]], object]

# By engine class, the C++ namespace of the solvers whose `add_clause` only calls `addClause_`.
_MINISAT_NAMESPACES = {
    "Glucose3": "Glucose30",
    "Glucose4": "Glucose41",
    "Glucose42": "Glucose421",
    "Gluecard3": "Gluecard30",
    "Gluecard4": "Gluecard41",
    "MapleChrono": "MapleChrono",
    "MapleCM": "MapleCM",
    "Maplesat": "Maplesat",
    "Minicard": "Minicard",
    "Minisat22": "Minisat22",
    "MinisatGH": "MinisatGH",
}
_VEC = np.dtype([("data", np.uintp), ("size", np.int32), ("capacity", np.int32)])  # vec<Lit>
_TEST_CLAUSES, _TEST_MODEL = [[1, 2, 3], [-1, 3], [-2, 3], [-3, -1], [1, 2]], [-1, 2, 3]


class Vectors(NamedTuple):
    """Clauses as MiniSat holds them in C++: one `vec<Lit>` each, which points into `literals`."""

    vectors: NDArray[np.void]
    literals: NDArray[np.int32]
    highest_variable: int


def engine_of(solver: Any) -> Any:
    """The engine inside PySAT's `Solver`, or None once it is deleted. Others stay as they are."""
    pysat = sys.modules.get("pysat.solvers")
    return getattr(solver, "solver", solver) if pysat and type(solver) is pysat.Solver else solver


def handles(engine: object) -> list[object]:
    """The engine's handles of C++ objects. They change after `delete()` and `new()`."""
    fields = getattr(engine, "__dict__", {}).values()
    return [value for value in fields if type(value).__name__ == "PyCapsule"]


def compiled_adder(solver: Any) -> ClauseAdder | None:
    """A function that hands clauses straight to PySAT's compiled code."""
    engine = engine_of(solver)
    if type(engine).__module__ != "pysat.solvers" or "add_clause" in vars(engine):
        return None
    return _compiled_adder(engine) if _compiled_adder_works(type(engine)) else None


def vector_adder(solver: Any) -> Callable[[Vectors], None] | None:
    """For MiniSat and its descendants: a function that adds many clauses in one C++ loop."""
    engine = engine_of(solver)
    if type(engine).__name__ in _MINISAT_NAMESPACES and cpp_interface_works(solver):
        return functools.partial(_add_vectors, engine)
    return None


def as_vectors(block: NDArray[np.int32]) -> Vectors:
    """Convert clauses that are each closed by 0, for `vector_adder`."""
    ends = (block == 0).nonzero()[0]
    starts = np.concatenate([[0], ends[:-1] + 1])
    variables = np.abs(block)
    literals = (2 * variables + (block < 0)).astype(np.int32, copy=False)
    vectors = np.empty(len(ends), _VEC)
    vectors["data"] = literals.ctypes.data + literals.itemsize * starts
    vectors["size"] = vectors["capacity"] = ends - starts
    return Vectors(vectors, literals, int(variables.max()))


def dimacs_reader(solver: Any) -> Callable[[int], None] | None:
    """For an empty CaDiCaL on Linux: a function that parses DIMACS from a file descriptor."""
    engine = engine_of(solver)
    if _is_cadical(engine) and sys.platform == "linux" and cpp_interface_works(solver):
        return functools.partial(_read_dimacs, engine)
    return None


def cadical_options(solver: Any, names: Iterable[str]) -> dict[str, int] | None:
    """The values that CaDiCaL holds for these options. Names it does not know are left out."""
    engine = engine_of(solver)
    return _options(engine, names) if _is_cadical(engine) and cpp_interface_works(solver) else None


def restore_lingeling(solver: Any) -> bool:
    """Undo PySAT's changes to a loaded Lingeling, which must then be solved only once.

    PySAT turns simplification off, and freezes every variable so that none can be eliminated.
    """
    return cpp_interface_works(solver) and _restore_lingeling(engine_of(solver))


def save_proof(solver: Any, path: Path) -> None:
    """Copy the solver's proof file, since `get_proof()` holds every line in memory."""
    engine = engine_of(solver)
    try:
        flush, stream, proof = sys.modules["pysolvers"].flushpr, engine.prfp, engine.prfile
    except (KeyError, AttributeError):
        path.write_text("".join(f"{line}\n" for line in solver.get_proof()))
        return
    flush(stream)
    proof.seek(0)
    with path.open("wb") as file:
        shutil.copyfileobj(proof, file)


def cpp_interface_works(solver: Any) -> bool:
    """False if this kind of solver has C++ shortcuts and they fail. The answer is cached."""
    return _cpp_interface_works(type(engine_of(solver)))


@functools.cache
def _compiled_adder_works(kind: type) -> bool:
    with suppress(Exception), kind() as engine:
        _compiled_adder(engine)(_TEST_CLAUSES)
        return _finds_test_model(engine)
    return False


@functools.cache
def _cpp_interface_works(kind: type) -> bool:
    """The test runs in a child process, because a wrong C++ call can crash the interpreter."""
    reader, writer = os.pipe()
    if not (child := os.fork()):
        try:
            import resource  # not on every system that can use the rest of this module

            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
            os.write(writer, b"1" if _passes_cpp_test(kind()) else b"0")
        finally:
            os._exit(0)
    os.close(writer)
    with open(reader, "rb", buffering=0) as answer:
        passed = answer.read(1) == b"1"
    with suppress(ChildProcessError):  # the caller may ignore SIGCHLD
        os.waitpid(child, 0)
    return passed


def _passes_cpp_test(engine: Any) -> bool:
    kind = type(engine).__name__
    block = np.array([literal for clause in _TEST_CLAUSES for literal in [*clause, 0]], np.int32)
    if hasattr(engine, "configure") and _is_cadical(engine):
        engine.configure({"seed": 7})
        if _options(engine, ["seed", "no such option"]) != {"seed": 7}:
            return False
    if kind in _MINISAT_NAMESPACES:
        _add_vectors(engine, as_vectors(block))
    elif _is_cadical(engine) and sys.platform == "linux":
        text = f"p cnf 3 {len(_TEST_CLAUSES)}\n{' '.join(map(str, block))}\n"
        os.write(file := os.memfd_create("formula"), text.encode())
        _read_dimacs(engine, file)
    else:
        engine.append_formula(_TEST_CLAUSES)
    return (kind != "Lingeling" or _restore_lingeling(engine)) and _finds_test_model(engine)


def _finds_test_model(engine: Any) -> bool:
    return bool(engine.solve()) and engine.get_model() == _TEST_MODEL


def _compiled_adder(engine: Any) -> ClauseAdder:
    if hasattr(engine, "cryptosat"):
        return lambda clauses: engine.cryptosat and engine.cryptosat.add_clauses(list(clauses))
    # `add_clause` uses these names: the handle, "pysolvers", the function, and maybe "status".
    handle, module, name, *rest = type(engine).add_clause.__code__.co_names
    if module != "pysolvers" or set(rest) - {"status"}:
        raise LookupError("add_clause does more than call the compiled code")
    function = getattr(sys.modules["pysolvers"], name)

    def add(clauses: Iterable[Sequence[int]]) -> None:
        pointer = getattr(engine, handle)  # None once the solver is deleted
        if pointer and False in set(map(function, repeat(pointer), clauses)) and rest:
            engine.status = False

    return add


def _add_vectors(engine: Any, batch: Vectors) -> None:
    namespace = _MINISAT_NAMESPACES[type(engine).__name__]
    size_type = "i" if namespace == "MinisatGH" else ""
    add_clause = _method(namespace, f"10addClause_ERNS_3vecINS_3LitE{size_type}EE")
    if highest := batch.highest_variable:
        engine.add_clause([highest, -highest])  # declares the variables, and is not kept
    # The C library's lfind(key, array, &count, size, f) calls f(key, &element) until f returns 0.
    # addClause_ returns 0 only once the formula is refuted, and then no further clause matters.
    count, size = ctypes.c_size_t(len(batch.vectors)), ctypes.c_size_t(_VEC.itemsize)
    array = ctypes.c_void_p(batch.vectors.ctypes.data)
    _library(None).lfind(_address(engine), array, ctypes.byref(count), size, add_clause)


def _read_dimacs(engine: Any, descriptor: int) -> None:
    read = _cadical_method(engine, "11read_dimacsEPKcRii")
    read.restype = ctypes.c_char_p
    path, variables = b"/proc/self/fd/%d" % descriptor, ctypes.c_int()
    if error := read(_address(engine), path, ctypes.byref(variables), 1):
        raise RuntimeError(f"CaDiCaL could not read the formula: {error.decode()}")


def _options(engine: Any, names: Iterable[str]) -> dict[str, int]:
    is_valid = _cadical_method(engine, "15is_valid_optionEPKc")
    get = _cadical_method(engine, "3getEPKc")
    valid = (name for name in names if is_valid(name.encode()) & 0xFF)  # a bool is one byte
    return {name: get(_address(engine), name.encode()) for name in valid}


def _restore_lingeling(engine: Any) -> bool:
    library, address = _pysolvers(), _address(engine)
    library.lglsetopt(address, b"simplify", 2)  # the default in Lingeling's lgloptl.h
    library.lglmeltall(address)
    return library.lglgetopt(address, b"simplify") == 2


def _is_cadical(engine: object) -> bool:
    return type(engine).__name__.startswith("Cadical")


def _cadical_method(engine: object, signature: str) -> Any:
    return _method(type(engine).__name__.replace("Cadical", "CaDiCaL"), signature)


def _method(namespace: str, signature: str) -> Any:
    """A method of the C++ class `namespace::Solver`, by its mangled signature."""
    return getattr(_pysolvers(), f"_ZN{len(namespace)}{namespace}6Solver{signature}")


def _address(engine: Any) -> ctypes.c_void_p:
    """The address of the C++ solver, which is the first argument of its methods."""
    unwrap = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    handle = getattr(engine, type(engine).add_clause.__code__.co_names[0])
    return ctypes.c_void_p(unwrap(("PyCapsule_GetPointer", ctypes.pythonapi))(handle, None))


def _pysolvers() -> Any:
    return _library(sys.modules["pysolvers"].__file__)


@functools.cache
def _library(path: str | None) -> Any:
    return ctypes.PyDLL(path)
