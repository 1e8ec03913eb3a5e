"""Clauses of `smallest` beside every PySAT and PBLib encoding."""

from collections.abc import Iterator

from measuring import print_table
from pypblib import pblib

from cardlab.encoders.catalogue import CATALOGUE, resolve

SMALLEST = resolve("smallest")
PBLIB = {
    "set_AMO_Encoder": "AMO_BDD AMO_BIMANDER AMO_BINARY AMO_COMMANDER AMO_KPRODUCT AMO_NESTED",
    "set_AMK_Encoder": "AMK_BDD AMK_CARD",
}
# Peers whose size grows as n * k or n^2 are built only while that is small; they lose well before.
MOST_CELLS = 60_000


def pblib_clauses(n: int, k: int) -> Iterator[tuple[int, str]]:
    setter = "set_AMO_Encoder" if k == 1 else "set_AMK_Encoder"
    for name in PBLIB[setter].split():
        if name != "AMK_BDD" or k * (n - k) <= MOST_CELLS:
            config, clauses = pblib.PBConfig(), []
            getattr(config, setter)(getattr(pblib, name))
            pblib.Pb2cnf(config).encode_at_most_k(list(range(1, n + 1)), k, clauses, n + 1)
            yield len(clauses), f"PBLib {name}"


def pysat_clauses(n: int, k: int) -> Iterator[tuple[int, str]]:
    for name in (name for name in CATALOGUE if name.startswith("pysat-") and "-pb-" not in name):
        peer = resolve(name)
        linear = name == "pysat-kmtotalizer" or (name == "pysat-seqcounter" and min(k, n - k) < 6)
        if not peer.limitation(n, k) and (linear or peer.cheap_to_size(n, 0, k)):
            yield peer.size(n, 0, k).clauses, name


def bounds(n: int) -> list[int]:
    if n <= 64:
        return list(range(1, n - 1))
    low = [1, 2, 3, 4, 5, 7, 10, 16, 50]
    return sorted({*low, n // 4, n // 2 - 1, n // 2, 3 * n // 4, *(n - k for k in low[1:])})


def grid_rows() -> Iterator[list[object]]:
    groups = [range(3, 9), range(9, 17), range(17, 33), range(33, 65), [100], [300], [1000], [5000]]
    for sizes in groups:
        cells = []
        for n in sizes:
            for k in bounds(n):
                theirs, peer = min(*pblib_clauses(n, k), *pysat_clauses(n, k))
                ours = SMALLEST.size(n, 0, k).clauses
                cells.append(
                    (ours / theirs, f"n = {n}, k = {k}: {ours:,} against {theirs:,}", peer)
                )
        cells.sort()
        ratio, where, peer = cells[-1]
        span = f"{sizes[0]} to {sizes[-1]}" if len(sizes) > 1 else f"{sizes[0]:,}"
        median = f"{cells[len(cells) // 2][0]:.2f}"
        yield [span, len(cells), median, f"{ratio:.2f}", f"{where} ({peer})"]


if __name__ == "__main__":
    print_table(
        "`smallest` over the fewest clauses in PySAT and PBLib",
        ["n", "pairs of n and k", "median ratio", "worst ratio", "worst case"],
        grid_rows(),
    )
