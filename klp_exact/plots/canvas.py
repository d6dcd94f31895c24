"""Empty figures, and the colours and the refusal that all pictures share."""

from __future__ import annotations

from functools import cache
from io import BytesIO
from typing import TYPE_CHECKING, Any

from klp_exact._support.digits import brief
from klp_exact._support.extras import require
from klp_exact.errors import LimitError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BLUE, ORANGE, GREY, PALE = "#0072b2", "#d55e00", "#8a8a8a", "#f0f0f0"


def new_figure(width: float, height: float) -> Figure:
    """A figure of this size in inches. pyplot never sees it, so a notebook shows it once and frees it."""
    base = require("matplotlib.figure", extra="plot", purpose="Drawing a picture").Figure
    figure: Figure = _displayable(base)(figsize=(width, height), dpi=90, layout="constrained")
    return figure


def check_readable(what: str, count: int, limit: int) -> None:
    if count > limit:
        raise LimitError(f"a picture of {brief(count)} {what} would be unreadable; the limit is {limit}")


def sign_colours() -> dict[str, Any]:
    """The settings that draw −1 in orange, 0 pale and 1 in blue."""
    from matplotlib.colors import ListedColormap

    return {"cmap": ListedColormap([ORANGE, PALE, BLUE]), "vmin": -1.5, "vmax": 1.5}


@cache
def _displayable(base: Any) -> Any:
    # A notebook cannot show a plain Figure until pyplot has chosen a backend.
    return type("Figure", (base,), {"_repr_png_": _png, "__module__": __name__})


def _png(figure: Figure) -> bytes:
    stream = BytesIO()
    figure.savefig(stream, format="png", metadata={"Software": None})
    return stream.getvalue()
