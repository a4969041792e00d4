"""The plant: its modes, its sensors, and what is uncertain about them."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from verifier.problem.expressions import Expression, names, parse, substitute

Pair = tuple[Expression, Expression]


@dataclass(frozen=True)
class Mode:
    name: str
    matrix: tuple[Pair, Pair] | None = None
    map: Pair | None = None


def _text(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _text(item) for key, item in value.items()}
    return [_text(item) for item in value] if isinstance(value, list | tuple) else str(value)


@dataclass(frozen=True)
class Problem:
    modes: tuple[Mode, ...]
    sample_time: Expression | None
    sensors: tuple[Pair, ...]
    sensor_tolerance: Expression | None
    ranges: Mapping[str, Pair]
    _document: Any

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Problem":
        document = _text(data)
        if "sensor" in document:
            document["sensors"] = [document.pop("sensor")]
        parameters = document.setdefault("parameters", {})

        def value(text: str) -> Any:
            tree = parse(text)
            return substitute(
                tree, {n: value(parameters[n]) for n in names(tree) if isinstance(parameters.get(n), str)}
            )

        def values(item: Any) -> Any:
            return (
                None if item is None else value(item) if isinstance(item, str) else tuple(map(values, item))
            )

        for number, mode in enumerate(document["modes"]):
            mode.setdefault("name", f"mode {number}")
        return cls(
            tuple(Mode(m["name"], values(m.get("matrix")), values(m.get("map"))) for m in document["modes"]),
            values(document.get("sample_time")),
            values(document["sensors"]),
            values(document.get("sensor_tolerance")),
            {n: values(v) for n, v in sorted(parameters.items()) if isinstance(v, list)},
            document,
        )

    def to_dict(self) -> dict[str, Any]:
        return dict(copy.deepcopy(self._document))

    def with_parameters(self, parameters: Mapping[str, object]) -> "Problem":
        document = self.to_dict()
        document["parameters"].update(parameters)
        return self.from_dict(document)
