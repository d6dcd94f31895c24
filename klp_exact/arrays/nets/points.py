"""The t-value of a set of points."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from flint import fmpz, nmod_mat
from numpy.typing import NDArray

from klp_exact._runtime.progress import progress
from klp_exact._support.arguments import check_unmasked, integer
from klp_exact._support.digits import brief
from klp_exact.arrays.nets.cells import Cells, locate
from klp_exact.arrays.nets.digital import digital_net
from klp_exact.arrays.nets.result import Net, NetWitness, leading
from klp_exact.errors import InputError, LimitError
from klp_exact.search.budget import Allowance, OutOfWork

MAX_BOX_WORK = 10**10
_FEW_POINTS = 1024  # counted as they are
_SHAPE_COST = 3000  # the overhead of counting one shape of box, in points

_Shape = dict[int, int]  # the coordinates that have a positive depth, with that depth


def point_net(
    points: Any, *, base: int = 2, m: int | None = None, s: int | None = None, exact: bool = False
) -> Net:
    """The t-value of b^m points: the least t such that each elementary box of volume b^(t−m) holds b^t of
    them.

    Here b is ``base``. A point is a row of floats, fractions or strings in [0, 1). ``m`` takes the first b^m
    points, and ``s`` the first s coordinates. Fractions are taken as exact, and so are floats with all their
    digits if b is a power of 2. Any other number may have been rounded or cut at its last place, which can
    move a point into another box. Such numbers are treated as follows.

    - If all are rounded multiples of one 1/b^k with k ≥ m, and fit too well for this to be chance, they are
      read as those multiples.

    - Otherwise none is moved. If the unrounded points could have a smaller t, they are refused as ambiguous.

    ``exact`` takes every number as it is written. If counting the boxes takes too much work, `LimitError`
    gives the interval in which t is proven to lie.

    >>> point_net([[0, 0], [1 / 3, 2 / 3], [2 / 3, 1 / 3]], base=3).t
    0
    """
    base = integer("base", base, at_least=2)
    check_unmasked("points", points)
    table = points if isinstance(points, np.ndarray) else _table(points)
    if table.ndim != 2 or not table.size:
        raise InputError(f"points must be rows of numbers of one length, found the shape {table.shape}")
    count, most = len(table), 0
    while base ** (most + 1) <= count:
        most += 1
    if m is None and base**most != count:
        raise InputError(
            f"the number of points must be a power of the base {brief(base)}, found {count}; "
            "give the base, or m to take the first base^m points"
        )
    m = most if m is None else integer("m", m, at_least=0)
    if m > most:
        raise InputError(
            f"m must be at most {most} for {count} points in base {brief(base)}, found {brief(m)}"
        )
    s = leading("s", s, table.shape[1], "coordinates")
    cells = locate(np.asarray(table[: base**m, :s]), base, base**m, exact=exact)
    notes = [f"took {base**m} of {count} points and {s} of {table.shape[1]} coordinates", *cells.notes]
    doubtful = np.argwhere(cells.low != cells.high)
    is_worth_trying = base**m > _FEW_POINTS and not len(doubtful)
    if is_worth_trying and (matrices := _generating_matrices(cells.taken, base, m)) is not None:
        net = digital_net(matrices, base=base)
        notes.append("the points are a digital net, up to a shift of their digits, so t came from ranks")
        # At dependent depths, every box that holds a point holds too many.
        box = _box_of(0, cells.taken, base, m, net.witness.depths) if net.witness else None
        return Net(net.t, m, s, base, box, tuple(notes), cells.taken)
    strength, witness = _search(cells, base, m)
    if strength < m and witness is None:
        finest = base ** (m - strength - 1)
        i, j = np.argwhere(cells.low // finest != cells.high // finest)[0]
        raise InputError(
            f"the points are ambiguous: as written t is {m - strength}, but point {i + 1}, "
            f"coordinate {j + 1} ({table[i, j]}) is within rounding of a cell's edge, "
            "and t may be smaller; give more digits or fractions, "
            "or take the numbers as they stand with --exact (exact=True)"
        )
    if len(doubtful):
        notes.append(
            f"coordinates within rounding of a cell's edge: {len(doubtful)}; they were taken as written, "
            "and no other reading gives a smaller t"
        )
    return Net(m - strength, m, s, base, witness, tuple(notes), cells.taken)


def _table(points: Any) -> NDArray[Any]:
    if hasattr(points, "to_numpy"):
        return np.asarray(points.to_numpy())
    try:
        table = np.array(points, dtype=object)
    except ValueError:
        raise InputError("points must be rows of numbers of one length, found uneven rows") from None
    floats = all(isinstance(x, float) or (type(x) is int and x == 0) for x in table.flat)
    return table.astype(np.float64) if floats else table


def _box_of(point: int, cells: NDArray[Any], base: int, m: int, depths: tuple[int, ...]) -> NetWitness:
    boxes = cells // base ** (m - np.array(depths))
    found = int((boxes == boxes[point]).all(axis=1).sum())
    return NetWitness(depths, tuple(boxes[point].tolist()), found, base ** (m - sum(depths)))


def _search(cells: Cells, base: int, m: int) -> tuple[int, NetWitness | None]:
    """The strength m − t as written, and a box that is too full however the doubtful coordinates fall."""
    size, s = cells.taken.shape
    columns = np.ascontiguousarray(cells.taken.T, dtype=np.min_scalar_type(size))
    prefixes = [columns // base ** (m - depth) for depth in range(m + 1)]
    strength, work = m, Allowance(MAX_BOX_WORK)

    def uneven(total: int, shape: _Shape, boxes: Any = 0) -> Iterator[tuple[_Shape, Any]]:
        """The uneven shapes that extend this one to depth ``total``, with the number of each point's box."""
        left = total - sum(shape.values())
        if not left:
            work.spend(size + _SHAPE_COST)
            if np.bincount(boxes).max() > base ** (m - total):
                yield shape, boxes
            return
        for i in range(max(shape, default=-1) + 1, s):
            for depth in range(left, 0, -1) if i < s - 1 else [left]:
                yield from uneven(total, shape | {i: depth}, boxes * base**depth + prefixes[depth][i])

    try:
        # Going down, a level that fails is left at its first bad box, so only one is counted in full.
        with progress("counting points in boxes"):
            while strength and next(uneven(strength, {}), None):
                strength -= 1
        for shape, boxes in uneven(strength + 1, {}) if strength < m else ():
            used, widths = list(shape), np.array([base ** (m - depth) for depth in shape.values()])
            is_sure = (cells.low[:, used] // widths == cells.high[:, used] // widths).all(axis=1)
            counts = np.bincount(boxes[is_sure], minlength=1)
            if counts.max() > base ** (m - strength - 1):
                point = int(np.argmax(boxes == counts.argmax()))
                return strength, _box_of(
                    point, cells.taken, base, m, tuple(shape.get(i, 0) for i in range(s))
                )
    except OutOfWork:
        raise LimitError(
            f"counting passed its limit of {MAX_BOX_WORK} steps; t is proven to lie in "
            f"{m - strength}..{m}. Take a smaller m or s, or give generating matrices"
        ) from None
    return strength, None


def _generating_matrices(cells: NDArray[Any], base: int, m: int) -> NDArray[Any] | None:
    """Matrices, s × m × m, whose net is these b^m × s cells up to order and a shift of the digits; or None.

    A sample proposes them, and every digit of every point is then compared. The base must be prime.
    Scipy's Sobol' points are such a net.
    """
    size, s = cells.shape
    if m < 2 or not fmpz(base).is_prime():
        return None
    places = base ** np.arange(m - 1, -1, -1)
    sample = cells[np.random.default_rng(0).integers(0, size, m + 40)]
    digits = (sample[:, :, None] // places % base).reshape(len(sample), s * m)
    echelon, rank = nmod_mat((digits - digits[0]).tolist(), base).rref()
    if rank != m:
        return None
    basis = np.array([list(map(int, row)) for row in echelon.tolist()[:m]])
    # The digits at the pivots are a point's coefficients in the basis, so they must number the points.
    numbers = np.zeros(size, np.int64)
    for pivot in (basis != 0).argmax(axis=1):
        numbers = numbers * base + cells[:, pivot // m] // places[pivot % m] % base
    if np.bincount(numbers).max() > 1:
        return None
    order, matrices = np.argsort(numbers), basis.T.reshape(s, m, m)
    for column, matrix in zip(cells.T, matrices, strict=True):
        found = column[order]
        if not np.array_equal(found, _shifted_net(matrix, found[0] // places % base, base)):
            return None
    return matrices


def _shifted_net(matrix: NDArray[Any], shift: NDArray[Any], base: int) -> NDArray[Any]:
    """The numbers with the digits ``matrix``·a + ``shift``, for the vectors a in increasing order."""
    kind = np.min_scalar_type(2 * base)
    numbers: NDArray[Any] = np.zeros(base ** len(matrix), np.int64)
    for row, start in zip(matrix, shift, strict=True):
        digits = np.array([start], kind)
        for entry in row[::-1]:
            digits = ((np.arange(base) * entry % base).astype(kind)[:, None] + digits).ravel()
            digits -= (digits >= base) * kind.type(base)
        numbers *= base
        numbers += digits
    return numbers
