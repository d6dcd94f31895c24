"""Nets as ordered orthogonal arrays, and back: a point's first digits are a row's blocks."""

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from klp_exact._support.arguments import integer
from klp_exact._support.digits import brief
from klp_exact.arrays.array import Array
from klp_exact.arrays.nets.result import Net
from klp_exact.arrays.strength.linear import linear_array
from klp_exact.errors import InputError, LimitError
from klp_exact.geometry.field import Field

MAX_CONVERTED_ENTRIES = 2**27


def net_to_array(net: Net) -> NDArray[Any]:
    """Turn a result of `point_net`, `digital_net` or `net_file` into an ordered orthogonal array.

    The array has a row for each of the b^m points, and a block for each of the s coordinates. A block holds
    the first m − t digits of its coordinate. The strength is m − t and the index is b^t.

    >>> from klp_exact.arrays.nets.points import point_net
    >>> net_to_array(point_net([[0, 0], [0.25, 0.5], [0.5, 0.25], [0.75, 0.75]])).tolist()
    [[0, 0, 0, 0], [0, 1, 1, 0], [1, 0, 0, 1], [1, 1, 1, 1]]
    """
    if not isinstance(net, Net):
        raise InputError(f"net must be a result of point_net or digital_net, found {type(net).__name__}")
    base, depth, symbol = net.base, net.m - net.t, np.min_scalar_type(net.base - 1)
    if not depth:
        raise InputError(f"a net needs t < m to give an array with any columns, found t = m = {net.m}")
    if base**net.m * net.s * depth > MAX_CONVERTED_ENTRIES:
        raise LimitError(
            f"the array would have {base}^{net.m} rows of {net.s * depth} entries; "
            f"the limit is {MAX_CONVERTED_ENTRIES} entries, so take a smaller m or s"
        )
    if net._source.ndim == 2:
        digits = [(net._source // base ** (net.m - 1 - i) % base).astype(symbol) for i in range(depth)]
        return np.stack(digits, axis=2).reshape(len(net._source), -1)
    return linear_array(Field(base), net._source[:, :depth].reshape(-1, net.m).T, symbol)


def array_to_net(rows: Any, *, depth: int, base: int | None = None) -> tuple[tuple[Fraction, ...], ...]:
    """Turn an ordered orthogonal array into the points of a net.

    Each row gives a point, and each block of ``depth`` columns gives the digits of one coordinate. An array
    with b^m rows, s blocks and strength k ≤ ``depth`` gives an (m − k, m, s)-net in base b. Integers from 0
    to ``base`` − 1 are taken as the digits themselves. Without ``base``, each column's symbols are numbered
    in order.

    >>> array_to_net([[0, 1, 1, 0], [1, 1, 0, 0]], depth=2, base=2)
    ((Fraction(1, 4), Fraction(1, 2)), (Fraction(3, 4), Fraction(0, 1)))
    """
    depth, array = integer("depth", depth, at_least=1), rows if isinstance(rows, Array) else Array.of(rows)
    if array.shape[1] % depth:
        raise InputError(f"depth must divide the {array.shape[1]} columns, found {brief(depth)}")
    digits = array.codes.astype(object)
    if base is None:
        levels = sorted(set(map(len, array.symbols)))
        if len(levels) > 1 or levels == [1]:
            raise InputError(
                "unless the base is given, all columns must have the same number of symbols, at least 2, "
                f"found {levels}"
            )
        base = levels[0]
    else:
        base = integer("base", base, at_least=2)
        for j, symbols in enumerate(array.symbols):
            if all(x.isdecimal() and len(x) < 20 and int(x) < base for x in symbols):
                digits[:, j] = np.array([int(x) for x in symbols], object)[array.codes[:, j]]
            elif len(symbols) != base:
                raise InputError(
                    f"column {array.columns[j]} must hold digits in base {brief(base)}, or that many "
                    f"symbols, found {len(symbols)} symbols"
                )
    places = np.array([base**i for i in reversed(range(depth))], object)
    numerators, scale = digits.reshape(len(digits), -1, depth) @ places, base**depth
    fractions = {x: Fraction(x, scale) for x in set(numerators.flat)}
    return tuple(tuple(map(fractions.__getitem__, point)) for point in numerators.tolist())
