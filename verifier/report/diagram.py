"""A small controller as a graph, laid out here so that Graphviz is not needed."""

import math
from collections import defaultdict

import networkx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Arc, FancyArrowPatch
from numpy.typing import NDArray

from verifier.controllers import Controller
from verifier.controllers.labels import reading_bits
from verifier.controllers.machine import transitions
from verifier.report import style
from verifier.report.case import Case

MOST_STATES = 32
_MOST_EDGES = 96
_LAYOUT_SWEEPS = 300

#: The readings of each (state, mode, next state).
Edges = dict[tuple[int, int, int], list[int]]


def edges_of(case: Case, controller: Controller) -> Edges | None:
    """The transitions, less those that a proof shows never to be taken; None if too many to draw."""
    if controller.states > MOST_STATES:
        return None
    nodes = case.graph.nodes if case.graph and case.is_proof else []
    taken = {(node.state, *step) for node in nodes for step in node.steps}
    edges: Edges = defaultdict(list)
    for state, reading, mode, target in transitions(controller):
        if not case.is_proof or (state, reading, mode) in taken:
            edges[state, mode, target].append(reading)
    return edges if len(edges) <= _MOST_EDGES else None


def draw_diagram(ax: Axes, case: Case, controller: Controller, edges: Edges) -> None:
    """An edge has the colour of its mode, and bears its readings unless it is taken on all of them."""
    places = _layout(controller, edges)
    radius = 11 if len(places) <= 12 else 8  # In points.
    parallel: dict[tuple[int, int], int] = defaultdict(int)
    for (state, mode, target), readings in edges.items():
        rank = parallel[state, target]
        parallel[state, target] += 1
        colour = style.mode_colour(mode)
        if state == target:
            beside = _draw_loop(ax, places, state, rank, colour)
        else:
            is_two_way = any((target, state) == (source, goal) for source, _, goal in edges)
            bend = (0.22 if is_two_way else 0.08) + 0.3 * rank
            look = {
                "arrowstyle": "-|>",
                "mutation_scale": 9,
                "shrinkA": radius,
                "shrinkB": radius,
                "color": colour,
            }
            ax.add_patch(
                FancyArrowPatch(places[state], places[target], connectionstyle=f"arc3,rad={bend}", **look)
            )
            dx, dy = places[target] - places[state]
            beside = places[state] + 0.44 * np.array([dx, dy]) + 0.49 * bend * np.array([dy, -dx])
        if len(readings) < len(controller.table[0]):
            box = {"boxstyle": "round,pad=0.05", "facecolor": "w", "linewidth": 0}
            ax.text(*beside, _signs(readings, controller.sensors), size=9, ha="center", va="center", bbox=box)

    for state, place in places.items():
        is_initial = state == controller.initial
        fill, ink = (style.INK, "w") if is_initial else ("w", style.INK)
        ax.plot(
            *place, "o", markersize=2 * radius, markerfacecolor=fill, markeredgecolor=style.INK, clip_on=False
        )
        ax.text(*place, str(state), color=ink, size=radius * 0.45 + 5, ha="center", va="center_baseline")
    ax.margins(0.07)
    ax.set_axis_off()
    start = style.key("start", marker="o", linestyle="", color=style.INK)
    style.legend(ax, [*style.mode_keys(case.plant.problem, [mode for _, mode, _ in edges]), start])


def _signs(readings: list[int], sensors: int) -> str:
    return (
        ",".join(reading_bits(reading, sensors) for reading in readings).replace("1", "+").replace("0", "−")
    )


def _draw_loop(
    ax: Axes, places: dict[int, NDArray[np.float64]], state: int, rank: int, colour: str
) -> NDArray[np.float64]:
    """A ring on the side of a state that faces away from the rest. Returns its far point."""
    away = places[state] - np.mean(list(places.values()), axis=0)
    angle = math.atan2(away[1], away[0]) + 1.3 * rank
    reach = 0.22 * np.array([math.cos(angle), math.sin(angle)])
    ax.add_patch(Arc(tuple(places[state] + reach), 0.44, 0.44, color=colour, linewidth=1.1))
    return places[state] + 2 * reach


def _layout(controller: Controller, edges: Edges) -> dict[int, NDArray[np.float64]]:
    """Places whose distances are near to those in the graph, by stress majorisation from a circle."""
    graph = networkx.Graph((state, target) for state, _, target in edges)
    graph.add_node(controller.initial)
    order = list(dict.fromkeys([*networkx.dfs_preorder_nodes(graph, controller.initial), *graph]))
    if len(order) == 1:
        return {order[0]: np.zeros(2)}
    hops = networkx.floyd_warshall_numpy(graph, order)
    distance = np.minimum(hops, hops[np.isfinite(hops)].max() + 1) ** 0.85
    weight = 1 / (distance + np.eye(len(order))) - np.eye(len(order))
    solve = np.linalg.pinv(np.diag(weight.sum(axis=1)) - weight)
    turns = np.linspace(0, math.tau, len(order), endpoint=False)
    places = np.stack((-np.cos(turns), np.sin(turns)), axis=1)
    for _ in range(_LAYOUT_SWEEPS):
        gaps = np.linalg.norm(places[:, None] - places, axis=2)
        pull = weight * distance / np.maximum(gaps, 1e-9)
        places = solve @ (np.diag(pull.sum(axis=1)) - pull) @ places
    return dict(zip(order, places.round(3), strict=True))
