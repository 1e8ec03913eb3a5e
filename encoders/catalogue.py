"""The list of encodings, and `resolve`, which turns a name and parameters into an encoding."""

from collections.abc import Mapping
from pathlib import Path

from ..formula.errors import InputError, unknown
from .at_most_one.bimander import Bimander
from .at_most_one.ladder import Ladder
from .at_most_one.nested import Nested
from .basic.binary import Binary
from .basic.binomial import Binomial
from .choosers.auto import Auto
from .choosers.smallest import Smallest, SmallestPropagating
from .counters.adder import Adder
from .counters.bdd import Bdd
from .counters.k_totalizer import KTotalizer
from .counters.modulo_totalizer import ModuloTotalizer
from .counters.parallel import Parallel
from .counters.sequential import Sequential
from .counters.totalizer import Totalizer
from .counters.warners import Warners
from .encoding import Encoding
from .foreign.base import Foreign
from .foreign.own import own_encoding
from .foreign.pysat_encodings import PYSAT_CARD
from .foreign.pysat_weighted import PYSAT_PB, PysatDefault, pindakaas_fault, require_pindakaas
from .native import AsGiven, Native
from .networks.cardinality_network import Card3, Card6
from .networks.mixed_network import MixedNetwork
from .networks.sorting_network import Sort3, Sort6
from .orders.ordered import ORDERS, Ordered
from .parameters import parameter_types, parameter_value
from .per_tag import PerTag
from .products.commander import Commander
from .products.disjunctive_product import DisjunctiveProduct
from .products.grid_compression import GridCompression
from .products.multipartite import Multipartite
from .products.perfect_hash import PerfectHash
from .products.product import Product
from .specs import Spec, parsed
from .weighted.watchdog import Watchdog

_IN_ORDER = (
    Binomial,
    Binary,
    Sequential,
    Parallel,
    Commander,
    Product,
    Ladder,
    Nested,
    Bimander,
    Multipartite,
    DisjunctiveProduct,
    PerfectHash,
    Totalizer,
    KTotalizer,
    ModuloTotalizer,
    Warners,
    Adder,
    Bdd,
    Watchdog,
    Sort3,
    Sort6,
    Card3,
    Card6,
    MixedNetwork,
    GridCompression,
    Smallest,
    SmallestPropagating,
    Auto,
    Native,
    *PYSAT_CARD,
    *(() if pindakaas_fault() else PYSAT_PB),
)
CATALOGUE: dict[str, type[Encoding]] = {kind.name: kind for kind in _IN_ORDER}
# These only combine encodings of the catalogue, so `all` leaves them out.
COMBINATIONS: dict[str, type[Encoding]] = {kind.name: kind for kind in (PysatDefault, PerTag)}


def clausal_encodings() -> list[Encoding]:
    """Every encoding that gives clauses, with its default parameters."""
    return [kind() for kind in CATALOGUE.values() if kind is not Native]


def resolve(
    name: Spec, parameters: Mapping[str, object] | None = None, file: Path | None = None
) -> Encoding:
    """The encoding that a user means.

    `name` is a name, the path of the user's own Python file, a mapping with parameters as in a
    configuration, or such a mapping as text.
    """
    if isinstance(name, str):
        name = parsed(name)
    if isinstance(name, Mapping):
        return _from_mapping(name, parameters or {})
    if isinstance(name, Path):
        name, file = name.stem, name
    if not isinstance(name, str):
        raise InputError(f"an encoding is given by its name, not {name!r}")
    given = dict(parameters or {})
    order, seed = _order(given)
    if file is None and name.lower().endswith(".py") and "command" not in given:
        name, file = Path(name).stem, Path(name)
    if file is None and "command" in given:
        from .foreign.external import external_encoding  # slow to import, and seldom needed

        encoding = external_encoding(name, given)
    elif file is None:
        encoding = _from_catalogue(name, given)
    else:
        encoding = own_encoding(name, Path(file).expanduser(), given)
    return encoding if order == "given" else Ordered(encoding, order, seed)


def _from_mapping(spec: Mapping[str, object], parameters: Mapping[str, object]) -> Encoding:
    given = {str(key): value for key, value in spec.items() if key != "label"}
    name, file = given.pop("name", None), given.pop("file", None)
    if name is None and file is None and "command" not in given:
        raise InputError(f"the encoding {dict(spec)} needs a `name`")
    path = None if file is None else Path(str(file))
    return resolve(
        path if name is None and path else str(name or ""), {**given, **parameters}, path
    )


def _from_catalogue(name: str, given: dict[str, object]) -> Encoding:
    key = name.strip().lower()
    kind = AsGiven if key == AsGiven.name else CATALOGUE.get(key) or COMBINATIONS.get(key)
    if kind is None:
        if any(each.name == key for each in PYSAT_PB):
            require_pindakaas(key)
        raise unknown("encoding", name, [*CATALOGUE, *COMBINATIONS])
    if kind is PerTag:
        return _per_tag(given)
    hints = parameter_types(kind)
    for key, value in given.items():
        if key not in hints:
            raise unknown(f"parameter of {kind.name}", key, [*hints, "order", "order_seed"])
        given[key] = parameter_value(f"{key} of {kind.name}", hints[key], value, _inner)
    return kind(**given)


def _per_tag(given: dict[str, object]) -> PerTag:
    for key in given:
        if key not in ("tags", "otherwise"):
            raise unknown("parameter of per-tag", key, ["tags", "otherwise", "order", "order_seed"])
    if not isinstance(tags := given.get("tags"), Mapping):
        raise InputError(
            "per-tag needs `tags`, a mapping from tags to encodings, as in "
            "{name: per-tag, tags: {hours: bdd, at-most-one: ladder}, otherwise: totalizer}"
        )
    pairs = tuple((str(tag), _for_tag(f"the tag {tag}", spec)) for tag, spec in tags.items())
    return PerTag(pairs, _for_tag("`otherwise`", given.get("otherwise", SmallestPropagating.name)))


def _for_tag(place: str, spec: object) -> Encoding:
    if not isinstance(spec, str | Path | Mapping):
        raise InputError(f"{place} of per-tag must name one encoding, not {spec!r}")
    encoding = resolve(spec)
    if isinstance(encoding.unordered, Native | PerTag):
        raise InputError(f"{encoding.name} cannot be the encoding for {place} of per-tag")
    if not encoding.unordered.keeps_variables:
        raise InputError(f"{encoding.name} renumbers the variables, so per-tag cannot use it")
    return encoding


def _order(given: dict[str, object]) -> tuple[str, int]:
    """Remove `order` and `order_seed`, which every encoding takes, from `given` and check them."""
    order, seed = given.pop("order", None), given.pop("order_seed", None)
    name = "given" if order is None else str(order).lower()
    if name != "given" and name not in ORDERS:
        raise unknown("order", order, ["given", *ORDERS])
    seed = parameter_value("order_seed", int | None, seed, _inner)
    if order is None and seed is not None:
        raise InputError("order_seed has no effect without `order: shuffled`")
    return name, seed if isinstance(seed, int) else 0


def _inner(spec: Spec | Encoding) -> Encoding:
    encoding = spec if isinstance(spec, Encoding) else resolve(spec)
    # With one of these inside, the outer encoding could not predict its size or clauses.
    if isinstance(encoding, Ordered):
        raise InputError("set `order` on the outer encoding, not on an inner one")
    if isinstance(encoding, Native | Foreign | PerTag):
        raise InputError(f"{encoding.name} cannot be an inner encoding; take one of cardlab's own")
    return encoding
