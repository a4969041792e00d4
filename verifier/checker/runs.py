"""Proofs that follow the true plant: a periodic orbit, an area that does not shrink, a missing row."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from verifier.checker import plane, taylor
from verifier.checker.document import index, items, record
from verifier.checker.gauges import copositive
from verifier.checker.intervals import TooWide
from verifier.checker.ledger import Ledger
from verifier.checker.plane import Vector, cross, inner, scaled, times
from verifier.checker.plant import STATE, Controller, Mode, Plant
from verifier.checker.taylor import Model
from verifier.checker.terms import (
    FINE_BITS,
    HALF,
    MINUS_ONE,
    ONE,
    Term,
    apply,
    constant,
    dot,
    known_sign,
    substitute,
)
from verifier.checker.verdict import Invalid, Undecided, limit, require, seconds_left

PRECISION = 1 << 15
_GUARD = 64
_X = STATE["x1"], STATE["x2"]


class Run:
    """The states from a segment of initial states. `ends` are those from its ends, divided by `scale`.

    While every mode is a matrix the states form a segment. After a map they form a curve, within `curve`.
    """

    def __init__(
        self,
        section: dict[str, Any],
        ends: Sequence[Any],
        plant: Plant,
        controller: Controller,
        ledger: Ledger,
    ) -> None:
        self.plant, self.controller, self.ledger = plant, controller, ledger
        limit(index(section["bits"], 1 << 62, start=1), PRECISION, "bits of precision")
        self.bits = ledger.bits = max(section["bits"] + _GUARD, FINE_BITS)
        self.ends = list(map(plane.read_vector, ends))
        self.state, self.scale, self.is_straight = controller.initial, ONE, True
        self.curve: list[Model] = []
        if len(ends) == 2 and ends[0] != ends[1] and any(mode.kind == "map" for mode in plant.modes):
            segment = plane.segment(self.ends[0], self.ends[1], Term("variable", name="along"))
            whole = Model.variable(0, ((Fraction(0), Fraction(1)),), self.bits)
            self.curve = taylor.evaluate(segment, {"along": whole}, self.bits)
        self._modes: dict[Any, Mode] = {}

    def mode(self, number: int, values: Any, *place: object) -> Mode:
        chosen = self.plant.parameter(values, *place)
        return self._modes.setdefault((number, *values.items()), self.plant.modes[number].at(chosen))

    def follow(self, moves: Any, name: str) -> None:
        """The obligations `parameter` and `move`."""
        self.ledger.begin("format", name)
        for number, move in enumerate(items(moves)):
            self.ledger.begin("format", "{} {}", name, number, count=0)
            rows = self.controller.table[self.state]
            reading, mode = index(items(move, 4)[0], len(rows)), index(move[1], len(self.plant.modes))
            following = index(move[2], len(self.controller.table))
            applied = self.mode(mode, move[3], "{} move {}", name, number)
            self.ledger.begin("move", "{} move {}", name, number)
            require([mode, following] in rows[reading], f"it is not a choice of state {self.state}")
            self.read(reading)
            self._advance(applied)
            self.state = following

    def read(self, reading: int) -> None:
        """Demand that the reading is possible, and the state not 0, all along the segment."""
        tolerance, sensors = self.plant.tolerance, self.plant.sensors
        for number, sensor in enumerate(sensors):
            normal = sensor if reading >> (len(sensors) - 1 - number) & 1 else scaled(sensor, MINUS_ONE)
            halves = [(normal, -1)]
            if known_sign(tolerance):
                halves += [(plane.turned(normal, tolerance * constant(side)), side) for side in (-1, 1)]
            require(
                any(self._lies_in(*half) for half in halves),
                f"sensor {number} is not shown to give the reading {reading}",
            )

    def _lies_in(self, normal: Vector, side: int) -> bool:
        """Whether all states lie in a convex set: the open half-plane of `normal` with a ray of its edge."""
        for x in self.ends:
            sign = self.ledger.compare(inner(normal, x), [])
            if sign != 1 and not (sign == 0 and self.ledger.compare(*cross(normal, x)) == side):
                return False
        return self.is_straight or self.on_curve([dot(*inner(normal, _X))])[0].range.low > 0

    def on_curve(self, formulas: Sequence[Term], **others: Model) -> list[Model]:
        try:
            return taylor.evaluate(
                formulas, {**dict(zip(STATE, self.curve, strict=True)), **others}, self.bits
            )
        except TooWide:
            raise Undecided("the mode is not shown to be defined on the whole segment") from None

    def _advance(self, mode: Mode) -> None:
        """Apply the mode, then a power of two that keeps the states near 1, as homogeneity allows."""
        formulas = times(mode.matrix, _X) if mode.matrix else mode.entries
        images = [substitute(formulas, dict(zip(STATE, x, strict=True))) for x in self.ends]
        x, y = (each.enclosure(self.bits) for each in images[0])
        factor = (
            plane.unit_scale(x.middle, y.middle, self.bits) if x and y and (x.sign() or y.sign()) else ONE
        )
        self.ends, self.scale = [scaled((a, b), factor) for a, b in images], self.scale / factor
        if self.curve:
            self.curve = self.on_curve([formula * factor for formula in formulas])
            self.is_straight = self.is_straight and mode.kind != "map"


def orbit(section: Any, plant: Plant, controller: Controller, ceiling: Fraction, ledger: Ledger) -> None:
    """Prove that a run repeats a cycle for ever, and decays no faster than the ceiling."""
    record(section, "kind", "bits", "start", "lead", "cycle")
    run = Run(section, items(section["start"], 2), plant, controller, ledger)
    run.follow(section["lead"], "lead")
    (p, q), curve, state, run.scale = run.ends, run.curve, run.state, ONE
    run.follow(section["cycle"], "cycle")
    r, s = run.ends
    ledger.begin("return", "the cycle")
    require(section["cycle"] and run.state == state, "it is empty, or ends in another state than it began in")
    signs = {ledger.compare(*cross(p, r)), ledger.compare(*cross(q, s))}
    if 0 not in signs and signs != {-1, 1}:
        raise (Undecided if None in signs else Invalid)(
            "no state of the segment is shown to return to its own line"
        )

    ledger.begin("orbit-growth", "the cycle")
    words = "p . r >= exp(-ceiling length) |p|^2"
    factor = apply("exp", constant(-ceiling * len(section["cycle"]))) / run.scale
    scaled_p, scaled_q = scaled(p, factor), scaled(q, factor)
    mixed = [*inner(scaled(p, HALF), s), *inner(scaled(q, HALF), r)], inner(scaled_p, q)
    copositive(ledger, [(inner(p, r), inner(scaled_p, p)), (inner(q, s), inner(scaled_q, q)), mixed], words)
    if not run.is_straight:
        start = Term("variable", name="p1"), Term("variable", name="p2")
        margin = dot(*inner(start, _X)) - factor * dot(*inner(start, start))
        if run.on_curve([margin], p1=curve[0], p2=curve[1])[0].range.low < 0:
            raise Undecided(f"{words} is not shown on the whole segment")


def area(section: Any, plant: Plant, controller: Controller, ceiling: Fraction, ledger: Ledger) -> None:
    """Prove that two runs get the same modes for ever, while the area between them falls slowly."""
    record(section, "kind", "bits", "start", "lead", "cycle")
    run = Run(section, items(section["start"], 2), plant, controller, ledger)
    run.follow(section["lead"], "lead")
    numbers, modes = [], []
    for phase, step in enumerate(items(section["cycle"])):
        ledger.begin("format", "phase {}", phase, count=0)
        numbers.append(index(items(step, 2)[0], len(plant.modes)))
        modes.append(run.mode(numbers[-1], step[1], "phase {}", phase))

    ledger.begin("blind", "the cycle")
    require(modes and all(mode.matrix for mode in modes), "it must have a mode, and only matrices")
    require(known_sign(plane.determinant(*run.ends), bits=run.bits), "the two states are not independent")
    seen = {(run.state, 0)}
    waiting = list(seen)
    while waiting:
        state, phase = waiting.pop()
        ledger.begin("blind", "state {}, phase {}", state, phase)
        for reading, row in enumerate(controller.table[state]):
            following = [after for mode, after in row if mode == numbers[phase]]
            require(following, f"reading {reading} has no choice with mode {numbers[phase]}")
            if (pair := (following[0], (phase + 1) % len(numbers))) not in seen:
                seen.add(pair)
                waiting.append(pair)

    ledger.begin("area", "the cycle")
    total = apply("exp", constant(2 * ceiling * len(modes)))
    for mode in modes:
        seconds_left()
        total *= apply("abs", mode.determinant)
    ledger.at_least([(total, ONE)], [(ONE, ONE)], "|det| exp(2 ceiling length) >= 1")


def missing_row(
    section: Any, plant: Plant, controller: Controller, row: tuple[int, int], ledger: Ledger
) -> None:
    """Prove that a run meets a missing row."""
    record(section, "bits", "start", "lead")
    run = Run(section, [section["start"]], plant, controller, ledger)
    run.follow(section["lead"], "lead")
    ledger.begin("missing-row", "the end of the lead")
    require(run.state == row[0], f"the controller is in state {run.state}, not {row[0]}")
    require(not controller.table[row[0]][row[1]], "the row is not missing")
    run.read(row[1])
