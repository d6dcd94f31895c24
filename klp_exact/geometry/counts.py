"""The numbers of subsets and of subspaces, and the subset at a given position."""

from collections.abc import Sequence
from math import prod

from flint import fmpz

from klp_exact._support.arguments import integer
from klp_exact._support.lazy import check_listable
from klp_exact._support.size_limits import check_bits


def binomial(what: str, n: int, k: int) -> int:
    """C(n, k) for 0 <= k <= n, refused quickly if it is too long."""
    k = min(k, n - k)
    if k == 0:
        return 1
    check_bits(what, k * ((n // k).bit_length() - 1))
    value = int(fmpz(n - k + 1).rising(k) // fmpz(1).rising(k))
    check_bits(what, value.bit_length())
    return value


def subset_at(n: int, k: int, position: int) -> tuple[int, ...]:
    """Item ``position`` of ``itertools.combinations(range(n), k)``."""
    check_listable("one subset", k)
    # Counted from the end, the position is Σ C(n − 1 − c_i, k − i), whose terms are found greedily.
    rest, high, chosen = binomial("the number of subsets", n, k) - 1 - position, n - 1, []
    for left in range(k, 0, -1):
        low = left - 1
        while low < high:
            middle = (low + high + 1) // 2
            if binomial("the number of subsets", middle, left) <= rest:
                low = middle
            else:
                high = middle - 1
        chosen.append(n - 1 - low)
        rest -= binomial("the number of subsets", low, left) if low >= left else 0
        high = low - 1
    return tuple(chosen)


def multiply(numbers: Sequence[int | fmpz]) -> int:
    """The product, taken by halves so that long lists stay fast."""
    if len(numbers) > 32:
        half = len(numbers) // 2
        return int(fmpz(multiply(numbers[:half])) * multiply(numbers[half:]))
    return int(prod(numbers))


def count_subspaces(what: str, q: int, n: int, k: int) -> int:
    """The number of k-subspaces of F_q^n for 0 <= k <= n, refused quickly if it is too long."""
    if q == 1:
        return binomial(what, n, k)
    k = min(k, n - k)
    check_bits(what, k * (n - k) * (q.bit_length() - 1))
    numerator = multiply([fmpz(q) ** (n - i) - 1 for i in range(k)])
    count = fmpz(numerator) // multiply([fmpz(q) ** (k - i) - 1 for i in range(k)])
    check_bits(what, count.bit_length())
    return int(count)


def gaussian_binomial(q: int, n: int, k: int) -> int:
    """Count the k-subspaces of F_q^n, or for q = 1 the k-subsets of an n-set. It is 0 unless 0 ≤ k ≤ n.

    >>> gaussian_binomial(2, 4, 2), gaussian_binomial(1, 4, 2), gaussian_binomial(2, 4, 5)
    (35, 6, 0)
    """
    q, n, k = integer("q", q, at_least=1), integer("n", n, at_least=0), integer("k", k)
    return count_subspaces("the Gaussian binomial", q, n, k) if 0 <= k <= n else 0
