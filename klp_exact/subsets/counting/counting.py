"""`count`, its result, and the main term of KLP's counting theorem, an estimate that decides nothing."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import mpmath
import numpy as np

from klp_exact._support.arguments import integer, seconds
from klp_exact._support.digits import brief, decimal
from klp_exact._support.report import Report, Table
from klp_exact.conditions.c3_divisibility import least_c1
from klp_exact.conditions.routes.limits import check_fits
from klp_exact.conditions.space import Space
from klp_exact.errors import LimitError
from klp_exact.families import Family
from klp_exact.families.base import check_family, formulas_of, has_proven_forms
from klp_exact.linalg import blocks
from klp_exact.linalg.native import determinant
from klp_exact.linalg.reduction import Reduction
from klp_exact.subsets.counting.exact import OutOfReach, exact_count

MAX_ENTRIES = 10_000_000
MAX_BITS = 10_000
MAX_DIMENSION = 5000
_EXACT_DIMENSION = 200
_MAX_CONDITION = 1e8
_CAVEAT = "The estimate is the main term of KLP's counting theorem. It has no proven error."


@dataclass(frozen=True, repr=False)
class Count(Report):
    """How many subsets of ``size`` points have the same averages on V as X.

    ``exact`` is that number, or None if it is out of reach. ``reason`` says how it was found, or why it was
    not. ``estimate`` is the main term of KLP's counting theorem, and has no proven error bound. It is an
    mpmath float, so that it cannot overflow, or None where there is no main term. ``assumes`` names what the
    numbers rest on that the family only asserts, or is None if they rest on nothing of the kind.
    """

    family: Family
    size: int
    exact: int | None
    estimate: mpmath.mpf | None
    reason: str
    assumes: str | None = None

    def to_json(self) -> dict[str, Any]:
        return {
            "size": decimal(self.size),
            "exact": None if self.exact is None else decimal(self.exact),
            "estimate": None if self.estimate is None else _rounded(self.estimate),
            "reason": self.reason,
            "assumes": self.assumes,
            "note": _CAVEAT,
        }

    def _tables(self) -> list[Table]:
        proviso = f", if {self.assumes} (as given, not verified)" if self.assumes else ""
        rows = [
            ("exact", "out of reach" if self.exact is None else decimal(self.exact) + proviso),
            ("estimate", "none" if self.estimate is None else _rounded(self.estimate)),
        ]
        if self.exact and self.estimate:
            rows.append(("estimate / exact", _rounded(self.estimate / self.exact)))
        title = f"{self.family}: subsets of size {brief(self.size)} with the averages of X"
        return [Table(title, (), rows, [self.reason, *([_CAVEAT] if self.estimate else [])])]


def _rounded(value: mpmath.mpf) -> str:
    return str(mpmath.nstr(value, 6, min_fixed=-4, max_fixed=6)).removesuffix(".0")


def count(family: Family, size: int, *, budget: float = 30.0) -> Count:
    """Count the subsets Y of X that have ``size`` points and the same averages on V as X.

    Y repeats no point, and isomorphic subsets are counted separately. The result also holds an estimate. The
    exact count stops after ``budget`` seconds or at a memory limit, and then only the estimate is given. If
    that is out of reach too, `LimitError` is raised.

    >>> from klp_exact.families import design
    >>> count(design(7, 3, 2), 7).exact
    30
    """
    check_family(family)
    size, budget = integer("size", size, at_least=0), seconds("budget", budget)
    points = family.size
    if size == 0:
        return Count(family, size, 1, None, "Only the empty set has this size.")
    if size >= points:
        # Every other answer lists X, which checks a given size.
        assumes = f"|X| = {brief(points)}" if family._is_size_asserted() else None
        reason = "Only X itself has this size." if size == points else f"X has only {brief(points)} points."
        return Count(family, size, int(size == points), None, reason, assumes)
    forms, space, assumes = family.closed_forms(), None, None
    if forms and has_proven_forms(family):
        c1 = forms.c1
    elif (formulas := formulas_of(family)) and formulas.c1[0] == formulas.c1[1]:
        c1 = formulas.c1[0]
    else:
        try:
            space = _with_constants(family)
            c1 = least_c1(space)
        except LimitError:
            # A user's formula is used only where the matrix is out of reach.
            if not forms or size % forms.c1 == 0:
                raise
            c1, assumes = forms.c1, f"c1 = {brief(forms.c1)}"
    if size % c1:
        reason = f"Every such size is a multiple of c1 = {brief(c1)}."
        return Count(family, size, 0, mpmath.mpf(0), reason, assumes)

    if forms and has_proven_forms(family) and (powers := family._volume()) is not None:
        dimension = forms.dim_V
        volume: dict[float, int] = dict(powers.items())
    else:
        space = space or _with_constants(family)
        dimension, volume = space.dimension, _volume(space)
    try:
        if points * (family.function_count + 1) > MAX_ENTRIES:
            raise OutOfReach(f"the matrix has more than {MAX_ENTRIES:,} entries")
        exact = exact_count(family, space or _with_constants(family), size, budget)
        reason = "The exact number is computed from the matrix."
    except OutOfReach as error:
        exact, reason = None, f"The exact count stopped because {error}."
    return Count(family, size, exact, _main_term(dimension, volume, points, size), reason)


def _with_constants(family: Family) -> Space:
    """V with the constant functions, which every subset averages rightly."""
    try:
        check_fits(family)
    except LimitError:
        raise LimitError(
            f"both the count and its estimate need the whole matrix of {family}, and at "
            f"{brief(family.size)} × {brief(family.function_count)} it is too large"
        ) from None
    return Space(blocks.stack([family.matrix(), np.ones((family.size, 1), dtype=np.int64)], axis=1))


def _volume(space: Space) -> dict[float, int]:
    """det(φᵀφ)/(det L)² as bases with their exponents. It does not depend on the basis φ of V."""
    if space.dimension > MAX_DIMENSION:
        raise LimitError(f"dim V is {space.dimension}; the limit is {MAX_DIMENSION}")
    smith = space.smith if space.basis is space.matrix else Reduction(space.basis).smith()
    powers: Counter[float] = Counter({factor: -2 * times for factor, times in smith.items()})
    gram = blocks.dense(blocks.multiply(blocks.transpose(space.basis), space.basis))
    if space.dimension > _EXACT_DIMENSION and blocks.largest(gram) < 2**53:
        eigenvalues = np.linalg.eigvalsh(gram.astype(float))
        if eigenvalues[0] * _MAX_CONDITION > eigenvalues[-1]:
            powers.update(eigenvalues.tolist())
            return powers
    powers[determinant(gram)] += 1
    return powers


def _main_term(dimension: int, volume: Mapping[float, int], points: int, size: int) -> mpmath.mpf:
    """The estimate for 0 < size < points, as a float whose exponent has no bound."""
    size = min(size, points - size)
    bits = max(size, dimension).bit_length()
    if bits > MAX_BITS:
        raise LimitError(f"the size or dim V has {bits} bits; the limit is {MAX_BITS}")
    # A context of our own, since the user's code shares the precision of the global one.
    real = mpmath.MPContext()
    real.prec = bits + 128
    p = real.mpf(size) / points
    log = -size * real.log(p) - (points - size) * real.log1p(-p)
    log -= dimension * real.log(2 * real.pi * p * (1 - p)) / 2
    log -= real.fsum(exponent * real.log(base) for base, exponent in volume.items()) / 2
    return mpmath.mpf(real.exp(log), prec=53)
