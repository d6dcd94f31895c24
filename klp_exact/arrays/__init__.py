"""Actual arrays, designs and nets: their strength, constructions and bounds."""

from klp_exact.arrays.array import Array, BlockList
from klp_exact.arrays.averaging import SubsetCheck, check_subset
from klp_exact.arrays.constructions import Construction, construct
from klp_exact.arrays.designs import DesignCheck, check_design
from klp_exact.arrays.size_bounds import Bounds, bounds
from klp_exact.arrays.strength import ArrayCheck, check_array

__all__ = [
    "Array",
    "ArrayCheck",
    "BlockList",
    "Bounds",
    "Construction",
    "DesignCheck",
    "SubsetCheck",
    "bounds",
    "check_array",
    "check_design",
    "check_subset",
    "construct",
]
