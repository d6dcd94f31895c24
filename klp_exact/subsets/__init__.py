"""Subsets Y of X with the same averages on V as X: finding one, and counting them."""

from typing import TYPE_CHECKING

from klp_exact._support.lazy_names import lazy_names

if TYPE_CHECKING:
    from klp_exact.subsets.counting.counting import Count, count
    from klp_exact.subsets.finding.finding import Finding, find
else:
    __getattr__, __dir__ = lazy_names(
        globals(), {"counting.counting": "Count count", "finding.finding": "Finding find"}
    )

__all__ = ["Count", "Finding", "count", "find"]
