"""Actual arrays, designs and nets: their strength, constructions and bounds."""

from klp_exact.arrays.array import Array, BlockList
from klp_exact.arrays.averaging import SubsetCheck, check_subset
from klp_exact.arrays.constructions import Construction, construct
from klp_exact.arrays.designs import DesignCheck, check_design
from klp_exact.arrays.digital_nets import digital_net
from klp_exact.arrays.net import Net
from klp_exact.arrays.net_arrays import array_to_net, net_to_array
from klp_exact.arrays.point_nets import point_net
from klp_exact.arrays.size_bounds import Bounds, bounds
from klp_exact.arrays.strength import ArrayCheck, check_array

__all__ = [
    "Array",
    "ArrayCheck",
    "BlockList",
    "Bounds",
    "Construction",
    "DesignCheck",
    "Net",
    "SubsetCheck",
    "array_to_net",
    "bounds",
    "check_array",
    "check_design",
    "check_subset",
    "construct",
    "digital_net",
    "net_to_array",
    "point_net",
]
