"""The plant and the controller, read from the certificate's own statement of them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from typing import Any

from verifier.checker import taylor
from verifier.checker.document import index, indices, items, record, shown
from verifier.checker.expressions import FUNCTIONS, NAME, homogeneity, parse
from verifier.checker.ledger import Ledger
from verifier.checker.plane import Matrix, Vector, determinant, exponential, inner
from verifier.checker.terms import HALF, ONE, PI, Term, apply, dot, fold, known_sign, substitute, variable
from verifier.checker.verdict import Invalid, limit, require, seconds_left

LIMITS = {"modes": 256, "sensors": 8, "parameters": 1024}
RANGES = 8
STATE = {"x1": variable("x1"), "x2": variable("x2")}


@dataclass(frozen=True)
class Mode:
    """A "map" with two entries, or a "matrix" with four. A "flow" is the exponential of its matrix."""

    kind: str
    entries: list[Term]

    @cached_property
    def matrix(self) -> Matrix:
        a, b, c, d = self.entries
        return exponential(((a, b), (c, d))) if self.kind == "flow" else ((a, b), (c, d))

    def determinant(self) -> Term:
        a, b, c, d = self.entries
        return apply("exp", a + d) if self.kind == "flow" else determinant((a, b), (c, d))

    def at(self, values: Mapping[str, Term]) -> Mode:
        return Mode(self.kind, substitute(self.entries, values)) if values else self


class Plant:
    """The obligations `problem` and `homogeneity`."""

    def __init__(self, value: Any, ledger: Ledger) -> None:
        ledger.begin("format", "problem")
        self.text, self.ledger = record(value, *LIMITS, optional=("sample_time", "sensor_tolerance")), ledger
        require(isinstance(value["parameters"], dict), "the parameters must be an object")
        require(items(value["modes"]) and items(value["sensors"]), "there must be a mode and a sensor")
        for key, most in LIMITS.items():
            limit(len(value[key]), most, key)
        self._meanings: dict[str, Term | None] = {}
        self.ranges: dict[str, Vector] = {}
        for name, text in value["parameters"].items():
            ledger.begin("problem", "parameter {}", shown(name))
            is_name = isinstance(name, str) and NAME.fullmatch(name)
            require(is_name and name not in (*FUNCTIONS, *STATE, "pi"), "that cannot be a parameter's name")
            if self._meaning(name).name == name:
                low, high = self.ranges[name] = self.vector(text)
                limit(len(self.ranges), RANGES, "ranged parameters")
                ledger.at_least([(high, ONE)], [(low, ONE)], "high end >= low end")

        ledger.begin("problem", "the sample time")
        self.sample_time = time = parse(value.get("sample_time", "1"), self._meaning)
        if time.names:
            taylor.everywhere([time, ONE / time], self.ranges, ledger, "that the value is positive")
        else:
            ledger.at_least([(time, ONE)], [], "value > 0", strictly=True)
        ledger.begin("problem", "the sensor tolerance")
        self.tolerance = self.constant(value.get("sensor_tolerance", "0"))
        ledger.at_least([(self.tolerance, ONE)], [], "tolerance >= 0")
        ledger.at_least([(PI, HALF)], [(self.tolerance, ONE)], "pi/2 > tolerance", strictly=True)
        self.sensors = [self.direction(c, "problem", "sensor {}", k) for k, c in enumerate(value["sensors"])]
        self.modes = [self._read_mode(*each) for each in enumerate(value["modes"])]

    def constant(self, text: Any) -> Term:
        term = parse(text, self._meaning)
        require(not term.names, f"{shown(text)} depends on a ranged parameter")
        return term

    def vector(self, value: Any) -> Vector:
        return self.constant(items(value, 2)[0]), self.constant(value[1])

    def direction(self, value: Any, obligation: str, *place: object) -> Vector:
        self.ledger.begin(obligation, *place)
        vector = self.vector(value)
        require(any(map(known_sign, vector)), "it is zero")
        return vector

    def parameter(self, values: Any, *place: object) -> dict[str, Term]:
        """The obligation `parameter`: a value within its range for each ranged parameter."""
        self.ledger.begin("parameter", *place)
        chosen = {name: self.constant(text) for name, text in record(values, *self.ranges).items()}
        for name, (low, high) in self.ranges.items():
            self.ledger.at_least([(chosen[name], ONE)], [(low, ONE)], f"{name} >= its least value")
            self.ledger.at_least([(high, ONE)], [(chosen[name], ONE)], f"its greatest value >= {name}")
        return chosen

    def _meaning(self, name: str) -> Term:
        require(name in self.text["parameters"], f"{shown(name)} is not a parameter")
        if name not in self._meanings:
            value, self._meanings[name] = self.text["parameters"][name], None
            self._meanings[name] = variable(name) if isinstance(value, list) else parse(value, self._meaning)
        if (term := self._meanings[name]) is None:
            raise Invalid(f"{name} is defined from itself")
        return term

    def _read_mode(self, number: int, value: Any) -> Mode:
        self.ledger.begin("problem", "mode {}", number)
        key = "map" if isinstance(value, dict) and "map" in value else "matrix"
        rows = items(record(value, key, optional=("name",))[key], 2)
        require(isinstance(value.get("name", ""), str), "a name must be text")
        if key == "matrix":
            entries = [parse(text, self._meaning) for row in rows for text in items(row, 2)]
            for entry in (entry for entry in entries if entry.names):
                taylor.everywhere([apply("abs", entry)], self.ranges, self.ledger, "definedness")
            kind = "flow" if "sample_time" in self.text else "matrix"
            return Mode(kind, [entry * self.sample_time for entry in entries])
        entries = [parse(text, lambda name: STATE.get(name) or self._meaning(name)) for text in rows]
        for row, entry in enumerate(entries):
            self.ledger.begin("homogeneity", "mode {}, entry {}", number, row)
            homogeneity(entry)
        return Mode("map", entries)


class Controller:
    """`table[state][reading]` lists the choices (mode, next state)."""

    def __init__(self, value: Any, plant: Plant) -> None:
        plant.ledger.begin("format", "controller")
        self.table = items(record(value, "initial", "table", optional=("names",))["table"])
        self.plant, self.initial = plant, index(value["initial"], len(self.table))
        names = items(value["names"], len(self.table)) if "names" in value else []
        require(all(isinstance(name, str) for name in names), "a name must be text")
        for state, rows in enumerate(self.table):
            plant.ledger.begin("format", "controller state {}", state, count=0)
            for row in items(rows, 1 << len(plant.sensors)):
                for choice in items(row):
                    indices(choice, len(plant.modes), len(self.table))


def same_problem(plant: Plant, given: Any) -> None:
    """The given problem has the same modes and readings, whatever their names and spelling."""
    plant.ledger.begin("same-problem", "the given problem", count=0)
    other = Plant(given, Ledger())
    plant.ledger.begin("same-problem", "the sensors")
    require(len(plant.sensors) == len(other.sensors), "the given problem has another number of sensors")
    require(_equal(plant.tolerance, other.tolerance), "the given problem has another sensor tolerance")
    for number, (ours, theirs) in enumerate(zip(plant.sensors, other.sensors, strict=True)):
        is_parallel = determinant(ours, theirs).sign() == 0 and dot(*inner(ours, theirs)).sign() == 1
        require(is_parallel, f"the given problem has another sensor {number}")

    plant.ledger.begin("same-problem", "the modes")
    require(len(plant.modes) == len(other.modes), "the given problem has another number of modes")
    names, other_names = _ranged_in_use(plant), _ranged_in_use(other)
    require(len(names) == len(other_names), "the given problem has another number of ranged parameters")
    alike = {(a, b) for a in names for b in other_names if all(map(_equal, plant.ranges[a], other.ranges[b]))}
    reason = "the given problem has other ranges for its parameters"
    for order in permutations(other_names):
        seconds_left()
        if alike.issuperset(zip(names, order, strict=True)):
            renaming = dict(zip(order, map(variable, names), strict=True))
            for number, (a, b) in enumerate(zip(plant.modes, other.modes, strict=True)):
                if a.kind != b.kind or not all(map(_equal, a.entries, b.at(renaming).entries)):
                    reason = f"the given problem has another mode {number}, or another sample time"
                    break
            else:
                return
    raise Invalid(reason)


def _ranged_in_use(plant: Plant) -> list[str]:
    return [name for name in plant.ranges if any(name in e.names for m in plant.modes for e in m.entries)]


def _equal(first: Term, second: Term) -> bool:
    """Two terms that are built in the same way need no algebra, however large they are."""
    shapes: dict[object, int] = {}

    def shape(term: Term, *operands: int) -> int:
        return shapes.setdefault((term.operator, term.name, term.rational, operands), len(shapes))

    gap = first - second
    return len(set(fold([first, second], shape))) == 1 or (gap.vanishes() if gap.names else gap.sign() == 0)
