"""What a family tells of single points and labels, so that a decoder can be checked on its support alone.

A symmetry that permutes the basis carries a decoder of one label to a decoder of its image, of the same norm.
So one decoder serves a whole orbit of labels.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping
from fractions import Fraction
from typing import Any

from klp_exact._support.digits import brief
from klp_exact.errors import LimitError

#: The entries in the rows of all the points, for decoders that we choose ourselves.
_MAX_ENTRIES = 1_000_000


class Locality(ABC):
    """A family with a transitive group, and the functions that are said to be its basis."""

    #: The number of labels, or None if they are too many to find.
    count: int | None
    #: One label of each orbit, with the mean of its function over X. Without a ``count``, just some label.
    means: Mapping[Hashable, Fraction]
    #: Upper bounds on the ℓ1 norm of a row, and on the absolute value of an entry.
    row_norm: int
    height: int = 1
    #: The labels, if they are only some of the family's functions. They are then not known to span V.
    chosen: tuple[Hashable, ...] | None = None
    #: How many points `member` has let pass without a proof.
    unproven: int = 0

    @abstractmethod
    def member(self, point: Any) -> Hashable | None:
        """The point in the family's own form, or None if it is certainly not in X."""

    @abstractmethod
    def row(self, point: Any) -> Mapping[Hashable, int]:
        """The non-zero values of the functions at a member."""

    def point(self, row: Mapping[Any, int]) -> Hashable:
        """The point with this `row`. By default it is written as the points of an `orbit` are."""
        return frozenset(row if set(row.values()) == {1} else row.items())

    def representative(self, label: Any) -> Hashable:
        """The key of `means` in the orbit of a label that some row holds. By default there is one orbit."""
        return next(iter(self.means))


def check_decoder_entries(entries: int) -> None:
    if entries > _MAX_ENTRIES:
        raise LimitError(
            f"the rows of the decoders have {brief(entries)} entries; the limit is {_MAX_ENTRIES}"
        )
