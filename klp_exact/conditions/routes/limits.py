"""How large a matrix the generic route takes, whole or in pieces. Neither test makes a row."""

from contextlib import suppress

from klp_exact._support.digits import brief
from klp_exact._support.size_limits import MAX_MATRIX_NONZEROS
from klp_exact.errors import LimitError
from klp_exact.families.base import Family, formulas_of
from klp_exact.families.orbits.action import has_action

MAX_POINTS = 2_500_000
MAX_DIMENSION = 10_000
MAX_STREAMED_NONZEROS = 10**10
MAX_FUNCTIONS = 100_000
MAX_STREAMED_DIMENSION = 10_000


def check_fits(family: Family) -> None:
    """Refuse, before any row is made, a family whose matrix is too large to work on."""
    size, functions = family.size, family.function_count
    if size > MAX_POINTS or min(size, functions) > MAX_DIMENSION or family.nonzeros > MAX_MATRIX_NONZEROS:
        way_out = "; --method structured answers at once" if has_formulas(family) else ""
        way_out += "; --method orbit does not list X" if has_action(family) else ""
        way_out += "; --lattice-only gives the Smith form and c1" if can_stream(family) else ""
        raise LimitError(
            f"the generic route needs the whole matrix of {family}, which {_extent(family)}. Its limits are "
            f"{MAX_POINTS} points, {MAX_DIMENSION} on the shorter side and {MAX_MATRIX_NONZEROS} non-zero "
            f"entries{way_out}"
        )


def _extent(family: Family) -> str:
    given = "by the given size " if family._is_size_asserted() else ""
    shape = f"{brief(family.size)} × {brief(family.function_count)}"
    return f"{given}is {shape} with {brief(family.nonzeros)} non-zero entries"


def has_formulas(family: Family) -> bool:
    with suppress(LimitError):
        return bool(family.closed_forms() or formulas_of(family))
    return False


def can_stream(family: Family) -> bool:
    functions = family.function_count
    is_narrow = functions <= MAX_FUNCTIONS and min(family.size, functions) <= MAX_STREAMED_DIMENSION
    return is_narrow and max(family.size, family.nonzeros) <= MAX_STREAMED_NONZEROS


def check_streams(family: Family) -> None:
    if not can_stream(family):
        raise LimitError(
            f"the matrix of {family} {_extent(family)}. The limits are {MAX_FUNCTIONS} columns, "
            f"{MAX_STREAMED_DIMENSION} on the shorter side and {MAX_STREAMED_NONZEROS} non-zero entries"
        )
