"""What sympy establishes for all parameters. proofs/paper-steps.md writes out the same arguments.

Each function returns its links, and whether sympy settled each. A link is an identity that simplifies to 0,
or an inequality whose sides differ by a polynomial with no negative coefficient in non-negative variables.
"""

from functools import cache
from typing import TypeAlias

import sympy as sp

from klp_exact.hand_proofs.steps import Witness
from klp_exact.paper.formulas import Expression, F, Formulas, S, n, q, t

Links: TypeAlias = dict[str, bool]


def _zero(expression: Expression) -> bool:
    return bool(sp.simplify(sp.combsimp(expression)) == 0)


def _nonnegative(polynomial: Expression) -> bool:
    terms = sp.expand(polynomial).as_coefficients_dict()
    return all(factor.is_nonnegative and monomial.is_nonnegative for monomial, factor in terms.items())


@cache
def alternating_sum(sign: int) -> Links:
    """Induction on k: for k < d, the terms up to k add up to (−1)^k C(d−1, k)."""
    k, d, rest = sp.symbols("k d rest", integer=True, positive=True)

    def term(d: Expression, k: Expression) -> Expression:
        return sp.Integer(sign) ** k * sp.binomial(d, k)

    def partial(d: Expression, k: Expression) -> Expression:
        return sp.Integer(-1) ** k * sp.binomial(d - 1, k)

    return {
        "the sum is 1 for d = 0": _zero(term(0, 0) - 1),
        "the first partial sum is 1": _zero(term(d, 0) - partial(d, 0)),
        "the partial sum up to k < d is (−1)^k C(d−1, k)": _zero(
            partial(k + rest, k - 1) + term(k + rest, k) - partial(k + rest, k)
        ),
        "the last term cancels it": _zero(partial(d, d - 1) + term(d, d)),
    }


def _is_the_binomial(bound: Expression) -> bool:
    return _zero(bound - sp.binomial(n + t - 1, t))


@cache
def binomial_bound(formulas: Formulas) -> Links:
    """C(m, t) ≤ (m+1)^t / t! ≤ (e(m+1)/t)^t, for m = n + t − 1."""
    base, m = formulas.base, sp.Symbol("m", integer=True, positive=True)
    k = sp.Symbol("k", integer=True, nonnegative=True)
    x = sp.Symbol("x", positive=True)

    def share(k: Expression) -> Expression:
        return sp.binomial(m, k) * sp.factorial(k) / (m + 1) ** k

    term = x**k / sp.factorial(k)
    return {
        "the bound on |S| is C(m, t)": _is_the_binomial(formulas.size_S_bound),
        "C(m, k) k! / (m+1)^k is 1 at k = 0": _zero(share(0) - 1),
        "from k < m to k + 1 it gains the factor (m−k)/(m+1)": _zero(
            share(k + 1) / share(k) - (m - k) / (m + 1)
        ),
        "that factor is at most 1": _nonnegative((m + 1) - (m - k)),
        "e^x is a sum of the positive terms x^k/k!, so t^t/t! ≤ e^t": bool(term.is_positive)
        and _zero(sp.summation(term, (k, 0, sp.oo)) - base**x),
        "x^t/t! = (ex/t)^t · (t^t/t!)/e^t": _zero(
            x**t / sp.factorial(t) - (base * x / t) ** t * term.subs({x: t, k: t}) / base**t
        ),
    }


def _within_power_of_K(formula: Expression, power: int) -> bool:
    """Whether formula ≤ K^power follows from q^t ≤ K, |F| ≤ K, 2^t ≤ √K and K ≥ 27/5 > (23/10)².

    The formula must be a polynomial in q^t, 2^t and |F| with no negative coefficient, so that it grows with
    each of them.
    """
    q_to_t, two_to_t, u = sp.symbols("q_to_t two_to_t u", nonnegative=True)
    polynomial = sp.expand(formula).subs({q**t: q_to_t, 2**t: two_to_t})
    variables = (q_to_t, two_to_t, F)
    if polynomial.free_symbols - {*variables} or not polynomial.is_polynomial(*variables):
        return False
    root = sp.Rational(23, 10) + u
    largest = polynomial.subs({q_to_t: root**2, F: root**2, two_to_t: root})
    return _nonnegative(polynomial) and _nonnegative(root ** (2 * power) - largest)


def _size_F_within_K(formulas: Formulas) -> bool:
    """Put the bound of `binomial_bound` for |S| into the formula for |F|, and compare with K."""
    per_set = sp.cancel(formulas.size_F / S)
    if per_set.has(S) or not per_set.is_positive or not _is_the_binomial(formulas.size_S_bound):
        return False
    largest, K = per_set * (formulas.base * (n + t) / t) ** t, (sp.E * q * (n + t) / t) ** t
    return bool(sp.simplify(sp.expand_log(sp.log(K / largest)) / t).is_nonnegative)


@cache
def final_chain(formulas: Formulas) -> Links:
    """From the formulas to |Y| ≤ (cB)^(ct), where B = q(n+t)/t, K = (eB)^t and D = max(1, C)."""
    u, v = sp.symbols("u v", nonnegative=True)
    B, exponent = sp.Symbol("B", positive=True), formulas.exponent
    least = sp.Rational(27, 5)
    K, D = least + u, 1 + v
    e_from_below = sum(1 / sp.factorial(k) for k in range(5))
    ln_2, ln_quarter_K = 2 - 1, K / 4 - 1  # From above, by ln y ≤ y − 1.
    threshold = D * (K**2) ** 2 * K**6 * (2 * K) ** 6
    root = sp.Symbol("root", positive=True)
    return {
        "B ≥ q ≥ 2, so q^t ≤ K": _nonnegative(q * (n + t) - q * t),
        "eB ≥ 27/5 ≥ 4, so K ≥ 27/5 and K ≥ 4^t": _nonnegative(e_from_below * (2 + u) - least)
        and _nonnegative(least - 4),
        f"dim V ≤ |F| = {formulas.size_F} ≤ K": _size_F_within_K(formulas),
        f"c1 = {formulas.c1} ≤ K": _within_power_of_K(formulas.c1, 1),
        f"c2 = {formulas.c2} ≤ 1": _within_power_of_K(formulas.c2, 0),
        f"c3 = {formulas.c3} ≤ K²": _within_power_of_K(formulas.c3, 2),
        "ln(2K³) = 7 ln 2 + 3 ln(K/4)": _zero(
            sp.expand_log(sp.log(2 * B**3) - 7 * sp.log(2) - 3 * sp.log(B / 4))
        ),
        "that is at most 2K, so θ ≤ 64·D·K^16": _nonnegative(2 * K - 7 * ln_2 - 3 * ln_quarter_K),
        f"2θ + c1 ≤ D·K^{exponent}": _nonnegative(D * K**exponent - 2 * threshold - K),
        f"D^t·K^{exponent} = (e·D^(1/{exponent})·B)^({exponent}t)": _zero(
            (root**exponent) ** t * ((sp.E * B) ** t) ** exponent - (sp.E * root * B) ** (exponent * t)
        ),
        f"e ≤ {exponent}, which covers C < 1": bool(exponent >= sp.E),
    }


def links_witness(links: Links, *uses: str) -> Witness:
    return {
        "established": [link for link, settled in links.items() if settled],
        "open": [link for link, settled in links.items() if not settled],
        "uses": list(uses),
    }
