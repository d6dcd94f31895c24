"""Checks on the arguments of public functions."""

import operator
import reprlib
from typing import SupportsIndex

from klp_exact._digits import brief
from klp_exact.errors import InputError


def integer(name: str, value: object, *, at_least: int | None = None) -> int:
    """``value`` as an int. Booleans and floats are refused, since they are never meant as counts."""
    if isinstance(value, bool) or not isinstance(value, SupportsIndex):
        raise InputError(f"{name} must be an integer, found {reprlib.repr(value)}")
    number = operator.index(value)
    if at_least is not None and number < at_least:
        raise InputError(f"{name} must be at least {at_least}, found {brief(number)}")
    return number
