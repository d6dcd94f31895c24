"""How the constants of ordered orthogonal arrays, and the bounds on their rows, grow with n."""

from __future__ import annotations

import reprlib
from collections.abc import Iterable, Mapping
from itertools import islice
from math import log10
from typing import TYPE_CHECKING

from klp_exact._support.arguments import integer
from klp_exact._support.digits import brief
from klp_exact.arrays.size_bounds.interval import bounds
from klp_exact.conditions import Existence, analyze
from klp_exact.conditions.threshold import threshold
from klp_exact.errors import InputError, LimitError
from klp_exact.families import OOAFamily, ooa
from klp_exact.plots.canvas import BLUE, GREY, ORANGE, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_VALUES = 200
_TITLES = ("$c_3$", "dim V", "KLP threshold / C, and ours")
_LABELS = ("the paper's bound", "the least possible")
_SERIES = (
    ("upper", "best construction", {"color": ORANGE, "marker": "s", "ms": 4}),
    ("lp", "linear programming", {"color": BLUE, "marker": "o", "ms": 3}),
    ("rao", "Martin–Stinson", {"color": BLUE, "linestyle": "--"}),
    ("plain_rao", "Rao, on the first columns", {"color": GREY, "linestyle": "-."}),
    ("trivial", "$q^t$", {"color": GREY, "linestyle": ":"}),
)


def constants_growth(q: int, r: int, t: int, ns: Iterable[int]) -> Figure:
    """c3, dim V and the threshold of ``ooa(q, n, r, t)`` for n in ``ns``: the paper's and the least.

    The paper has c3 = 2^(t+1) |F| and dim V ≤ |F|; the least values come from the proven formulas. Its c1 and
    c2 are already least. Both published thresholds use the exact dim V, as in `analyze`, and beside them
    stand the sizes from which an array is proved to exist. Heights are logarithms to base 10. At t = nr the
    least c3 is 0, and is left out with its thresholds. ``ns`` holds at most 200 values, each with t ≤ nr.

    The manual's picture is ``constants_growth(2, 4, 3, range(1, 41)).savefig("constants.png", dpi=100)``.

    >>> paper, least = constants_growth(2, 2, 3, range(2, 6)).axes[0].lines
    >>> [round(10**height) for height in least.get_ydata()]
    [4, 8, 16, 16]
    """
    families = [ooa(q, n, r, t) for n in _block_counts(ns)]
    figure = new_figure(9.6, 3.5)
    values = [_values(family) for family in families]
    for panel, axes in enumerate(figure.subplots(1, 3)):
        for side, (colour, marker) in enumerate([(ORANGE, "s"), (BLUE, "o")]):
            series = {
                family.n: log10(value)
                for family, sides in zip(families, values, strict=True)
                if (value := sides[side][panel])
            }
            axes.plot(
                list(series), list(series.values()), color=colour, marker=marker, ms=3, label=_LABELS[side]
            )
        if panel == 2:
            _plot_existence(axes, {f.n: analyze(f, method="structured").existence for f in families})
        low, high = axes.get_ylim()
        axes.set(title=_TITLES[panel], xlabel="n", ylim=(0 if panel < 2 else low, max(high, 1)))
        _powers_of_ten(axes)
    figure.legend(handles=list(figure.axes[2].lines), loc="outside lower center", ncols=4, frameon=False)
    figure.suptitle(f"Ordered orthogonal arrays with q = {brief(families[0].q)}, r = {r}, t = {t}")
    return figure


def bounds_growth(q: int, r: int, t: int, ns: Iterable[int]) -> Figure:
    """The bounds of ``bounds(q, n, r, t)`` for n in ``ns``, and beside them the thresholds.

    Those are the published one over C, and the sizes from which an array is proved to exist. Heights are
    logarithms to base 10. A bound is left out where it does not apply, and so is the threshold for distinct
    rows where its range is empty. ``ns`` holds at most 200 values, each with t ≤ nr.
    """
    results = [bounds(q, n, r, t) for n in _block_counts(ns)]
    figure = new_figure(9.6, 4.4)
    sizes, thresholds = figure.subplots(1, 2, width_ratios=(3, 2))
    for key, label, style in _SERIES:
        values = {result.n: value for result in results if (value := getattr(result, key))}
        heights = [log10(value.numerator) - log10(value.denominator) for value in values.values()]
        sizes.plot(list(values), heights, label=label, **style)
    for key, label, colour in (
        ("paper", "published / C, the paper's constants", ORANGE),
        ("least", "published / C, the least constants", BLUE),
    ):
        series = {result.n: log10(result.threshold[key]) for result in results if key in result.threshold}
        thresholds.plot(list(series), list(series.values()), label=label, color=colour)
    _plot_existence(thresholds, {result.n: result.existence for result in results})
    for axes, title in ((sizes, "rows"), (thresholds, "thresholds")):
        axes.set(title=title, xlabel="n")
        _powers_of_ten(axes)
        columns = 2 if axes is sizes else 1
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=columns, frameon=False)
    figure.suptitle(f"Ordered orthogonal arrays with q = {brief(results[0].q)}, r = {r}, t = {t}")
    return figure


def _powers_of_ten(axes: Axes) -> None:
    """Label axes whose x is an integer and whose y is a logarithm to base 10."""
    from matplotlib.ticker import MaxNLocator

    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    axes.yaxis.set_major_formatter("$10^{{{x:.0f}}}$")
    axes.grid(color="#e6e6e6")
    axes.spines[["top", "right"]].set_visible(False)


def _plot_existence(axes: Axes, by_n: Mapping[int, Existence | None]) -> None:
    """Draw the sizes from which an array exists. Distinct rows are left out where X is too small for them."""
    distinct = {n: sizes.distinct_from for n, sizes in by_n.items() if sizes and sizes.covers_distinct}
    repeats = {n: sizes.repeats_from for n, sizes in by_n.items() if sizes}
    for series, label, style in ((distinct, "distinct rows", "--"), (repeats, "with repeats", ":")):
        if series:
            heights = [log10(size) for size in series.values()]
            marker = "." if len(series) == 1 else ""
            axes.plot(list(series), heights, marker + style, label=f"proved, {label}", color=BLUE)


def _values(family: OOAFamily) -> list[tuple[int, int, int | None]]:
    paper, least = family.paper_constants(), family.closed_forms()
    sides = [(paper["c2"], paper["c3"], family.function_count), (least.c2, least.c3, least.dim_V)]
    return [(c3, dimension, threshold(least.dim_V, c2, c3)) for c2, c3, dimension in sides]


def _block_counts(ns: Iterable[int]) -> list[int]:
    try:
        given = list(islice(ns, MAX_VALUES + 1))
    except TypeError:
        raise InputError(f"ns must be integers, such as range(2, 20), found {reprlib.repr(ns)}") from None
    if not given:
        raise InputError("ns must hold at least one value of n, found none")
    if len(given) > MAX_VALUES:
        raise LimitError(f"ns holds more than the limit of {MAX_VALUES} values; take a larger step")
    return sorted({integer("each n in ns", n, at_least=1) for n in given})
