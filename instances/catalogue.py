"""Every family by name."""

from . import (
    diagnosis,
    files,
    knapsack,
    maxsat,
    pigeonhole,
    projective_design,
    propagation,
    sgen,
    subset_cardinality,
    sudoku,
    tomography,
    vertex_cover,
)
from .family import Family

_MODULES = (
    pigeonhole,
    propagation,
    tomography,
    sudoku,
    files,
    maxsat,
    diagnosis,
    sgen,
    subset_cardinality,
    projective_design,
    vertex_cover,
    knapsack,
)
_ALL = (*(module.FAMILY for module in _MODULES), knapsack.MULTIPLE_CHOICE)
FAMILIES: dict[str, Family] = {family.name: family for family in _ALL}
