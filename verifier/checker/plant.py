"""The plant and the controller, read from the certificate's own statement of them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import permutations
from typing import Any, Literal

from verifier.checker import taylor
from verifier.checker.document import index, items, record, shown
from verifier.checker.expressions import FUNCTIONS, NAME, homogeneity, parse
from verifier.checker.ledger import Ledger
from verifier.checker.plane import Matrix, Vector, determinant, exponential, inner
from verifier.checker.terms import HALF, ONE, PI, Term, apply, dot, known_sign, substitute
from verifier.checker.verdict import Invalid, limit, require, seconds_left

MODES = 256
SENSORS = 8
PARAMETERS = 1024
RANGES = 8

STATE = {name: Term("variable", name=name) for name in ("x1", "x2")}


@dataclass(frozen=True)
class Mode:
    """A map with two entries, or a matrix with four. A flow stands for the exponential of its matrix."""

    kind: Literal["map", "matrix", "flow"]
    entries: list[Term]

    @cached_property
    def matrix(self) -> Matrix | None:
        """The matrix of one step, unless the mode is a map or depends on a ranged parameter."""
        if self.kind == "map" or any(entry.names for entry in self.entries):
            return None
        a, b, c, d = self.entries
        return exponential(((a, b), (c, d))) if self.kind == "flow" else ((a, b), (c, d))

    @cached_property
    def determinant(self) -> Term:
        a, b, c, d = self.entries
        return apply("exp", a + d) if self.kind == "flow" else determinant((a, b), (c, d))

    def at(self, values: Mapping[str, Term]) -> Mode:
        return replace(self, entries=substitute(self.entries, values)) if values else self


class Plant:
    """The obligations `problem` and `homogeneity`."""

    def __init__(self, value: Any, ledger: Ledger) -> None:
        ledger.begin("format", "problem")
        self.text = record(
            value, "modes", "sensors", "parameters", optional=("sample_time", "sensor_tolerance")
        )
        require(isinstance(value["parameters"], dict), "the parameters must be an object")
        require(items(value["modes"]) and items(value["sensors"]), "there must be a mode and a sensor")
        limit(len(value["modes"]), MODES, "modes")
        limit(len(value["sensors"]), SENSORS, "sensors")
        limit(len(value["parameters"]), PARAMETERS, "parameters")
        self._ledger = ledger
        self._meanings: dict[str, Term | None] = {}
        self.ranges: dict[str, Vector] = {}
        self._read_parameters(value["parameters"])

        ledger.begin("problem", "the sample time")
        self.sample_time = parse(value.get("sample_time", "1"), self._meaning)
        taylor.defined([self.sample_time], self.ranges, ledger, positive=True)
        ledger.begin("problem", "the sensor tolerance")
        self.tolerance = self.constant(value.get("sensor_tolerance", "0"))
        ledger.at_least([(self.tolerance, ONE)], [], "tolerance >= 0")
        ledger.at_least([(PI, HALF)], [(self.tolerance, ONE)], "pi/2 > tolerance", strictly=True)
        self.sensors = [self._read_sensor(*each) for each in enumerate(value["sensors"])]
        self.modes = [self._read_mode(*each) for each in enumerate(value["modes"])]

    def constant(self, text: Any) -> Term:
        term = parse(text, self._meaning)
        require(not term.names, f"{shown(text)} depends on a ranged parameter")
        return term

    def parameter(self, values: Any, *place: object) -> dict[str, Term]:
        """The obligation `parameter`: a value within its range for each ranged parameter."""
        self._ledger.begin("parameter", *place)
        chosen = {name: self.constant(text) for name, text in record(values, *self.ranges).items()}
        for name, (low, high) in self.ranges.items():
            self._ledger.at_least([(chosen[name], ONE)], [(low, ONE)], f"{name} >= its least value")
            self._ledger.at_least([(high, ONE)], [(chosen[name], ONE)], f"its greatest value >= {name}")
        return chosen

    def _meaning(self, name: str) -> Term:
        require(name in self.text["parameters"], f"{shown(name)} is not a parameter")
        if name not in self._meanings:
            value = self.text["parameters"][name]
            self._meanings[name] = None
            is_ranged = isinstance(value, list)
            self._meanings[name] = Term("variable", name=name) if is_ranged else parse(value, self._meaning)
        term = self._meanings[name]
        if term is None:
            raise Invalid(f"{name} is defined from itself")
        return term

    def _read_parameters(self, parameters: dict[Any, Any]) -> None:
        for name in parameters:
            self._ledger.begin("problem", "parameter {}", shown(name))
            is_name = isinstance(name, str) and NAME.fullmatch(name)
            require(is_name and name not in (*FUNCTIONS, *STATE, "pi"), "that cannot be a parameter's name")
            if self._meaning(name).name == name:
                low, high = self.ranges[name] = self.vector(parameters[name])
                limit(len(self.ranges), RANGES, "ranged parameters")
                self._ledger.at_least([(high, ONE)], [(low, ONE)], "high end >= low end")

    def vector(self, value: Any) -> Vector:
        first, second = items(value, 2)
        return self.constant(first), self.constant(second)

    def _read_sensor(self, number: int, value: Any) -> Vector:
        self._ledger.begin("problem", "sensor {}", number)
        sensor = self.vector(value)
        require(known_sign(sensor[0]) or known_sign(sensor[1]), "the sensor is zero")
        return sensor

    def _read_mode(self, number: int, value: Any) -> Mode:
        self._ledger.begin("problem", "mode {}", number)
        key = "map" if isinstance(value, dict) and "map" in value else "matrix"
        require(
            isinstance(record(value, key, optional=("name",)).get("name", ""), str), "a name must be text"
        )
        if key == "matrix":
            entries = [parse(text, self._meaning) for row in items(value[key], 2) for text in items(row, 2)]
            taylor.defined(entries, self.ranges, self._ledger)
            kind: Any = "flow" if "sample_time" in self.text else "matrix"
            return Mode(kind, [entry * self.sample_time for entry in entries])
        entries = [
            parse(text, lambda name: STATE.get(name) or self._meaning(name)) for text in items(value[key], 2)
        ]
        for row, entry in enumerate(entries):
            self._ledger.begin("homogeneity", "mode {}, entry {}", number, row)
            homogeneity(entry)
        return Mode("map", entries)


class Controller:
    """`table[state][reading]` lists the choices (mode, next state)."""

    def __init__(self, value: Any, plant: Plant, ledger: Ledger) -> None:
        ledger.begin("format", "controller")
        record(value, "initial", "table", optional=("names",))
        self.table: list[list[list[list[int]]]] = items(value["table"])
        self.initial = index(value["initial"], len(self.table))
        if "names" in value:
            require(
                all(isinstance(name, str) for name in items(value["names"], len(self.table))),
                "a name must be text",
            )
        for state, rows in enumerate(self.table):
            ledger.begin("format", "controller state {}", state, count=0)
            for row in items(rows, 1 << len(plant.sensors)):
                for choice in items(row):
                    index(items(choice, 2)[0], len(plant.modes))
                    index(choice[1], len(self.table))


def same_problem(plant: Plant, other: Plant, ledger: Ledger) -> None:
    """The two plants have the same modes and readings, whatever their names and spelling."""
    ledger.begin("same-problem", "the sensors")
    require(len(plant.sensors) == len(other.sensors), "the given problem has another number of sensors")
    require(_equal(plant.tolerance, other.tolerance), "the given problem has another sensor tolerance")
    for number, (ours, theirs) in enumerate(zip(plant.sensors, other.sensors, strict=True)):
        is_parallel = determinant(ours, theirs).sign() == 0 and dot(*inner(ours, theirs)).sign() == 1
        require(is_parallel, f"the given problem has another sensor {number}")

    ledger.begin("same-problem", "the modes")
    require(len(plant.modes) == len(other.modes), "the given problem has another number of modes")
    names, other_names = _ranged_in_use(plant), _ranged_in_use(other)
    require(len(names) == len(other_names), "the given problem has another number of ranged parameters")
    alike = {(a, b) for a in names for b in other_names if all(map(_equal, plant.ranges[a], other.ranges[b]))}
    reason = "the given problem has other ranges for its parameters"
    for order in permutations(other_names):
        seconds_left()
        if alike.issuperset(zip(names, order, strict=True)):
            renaming = {
                theirs: Term("variable", name=ours) for ours, theirs in zip(names, order, strict=True)
            }
            pairs = enumerate(zip(plant.modes, other.modes, strict=True))
            differing = next((number for number, (a, b) in pairs if not _same_mode(a, b.at(renaming))), None)
            if differing is None:
                return
            reason = f"the given problem has another mode {differing}, or another sample time"
    raise Invalid(reason)


def _ranged_in_use(plant: Plant) -> list[str]:
    return sorted(
        {name for mode in plant.modes for entry in mode.entries for name in entry.names} - set(STATE)
    )


def _same_mode(first: Mode, second: Mode) -> bool:
    return first.kind == second.kind and all(map(_equal, first.entries, second.entries))


def _equal(first: Term, second: Term) -> bool:
    difference = first - second
    return _alike(first, second) or (difference.vanishes() if difference.names else difference.sign() == 0)


def _alike(first: Term, second: Term) -> bool:
    """Whether two terms are built in the same way, which needs no algebra however large they are."""
    stack, seen = [(first, second)], set()
    while stack:
        u, v = pair = stack.pop()
        if (u.operator, u.name, u.rational, len(u.operands)) != (
            v.operator,
            v.name,
            v.rational,
            len(v.operands),
        ):
            return False
        if pair not in seen:
            seen.add(pair)
            stack += zip(u.operands, v.operands, strict=True)
    return True
