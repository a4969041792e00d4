"""Graphs of nodes: the proof of a rate (`decay`), and its mirror image, the proof of a ceiling."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from verifier.checker.circle import Circle, Span, clipped, holds, laid_out
from verifier.checker.document import index, items, record
from verifier.checker.gauges import Cone, Gauge, Growth
from verifier.checker.images import ExactMatrix, Family, image
from verifier.checker.ledger import Ledger
from verifier.checker.patches import read_action
from verifier.checker.plant import Controller, Plant
from verifier.checker.terms import ONE, ZERO, apply, constant
from verifier.checker.verdict import require

_KEYS = "coordinates", "anchors", "rays", "patches", "nodes", "initial"
_STEP = "node {}, reading {}, mode {}"


class Node(NamedTuple):
    state: int
    first: int
    slots: int
    gauge: Gauge
    steps: dict[tuple[int, int], list[int]]


class Graph:
    """What both proofs share: the nodes, what each mode does, and where each reading is possible."""

    def __init__(self, section: Any, plant: Plant, table: list[Any], ledger: Ledger, *, name: str) -> None:
        is_ceiling = name == "ceiling"
        ledger.begin("format", name)
        record(section, *_KEYS, *("kind", "parameters") * is_ceiling)
        patches, listed = items(section["patches"], len(plant.modes)), items(section["nodes"])
        self.initial = [index(each, len(listed)) for each in items(section["initial"])]
        self.ledger, self.table, self.circle = ledger, table, Circle(section, plant, ledger)
        self.nodes = [self._read_node(*each, len(listed), len(patches)) for each in enumerate(listed)]
        for number, (_, first, slots, gauge, _) in enumerate(self.nodes):
            ledger.begin("gauge", "node {}", number)
            require(gauge.weight > 0, "the weight must be positive")
            if gauge.normal:
                require(not is_ceiling, "a ceiling has no linear gauges")
                require(self.circle.is_narrow(first // 2, (first + slots) // 2), "the arc is not under pi")

        values = plant.parameter(section["parameters"], name) if is_ceiling else {}
        self.actions = [
            read_action(
                number, patches[number], mode.at(values), {} if is_ceiling else plant.ranges, self.circle
            )
            for number, mode in enumerate(plant.modes)
        ]
        ledger.begin("rays", "the sensors' lines", count=0)
        sensors = plant.sensors if len(table[0]) > 1 else []
        self.readings = self.circle.readings(sensors, ZERO if is_ceiling else plant.tolerance)

    def _read_node(self, number: int, value: Any, nodes: int, modes: int) -> Node:
        self.ledger.begin("format", "node {}", number)
        state, first, slots, gauge, listed = items(value, 5)
        steps, size = {}, self.circle.size
        for step in items(listed):
            key = index(items(step, 3)[0], len(self.table[0])), index(step[1], modes)
            require(key not in steps, "two steps have the same reading and mode")
            steps[key] = [index(each, nodes) for each in items(step[2])]
        arc = index(first, size), index(slots, size + 1, start=1)
        return Node(index(state, len(self.table)), *arc, Gauge.read(gauge), steps)

    def starts(self, state: int) -> None:
        require(self.initial, "there are none")
        for number in self.initial:
            require(self.nodes[number].state == state, f"node {number} is not in the initial state")

    def rows(self) -> Iterator[tuple[int, int, list[Span], list[list[int]]]]:
        """Each node with each reading possible on it, the part where it is, and the controller's choices."""
        for number, node in enumerate(self.nodes):
            for reading, spans in enumerate(self.readings):
                if part := clipped(spans, node.first, node.first + node.slots):
                    self.ledger.begin("row", "node {}, reading {}", number, reading)
                    row = self.table[node.state][reading]
                    require(row, f"the reading is possible, but state {node.state} has no row for it")
                    yield number, reading, part, row

    def successors(self, number: int, reading: int, choice: list[int]) -> list[int]:
        listed = self.nodes[number].steps.get((reading, choice[0]), [])
        return [each for each in listed if self.nodes[each].state == choice[1]]

    def follow(
        self, number: int, reading: int, part: list[Span], choice: list[int], obligation: str
    ) -> Iterator[tuple[Gauge, Gauge, Family, Cone]]:
        """Discharge `row` and `image` for a choice, and yield the gauges that `obligation` compares."""
        node, mode, place = self.nodes[number], choice[0], (number, reading, choice[0])
        self.ledger.begin("row", _STEP, *place, count=0)
        require((reading, mode) in node.steps, "the node has no step for this choice")
        successors = self.successors(number, reading, choice)
        self.ledger.begin("image", _STEP, *place)
        pieces = list(self.actions[mode].pieces(part))
        image(pieces, self.covered_by(successors), self.circle)
        for successor in successors:
            self.ledger.begin(obligation, _STEP + ", next node {}", *place, successor)
            for family, low, high in pieces:
                yield node.gauge, self.nodes[successor].gauge, family, (low // 2, high // 2)

    def covered_by(self, numbers: list[int]) -> list[Span]:
        return laid_out([self.nodes[each][1:3] for each in numbers], self.circle.size)

    def cones(self, first: int, slots: int) -> list[Cone]:
        return [(low // 2, high // 2) for low, high in self.circle.pieces(first, first + slots)]


def decay(
    section: Any, plant: Plant, controller: Controller, rate: Fraction, overshoot: Fraction, ledger: Ledger
) -> Graph:
    """Prove |x(t)| <= overshoot exp(-rate t) |x(0)|."""
    graph = Graph(section, plant, controller.table, ledger, name="decay")
    ledger.begin("start", "the initial nodes")
    graph.starts(controller.initial)
    require(holds(graph.covered_by(graph.initial), graph.circle.whole), "their arcs do not cover the circle")

    contraction = Growth(ledger, apply("exp", constant(-rate)), "exp(-rate) W(z) >= W'(f(z))")
    for number, reading, part, row in graph.rows():
        for choice in row:
            for comparison in graph.follow(number, reading, part, choice, "contraction"):
                contraction.at_most(*comparison)

    to_user, circle = ExactMatrix(graph.circle, graph.circle.backward, 1), graph.cones(*graph.circle.whole)
    floor = Growth(ledger, ONE, "W(Sx) >= |x|")
    for number, node in enumerate(graph.nodes):
        ledger.begin("floor", "node {}", number)
        for cone in graph.cones(node.first, node.slots) if node.gauge.normal else circle:
            floor.at_most(node.gauge, Gauge(), to_user, cone)

    envelope = Growth(ledger, ONE, "|x| >= W(Sx) / overshoot")
    for number in graph.initial:
        ledger.begin("overshoot", "node {}", number)
        node = graph.nodes[number]
        require(not node.gauge.normal, "an initial node has a linear gauge")
        for cone in graph.cones(node.first, node.slots):
            envelope.norms(-1, node.gauge.weight / overshoot, to_user, cone)
    return graph


def ceiling(
    section: Any, plant: Plant, controller: Controller | None, rate: Fraction, ledger: Ledger
) -> None:
    """Prove that some run decays no faster than `rate`: for the controller, or else for any modes."""
    table = controller.table if controller else [[[[mode, 0] for mode in range(len(plant.modes))]]]
    graph = Graph(section, plant, table, ledger, name="ceiling")
    ledger.begin("seed", "the initial nodes")
    graph.starts(controller.initial if controller else 0)

    persistence = Growth(ledger, apply("exp", constant(-rate)), "W'(f(z)) >= exp(-ceiling) W(z)")
    for number, reading, part, row in graph.rows():
        live = [choice for choice in row if graph.successors(number, reading, choice)]
        require(live if controller else live == row, "a choice has no step to a node in its next state")
        for choice in live[:1] if controller else row:
            for before, after, family, cone in graph.follow(number, reading, part, choice, "persistence"):
                persistence.norms(-1, before.weight / after.weight, family, cone)
