"""Pictures of the paper's objects. They need the ``plot`` extra: ``pip install ".[plot]"``.

Each function returns a matplotlib Figure, which a notebook shows when it ends a cell, and which ``savefig``
writes to a file. A picture that would be too large to read raises `LimitError`.
"""

from klp_exact.plots.growth import bounds_growth, constants_growth
from klp_exact.plots.objects import hasse_diagram, heat_maps
from klp_exact.plots.panels import matrix_panels
from klp_exact.plots.steps import step_graph

__all__ = ["bounds_growth", "constants_growth", "hasse_diagram", "heat_maps", "matrix_panels", "step_graph"]
