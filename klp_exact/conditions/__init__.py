"""The conditions (C1)–(C5) of the KLP theorem, and their least constants.

The theorem is that of arXiv:1302.4295; see docs/klp-theorem.md#references.
"""

from typing import TYPE_CHECKING

from klp_exact._support.lazy_names import lazy_names
from klp_exact.conditions.analysis import analyze
from klp_exact.conditions.existence import Existence
from klp_exact.conditions.lattice_only import LatticeAnalysis, analyze_lattice
from klp_exact.conditions.results import Condition, Constant, Decoders
from klp_exact.conditions.routes.result import Analysis
from klp_exact.conditions.witnesses.result import WitnessCheck

# These load scipy, which formulas do without.
if TYPE_CHECKING:
    from klp_exact.conditions.witnesses.faults import check_basis, check_decoders, check_perp_basis
else:
    _CHECKS = "check_basis check_decoders check_perp_basis"
    __getattr__, __dir__ = lazy_names(globals(), {"witnesses.faults": _CHECKS})

__all__ = [
    "Analysis",
    "Condition",
    "Constant",
    "Decoders",
    "Existence",
    "LatticeAnalysis",
    "WitnessCheck",
    "analyze",
    "analyze_lattice",
    "check_basis",
    "check_decoders",
    "check_perp_basis",
]
