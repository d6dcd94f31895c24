"""One decoder for designs, subspaces and polar spaces, and the formulas that follow from it.

Fix a t-space T inside a (k + t)-space, the window. Each k-space U of the window gets a weight that depends
only on its type j = dim(U ∩ T). The weights of those through T add up to m, and of those through any other
t-space to 0. At q = 1, read subsets for subspaces. proofs/formulas.md has the proofs.
"""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from functools import reduce
from math import comb, prod

from flint import fmpq, fmpz

from klp_exact._support.digits import brief
from klp_exact.errors import LimitError
from klp_exact.families.base import Formulas, PointDecoders
from klp_exact.families.locality import check_decoder_entries

#: The formulas take t steps on numbers about as long as dim V. This bounds t times its bits.
MAX_WORK = 5_000_000


@dataclass(frozen=True)
class WindowDecoder:
    """The window has ``counts[j]`` spaces of type j, each with the weight ``weights[j]``."""

    m: int
    weights: tuple[int, ...]
    counts: tuple[int, ...]

    @property
    def norm(self) -> int:
        return sum(abs(weight) * count for weight, count in zip(self.weights, self.counts, strict=True))


def _lines(q: int, n: int) -> fmpz:
    """The number of 1-spaces in dimension n."""
    return fmpz(n) if q == 1 else (fmpz(q) ** n - 1) // (q - 1)


def subspace_counts(q: int, n: int, t: int) -> list[fmpz]:
    """The Gaussian binomials [n, 0] to [n, t], each from the one before."""
    counts = [fmpz(1)]
    for s in range(t):
        counts.append(counts[-1] * _lines(q, n - s) // _lines(q, s + 1))
    return counts


def window_decoder(q: int, k: int, t: int) -> WindowDecoder:
    """The decoder with the least m, for t ≤ k. No decoder is shorter, whatever its m.

    >>> window_decoder(2, 3, 2)
    WindowDecoder(m=168, weights=(3, -4, 24), counts=(64, 84, 7))
    """
    in_U, in_T = subspace_counts(q, k, t), subspace_counts(q, t, t)
    shares = [
        fmpq((-1) ** (t - j) * _lines(q, k - t), _lines(q, k - j) * in_U[j])
        / fmpz(q) ** ((k - t) * (t - j) + comb(t - j, 2))
        for j in range(t)
    ]
    shares.append(fmpq(1, in_U[t]))
    m = reduce(fmpz.lcm, (share.q for share in shares))
    counts = (fmpz(q) ** ((k - j) * (t - j)) * in_T[j] * in_U[j] for j in range(t + 1))
    return WindowDecoder(int(m), tuple(int((share * m).p) for share in shares), tuple(map(int, counts)))


def placed_decoder(q: int, k: int, t: int, window: Iterable[tuple[Hashable, int]]) -> PointDecoders:
    """The decoder on the k-spaces of a window, which come with their types."""
    decoder = window_decoder(q, k, t)
    check_decoder_entries(sum(decoder.counts) * int(subspace_counts(q, k, t)[t]))
    return decoder.m, [{space: decoder.weights[j] for space, j in window}]


def c1_divisor(q: int, k: int, t: int, count: Callable[[int], int]) -> int:
    """The share [k, s] / count(s) of Y contains a given s-space, for each s ≤ t."""
    shares = (fmpq(inside, count(s)) for s, inside in enumerate(subspace_counts(q, k, t)))
    return int(reduce(fmpz.lcm, (share.q for share in shares)))


def window_formulas(q: int, k: int, t: int, count: Callable[[int], int]) -> Formulas:
    """The formulas for a geometry with ``count(s)`` spaces of dimension s, under a transitive group.

    Each t-space must lie in a (k + t)-space, unless k = t.
    """
    size, dim_V = count(k), count(t)
    if k == t:
        return Formulas(size, c1=(size, size), c3=(0, 0), c4=1, smith={1: size})
    if t * dim_V.bit_length() > MAX_WORK:
        raise LimitError(
            f"the formulas need t times the bits of dim V to be at most {MAX_WORK}, found t = {brief(t)} "
            f"and {brief(dim_V.bit_length())} bits"
        )
    decoder, in_U = window_decoder(q, k, t), subspace_counts(q, k, t)
    if size == dim_V:
        return Formulas(size, c1=(size, size), c3=(0, 0), c4=decoder.norm)
    # The decoders add up to a signed Y with λ = m, and X itself is a Y.
    multiple = fmpq(in_U[t], fmpz(decoder.m) * dim_V).q.gcd(size)
    # No non-zero integer vector of V⊥ has a smaller ℓ1 norm.
    least_trade = prod(1 + q**i for i in range(t + 1))
    c3 = least_trade, decoder.m + int(in_U[t]) * decoder.norm
    return Formulas(dim_V, c1=(c1_divisor(q, k, t, count), int(multiple)), c3=c3, c4=decoder.norm)
