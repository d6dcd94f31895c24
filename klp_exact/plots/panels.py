"""Small integer matrices, side by side."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from klp_exact._support.arguments import integer
from klp_exact.errors import InputError
from klp_exact.plots.canvas import check_readable, new_figure, sign_colours

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_PANELS = 6
MAX_SIDE = 32
MAX_ENTRY = 99
_CELL = 0.3
Panel = tuple[str, Any, Sequence[object], Sequence[object]]


def matrix_panels(*panels: Panel) -> Figure:
    """Small integer matrices side by side, with positive entries in blue and negative ones in orange.

    Each panel is a tuple (title, matrix, labels of the rows, labels of the columns). Zeros are left blank.
    The limits are 6 panels, 32 rows and 32 columns, and entries of two digits.

    >>> figure = matrix_panels(("A", [[1, 0], [-2, 1]], ["x", "y"], ["f", "g"]))
    >>> [text.get_text() for text in figure.axes[0].texts]
    ['1', '−2', '1']
    """
    if not 1 <= len(panels) <= MAX_PANELS:
        raise InputError(f"give from 1 to {MAX_PANELS} panels, found {len(panels)}")
    matrices = [_entries(panel) for panel in panels]
    widths = [matrix.shape[1] for matrix in matrices]
    height = max(len(matrix) for matrix in matrices)
    figure = new_figure(_CELL * sum(widths) + 1.1 * len(panels), _CELL * height + 1.6)
    all_axes = figure.subplots(1, len(panels), width_ratios=widths, squeeze=False)[0]
    for axes, matrix, (title, _, rows, columns) in zip(all_axes, matrices, panels, strict=True):
        axes.pcolormesh(np.sign(matrix), edgecolor="white", linewidth=1, **sign_colours())
        for i, j in zip(*matrix.nonzero(), strict=True):
            entry = str(matrix[i, j]).replace("-", "−")
            axes.text(j + 0.5, i + 0.5, entry, ha="center", va="center", color="white", fontsize=9)
        style = {"family": "monospace", "fontsize": 9, "parse_math": False}
        rotation = 90 if any(len(str(label)) > 3 for label in columns) else 0
        axes.set_xticks(np.arange(len(columns)) + 0.5, map(str, columns), rotation=rotation, **style)
        axes.set_yticks(np.arange(len(rows)) + 0.5, map(str, rows), **style)
        axes.set(title=title, aspect="equal", ylim=(len(rows), 0))
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
    return figure


def _entries(panel: Panel) -> Any:
    try:
        title, matrix, rows, columns = panel
        shape = len(rows), len(columns)
    except (TypeError, ValueError):
        raise InputError("a panel must be (title, matrix, row labels, column labels)") from None
    check_readable("rows or columns", max(shape), MAX_SIDE)
    table = np.array(matrix.toarray() if hasattr(matrix, "toarray") else matrix, dtype=object)
    if table.shape != shape or not table.size:
        raise InputError(
            f"the matrix {title!r} must have one label for each row and column, and not be empty"
        )
    entries = [integer(f"each entry of {title!r}", entry, at_least=-MAX_ENTRY) for entry in table.flat]
    if max(entries) > MAX_ENTRY:
        raise InputError(f"each entry of {title!r} must be at most {MAX_ENTRY}, to fit in its cell")
    return np.reshape(entries, shape)
