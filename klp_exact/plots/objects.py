"""Pictures of F′, φ and γ."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from klp_exact.errors import InputError
from klp_exact.families import ProductFamily
from klp_exact.families.products.ooa import as_array
from klp_exact.plots.canvas import BLUE, GREY, ORANGE, check_readable, new_figure, sign_colours

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_ELEMENTS = 80
MAX_RANK_WIDTH = 40
MAX_COORDINATES = 16
MAX_DRAWN_POINTS = 256
_MAX_LABELLED = 32
_BOXES = {1: ("#cfe6f5", BLUE), -1: ("#fad7bd", ORANGE), 0: ("white", GREY)}


def hasse_diagram(
    family: ProductFamily, *, decoder: Mapping[int, int] | Sequence[tuple[int, int]] | None = None
) -> Figure:
    """The poset (F′, ⪯), with the empty map at the bottom. A map is a word, with a dot where it is undefined.

    With ``decoder=b``, the maps c ⪯ b stand out, and each carries the sign of γ_b at the point x^c.
    The limits are 80 maps, 40 of one rank, and 16 coordinates.

    >>> from klp_exact import ooa
    >>> [text.get_text() for text in hasse_diagram(ooa(2, 1, 2, 2)).axes[0].texts]
    ['··', '1·', '·1', '11']
    """
    _check_product(family)
    check_readable("coordinates", len(family.levels), MAX_COORDINATES)
    check_readable("members of F′", family.closed_forms().dim_V, MAX_ELEMENTS)
    ranks: dict[int, list[tuple[tuple[int, int], ...]]] = {}
    for b in family.basis_functions():
        ranks.setdefault(len(b), []).append(b)
    widest = max(map(len, ranks.values()))
    check_readable("members of F′ of one rank", widest, MAX_RANK_WIDTH)

    gamma = {} if decoder is None else family.gamma(decoder)
    signs = {b: gamma.get(family.padded_point(b), 0) for row in ranks.values() for b in row}
    words = {b: ("", "+ ", "− ")[sign] + _word(family, b) for b, sign in signs.items()}
    length = 0.085 * max(map(len, words.values())) + 0.25
    upright = widest * length > 11
    width = widest * (0.3 if upright else length + 0.1) + 0.8
    figure = new_figure(max(width, 5), len(ranks) * (0.7 + (length if upright else 0.2)) + 0.4)
    axes = figure.subplots()
    place = {b: ((i + 0.5) / len(row), rank) for rank, row in ranks.items() for i, b in enumerate(row)}
    # Lines end at the edge of a label, so that none runs behind its neighbours.
    gap = (length / 2 if upright else 0.1) / (0.7 + (length if upright else 0.2))
    for a, b in family.poset().hasse.edges:
        (x0, y0), (x1, y1) = place[a], place[b]
        colour, thickness = ("black", 1.8) if signs[b] else (GREY, 0.8)
        axes.plot([x0, x1], [y0 + gap, y1 - gap], color=colour, linewidth=thickness)
    angle = 90 if upright else 0
    for b, (x, y) in place.items():
        face, edge = _BOXES[signs[b] if gamma else 1]
        box = {"boxstyle": "round", "facecolor": face, "edgecolor": edge}
        axes.text(x, y, words[b], ha="center", va="center", family="monospace", bbox=box, rotation=angle)
    axes.set(xlim=(0, 1), ylim=(-0.5, len(ranks) - 0.5), xticks=[], yticks=list(ranks))
    axes.set(ylabel="size of the domain", title=f"The poset F′ of {_name(family)}")
    axes.spines[:].set_visible(False)
    return figure


def heat_maps(family: ProductFamily) -> Figure:
    """The X × F′ matrices φ_b(x) and γ_b(x), side by side. Lemma 4 says that γᵀφ is the identity.

    The family must be a product family of at most 256 points.

    >>> from klp_exact import ooa
    >>> heat_maps(ooa(2, 1, 1, 1)).axes[1].images[0].get_array().tolist()
    [[1, -1], [0, 1]]
    """
    _check_product(family)
    check_readable("points", family.size, MAX_DRAWN_POINTS)
    points, basis = list(family.points()), list(family.basis_functions())
    decoders = [family.gamma(b) for b in basis]
    gamma = np.array([[decoder.get(x, 0) for decoder in decoders] for x in points])

    height = min(max(0.17 * len(points) + 1.9, 3.4), 7.4)
    figure = new_figure(min(max(0.36 * len(basis) + 2.5, 6.5), 12), height)
    panels = figure.subplots(1, 2, sharey=True)
    for axes, title, values in zip(
        panels, (r"$\phi_b(x)$", r"$\gamma_b(x)$"), (family.basis_matrix().toarray(), gamma), strict=True
    ):
        image = axes.imshow(values, aspect="auto", interpolation="nearest", **sign_colours())
        axes.set(title=title, xlabel="b in F′")
        if len(basis) <= _MAX_LABELLED:
            words = [_word(family, b) for b in basis]
            axes.set_xticks(range(len(basis)), words, rotation=90, family="monospace", fontsize=8)
    panels[0].set_ylabel("x in X")
    if len(points) <= _MAX_LABELLED:
        words = [_word(family, tuple(enumerate(x))) for x in points]
        panels[0].set_yticks(range(len(points)), words, family="monospace", fontsize=8)
    figure.colorbar(image, ax=panels, ticks=[-1, 0, 1], shrink=0.4, aspect=12)
    figure.suptitle(f"The basis and its decoders for {_name(family)}")
    return figure


def _word(family: ProductFamily, assignment: Sequence[tuple[int, int]]) -> str:
    symbols, length = dict(assignment), len(family.levels)
    letters = [str(symbols.get(i, "·")) for i in range(length)]
    depth = array.r if (array := as_array(family)) and array.r > 1 else length
    comma = "," if max(family.levels) > 10 else ""
    return "|".join(comma.join(letters[i : i + depth]) for i in range(0, length, depth))


def _name(family: ProductFamily) -> str:
    return repr(family) if as_array(family) else "a product family"


def _check_product(family: object) -> None:
    if not isinstance(family, ProductFamily):
        raise InputError(f"family must come from ooa, oa or product, found a {type(family).__name__}")
