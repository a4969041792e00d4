"""Graphs of nodes: the proof of a rate (`decay`), and its mirror image, the proof of a ceiling."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from verifier.checker.circle import Circle, Span, clipped, holds, laid_out
from verifier.checker.document import index, items, record
from verifier.checker.gauges import Comparisons, Gauge
from verifier.checker.images import Family
from verifier.checker.ledger import Ledger
from verifier.checker.patches import read_action
from verifier.checker.plant import Controller, Plant
from verifier.checker.terms import ZERO, apply, constant
from verifier.checker.verdict import Invalid, require, seconds_left

_KEYS = "coordinates", "anchors", "rays", "patches", "nodes", "initial"
_STEP = "node {}, reading {}, mode {}"


class Node(NamedTuple):
    state: int
    first: int
    slots: int
    gauge: Gauge
    steps: dict[tuple[int, int], list[int]]


class Graph:
    """What both proofs share. `factor` is exp(-rate) or exp(-ceiling)."""

    def __init__(
        self,
        section: Any,
        plant: Plant,
        table: list[Any],
        rate: Fraction,
        ledger: Ledger,
        *,
        is_ceiling: bool,
    ) -> None:
        ledger.begin("format", "ceiling" if is_ceiling else "decay")
        record(section, *_KEYS, *(("kind", "parameters") if is_ceiling else ()))
        patches = items(section["patches"], len(plant.modes))
        self.ledger, self.table, self.is_ceiling = ledger, table, is_ceiling
        self.factor = apply("exp", constant(-rate))
        self.circle = Circle(section, plant, ledger)
        self.comparisons = Comparisons(self.circle)
        self._gauges: dict[tuple[Any, ...], Gauge] = {}
        self.nodes = [
            self._read_node(*each, len(section["nodes"]), plant)
            for each in enumerate(items(section["nodes"]))
        ]
        ledger.begin("format", "initial")
        self.initial = [index(each, len(self.nodes)) for each in items(section["initial"])]

        values = plant.parameter(section["parameters"], "ceiling") if is_ceiling else {}
        ranges = {} if is_ceiling else plant.ranges
        self.actions = [
            read_action(number, patches[number], mode.at(values), ranges, self.circle)
            for number, mode in enumerate(plant.modes)
        ]
        ledger.begin("rays", "the sensors' lines", count=0)
        sensors = plant.sensors if len(table[0]) > 1 else []
        self.readings = self.circle.readings(sensors, ZERO if is_ceiling else plant.tolerance)
        self._discounted = cache(lambda gauge: gauge.times(self.factor))
        self._least_ratio: dict[tuple[Family, int, int], Fraction] = {}
        for number, node in enumerate(self.nodes):
            ledger.begin("gauge", "node {}", number)
            self.comparisons.gauge(node.gauge, node.first // 2, (node.first + node.slots) // 2)

    def _read_node(self, number: int, value: Any, total: int, plant: Plant) -> Node:
        self.ledger.begin("format", "node {}", number)
        state, first, slots, numbers, listed = items(value, 5)
        steps = {}
        for step in items(listed):
            key = index(items(step, 3)[0], len(self.table[0])), index(step[1], len(plant.modes))
            require(key not in steps, "two steps have the same reading and mode")
            steps[key] = [index(each, total) for each in items(step[2])]
        size, gauge = self.circle.size, Gauge.read(numbers)
        gauge = self._gauges.setdefault(tuple(numbers), gauge)
        return Node(
            index(state, len(self.table)), index(first, size), index(slots, size + 1, start=1), gauge, steps
        )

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

    def follow(self, number: int, reading: int, part: list[Span], choice: list[int]) -> None:
        """The obligations of one choice: `row`, `image`, and `contraction` or `persistence`."""
        node, mode, place = self.nodes[number], choice[0], (number, reading, choice[0])
        self.ledger.begin("row", _STEP, *place, count=0)
        require((reading, mode) in node.steps, "the node has no step for this choice")
        successors = self.successors(number, reading, choice)
        self.ledger.begin("image", _STEP, *place)
        pieces = list(self.actions[mode].pieces(part))
        image(pieces, self.covered_by(successors), self.circle)
        if self.is_ceiling and not successors:
            self.ledger.begin("persistence", _STEP, *place)
            raise Invalid("the run may end at 0")
        for successor in successors:
            self.ledger.begin(
                "persistence" if self.is_ceiling else "contraction",
                _STEP + ", next node {}",
                *place,
                successor,
            )
            for family, low, high in pieces:
                self._compare_gauges(node.gauge, self.nodes[successor].gauge, family, (low // 2, high // 2))

    def covered_by(self, numbers: list[int]) -> list[Span]:
        return laid_out([self.nodes[each][1:3] for each in numbers], self.circle.size)

    def _compare_gauges(self, before: Gauge, after: Gauge, family: Family, cone: tuple[int, int]) -> None:
        if before.multiple and after.multiple:  # Many nodes share a cone, and only the hardest ratio matters.
            ratio = after.multiple / before.multiple if self.is_ceiling else before.multiple / after.multiple
            if ratio >= self._least_ratio.get((family, *cone), 2 * ratio):
                return
            self._least_ratio[family, *cone] = ratio
        now, dominates = (self._discounted(before), self.comparisons.unmoved), self.comparisons.dominates
        if self.is_ceiling:
            dominates(after, family, *now, cone, "W'(f(z)) >= exp(-ceiling) W(z)")
        else:
            dominates(*now, after, family, cone, "exp(-rate) W(z) >= W'(f(z))")

    def dominates_on(self, node: Node, large: Gauge, small: Gauge, words: str) -> None:
        unmoved = self.comparisons.unmoved
        for low, high in self.circle.pieces(node.first, node.first + node.slots):
            self.comparisons.dominates(large, unmoved, small, unmoved, (low // 2, high // 2), words)


def image(pieces: list[tuple[Family, int, int]], target: list[Span], circle: Circle) -> None:
    """Demand that the image of each piece lies in the target. Ties are decided only where they matter."""
    for family, low, high in pieces:
        seconds_left()
        if not all(holds(target, arc) for arc in family.image(low, high, False)):
            for first, count in family.image(low, high, True):
                if not holds(target, (first, count)):
                    raise Invalid(
                        f"the image of slots {low % circle.size} to {(high - 1) % circle.size} may reach slots "
                        f"{first} to {(first + count - 1) % circle.size}, which are not all covered"
                    )


def decay(
    section: Any, plant: Plant, controller: Controller, rate: Fraction, overshoot: Fraction, ledger: Ledger
) -> Graph:
    """Prove |x(t)| <= overshoot exp(-rate t) |x(0)|."""
    graph = Graph(section, plant, controller.table, rate, ledger, is_ceiling=False)
    ledger.begin("start", "the initial nodes")
    _seed(graph, controller.initial)
    require(holds(graph.covered_by(graph.initial), graph.circle.whole), "their arcs do not cover the circle")
    for number, reading, part, row in graph.rows():
        for choice in row:
            graph.follow(number, reading, part, choice)
    norm = graph.comparisons.norm
    for number, node in enumerate(graph.nodes):
        ledger.begin("floor", "node {}", number)
        graph.dominates_on(node, node.gauge, norm, "W(Sx) >= |x|")
    envelope = norm.times(constant(overshoot))
    for number in graph.initial:
        ledger.begin("overshoot", "node {}", number)
        graph.dominates_on(graph.nodes[number], envelope, graph.nodes[number].gauge, "overshoot |x| >= W(Sx)")
    return graph


def ceiling(
    section: Any, plant: Plant, controller: Controller | None, rate: Fraction, ledger: Ledger
) -> None:
    """Prove that some run decays no faster than `rate`: for the controller, or else whatever modes are chosen."""
    table = controller.table if controller else [[[[mode, 0] for mode in range(len(plant.modes))]]]
    graph = Graph(section, plant, table, rate, ledger, is_ceiling=True)
    ledger.begin("seed", "the initial nodes")
    _seed(graph, controller.initial if controller else 0)
    for number, reading, part, row in graph.rows():
        choices = (
            [choice for choice in row if graph.successors(number, reading, choice)][:1] if controller else row
        )
        require(choices, "no choice of the row has a step to a node in its next state")
        for choice in choices:
            graph.follow(number, reading, part, choice)


def _seed(graph: Graph, initial: int) -> None:
    require(graph.initial, "there are none")
    for number in graph.initial:
        require(graph.nodes[number].state == initial, f"node {number} is not in the initial state")
