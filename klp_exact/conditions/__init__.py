"""The conditions (C1)–(C5) of the KLP theorem, and their least constants."""

from klp_exact.conditions.analysis import Analysis, analyze
from klp_exact.conditions.results import Condition, Constant, Decoders

__all__ = ["Analysis", "Condition", "Constant", "Decoders", "analyze"]
