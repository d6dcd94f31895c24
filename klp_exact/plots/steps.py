"""The graph of what rests on what in the paper's proof."""

from __future__ import annotations

from collections.abc import Hashable
from itertools import pairwise
from statistics import fmean
from typing import TYPE_CHECKING, Protocol

import networkx as nx

from klp_exact.errors import InputError
from klp_exact.plots.canvas import GREY, check_readable, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_STEPS = 60
_STATUSES = {
    "checked": ("#cfe6f5", "checked on this instance"),
    "proved": ("#bfe8cf", "proved for all parameters, given what it rests on"),
    "cited": ("#e4e4e4", "cited"),
    "undecided": ("#fbe7a1", "undecided"),
    "refuted": ("#f5a98a", "refuted"),
}
_ROW_HEIGHT = 0.78


class HasSteps(Protocol):
    def graph(self) -> nx.DiGraph[str]: ...


def step_graph(report: HasSteps) -> Figure:
    """The steps of a report from `lemmas`, coloured by status. An arrow leads to a step that uses its source.

    Under each step stands the Coq theorem that proves it for all parameters, if there is one.
    The limit is 60 steps.

    >>> from klp_exact import lemmas
    >>> step_graph(lemmas(2, 2, 2, 2)).axes[0].texts[1].get_text().splitlines()
    ['averaging', 'Coq: ooa_averages']
    """
    if not callable(getattr(report, "graph", None)):
        raise InputError(f"report must come from lemmas, found a {type(report).__name__}")
    graph = report.graph()
    check_readable("steps", len(graph), MAX_STEPS)
    statuses = {_label(graph, step): graph.nodes[step]["status"] for step in graph}
    starred = any(label.endswith("*") for label in statuses)
    graph = nx.relabel_nodes(graph, {step: _label(graph, step) for step in graph})
    place, routes = _layout(graph)
    half_width = max(abs(x) + _width(node) / 2 for node, (x, _) in place.items())
    half_width, depth = max(half_width, 3), max(y for _, y in place.values())
    figure = new_figure(2 * half_width + 0.2, (depth + 1) * _ROW_HEIGHT + 0.6)
    from matplotlib.patches import FancyArrowPatch, Patch
    from matplotlib.path import Path

    axes = figure.subplots()
    for route in routes:
        corners: list[tuple[float, float]] = []
        for (x0, y0), (x1, y1) in pairwise(place[node] for node in route):
            corners += [(x0, y0 + 0.27), (x1, y1 - 0.27)]
        arrow = FancyArrowPatch(path=Path(corners), arrowstyle="-|>", mutation_scale=9, color=GREY, lw=0.8)
        axes.add_patch(arrow)
    for step in graph:
        box = {"boxstyle": "round", "facecolor": _STATUSES[statuses[step]][0], "edgecolor": "#555555"}
        axes.text(*place[step], step, ha="center", va="center", fontsize=9, bbox=box, parse_math=False)
    axes.set(xlim=(-half_width, half_width), ylim=(depth + 0.5, -0.5))
    axes.set_axis_off()
    keys = [
        Patch(facecolor=colour, edgecolor="#555555", label=label)
        for status, (colour, label) in _STATUSES.items()
        if status in statuses.values()
    ]
    if starred:
        keys.append(Patch(visible=False, label="* the theorem differs, as the report says"))
    figure.legend(handles=keys, loc="outside lower center", ncols=2, frameon=False, fontsize=9)
    return figure


def _label(graph: nx.DiGraph[str], step: str) -> str:
    node = graph.nodes[step]
    if "theorem" not in node:
        return step
    if node["theorem"] is None:
        return f"{step}\nno Coq theorem"
    return f"{step}\nCoq: {node['theorem']}{'*' if node.get('difference') else ''}"


def _layout(graph: nx.DiGraph[str]) -> tuple[dict[Hashable, tuple[float, int]], list[list[Hashable]]]:
    """Rows of steps. A long arrow gets a slot in each row that it crosses, so it runs behind no label."""
    generations = list(nx.topological_generations(graph))
    level = {step: i for i, steps in enumerate(generations) for step in steps}
    for steps in reversed(generations):
        for step in steps:
            level[step] = min((level[user] - 1 for user in graph[step]), default=level[step])
    rows: list[list[Hashable]] = [[s for s in graph if level[s] == i] for i in range(len(generations))]
    routes: list[list[Hashable]] = []
    links: nx.DiGraph[Hashable] = nx.DiGraph()
    links.add_nodes_from(graph)
    for source, target in graph.edges:
        # Arrows from one step share their slots.
        slots = [(source, i) for i in range(level[source] + 1, level[target])]
        for slot in slots:
            if slot not in links:
                rows[slot[1]].append(slot)
        routes.append([source, *slots, target])
        nx.add_path(links, routes[-1])

    x: dict[Hashable, float] = {}
    for row in rows:
        x |= _spread(row)
    for neighbours, order in [(links.succ, rows[::-1]), (links.pred, rows)] * 4:
        for row in order:
            wanted = {node: fmean([x[other] for other in neighbours[node]] or [x[node]]) for node in row}
            row.sort(key=wanted.__getitem__)
            x |= _spread(row)
    return {node: (x[node], i) for i, row in enumerate(rows) for node in row}, routes


def _spread(row: list[Hashable]) -> dict[Hashable, float]:
    left = -sum(map(_width, row)) / 2
    centres = {}
    for node in row:
        centres[node] = left + _width(node) / 2
        left += _width(node)
    return centres


def _width(node: Hashable) -> float:
    return 0.075 * max(map(len, node.split("\n"))) + 0.45 if isinstance(node, str) else 0.25
