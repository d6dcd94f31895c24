"""Pairs (X, V): a finite set, and a space of functions on it."""

from klp_exact.families.base import ClosedForms, Family
from klp_exact.families.lazy import LazySequence
from klp_exact.families.ooa import OOAFamily, oa, ooa
from klp_exact.families.product import ProductFamily, product

__all__ = ["ClosedForms", "Family", "LazySequence", "OOAFamily", "ProductFamily", "oa", "ooa", "product"]
