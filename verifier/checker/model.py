"""The paper's machine M, with its inequalities for the storage function V and the cost-to-go J.

There may be a million transitions, so each takes constant time: a table gives the extremes over any span of
cells, and an inequality that recurs with the same numbers is decided once.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import pairwise
from typing import Any

from verifier.checker.circle import Span, clipped, laid_out
from verifier.checker.document import index, integer, items, rational, record
from verifier.checker.gauges import Gauge, Growth
from verifier.checker.graph import Graph
from verifier.checker.images import image
from verifier.checker.ledger import numeral
from verifier.checker.plant import Controller
from verifier.checker.terms import apply, constant
from verifier.checker.verdict import Invalid, require

_KEYS = (
    *("cells", "images", "growth", "first", "count", "f", "g", "h", "gamma", "tau", "rate", "denominator"),
    *("storage", "cost_to_go", "law", "observer"),
)


class Extremes:
    """The least or greatest value over a span of cells, from those over each span of 2^k cells."""

    def __init__(self, values: list[int], pick: Callable[[int, int], int]) -> None:
        self.pick, self.levels = pick, [values]
        while (step := 1 << len(self.levels) - 1) < len(self.levels[-1]):
            self.levels.append(list(map(pick, self.levels[-1], self.levels[-1][step:])))

    def over(self, low: int, high: int) -> int:
        level = (high - low).bit_length() - 1
        return self.pick(self.levels[level][low], self.levels[level][high - (1 << level)])


class Model:
    def __init__(self, section: Any, graph: Graph, controller: Controller) -> None:
        self.graph, self.ledger, self.controller = graph, graph.ledger, controller
        self.ledger.begin("format", "model")
        self.section = record(section, *_KEYS)
        modes, readings = len(graph.actions), len(graph.readings)
        self.cells = self._table("cells", len(items(section["cells"])), within=(0, graph.circle.size // 2))
        require(self.cells and all(a < b for a, b in pairwise(self.cells)), "the cells must increase")
        cells, states = len(self.cells), len(items(section["first"]))
        self.images, self.growth = self._table("images", modes, cells, 2), self._table("growth", modes, cells)
        self.first = self._table("first", states, within=(0, cells))
        self.count = self._table("count", states, within=(1, cells + 1))
        self.f = self._table("f", modes, readings, states, within=(-1, states))
        self.g, self.h = self._table("g", states, within=(0, readings)), self._table("h", modes, states)
        self.v, self.j = self._table("storage", states), self._table("cost_to_go", states)
        self.mode_of = self._table("law", states, within=(0, modes))
        self.observer = self._table("observer", len(controller.table), within=(0, states))
        self.ledger.begin("format", "model", count=0)
        self.gamma, self.tau, self.rate = (rational(section[key]) for key in ("gamma", "tau", "rate"))
        self.denominator = integer(section["denominator"])
        require(self.denominator > 0, "the denominator must be positive")
        edges = [2 * ray for ray in self.cells]
        self.slots = list(pairwise([*edges, edges[0] + graph.circle.size]))

    def _table(self, key: str, *shape: int, within: tuple[int, int] | None = None) -> list[Any]:
        self.ledger.begin("format", "model.{}", key)
        rows = [items(self.section[key], shape[0])]
        for length in shape[1:]:
            rows = [items(row, length) for outer in rows for row in outer]
        for row in filter(None, rows):
            for value in (min(row), max(row)) if set(map(type, row)) == {int} else row:
                index(value, within[1], start=within[0]) if within else integer(value)
        return items(self.section[key])

    def check(self, rate: Fraction) -> None:
        for mode in range(len(self.f)):
            for cell in range(len(self.cells)):
                self.cell_image_and_growth(mode, cell)
        self.transition()
        self.prediction()
        self.growth_bound()
        self.storage()
        self.cost_to_go(rate)
        self.law()

    def cell_image_and_growth(self, mode: int, cell: int) -> None:
        graph, (low, high), cells = self.graph, self.images[mode][cell], len(self.cells)
        self.ledger.begin("cell-image", "mode {}, cell {}", mode, cell)
        require(low < high, "the image has no cell")
        first, size = self.slots[low % cells][0], graph.circle.size
        count = size if high - low >= cells else (self.slots[high % cells][0] - first) % size
        pieces = list(graph.actions[mode].pieces([self.slots[cell]]))
        image(pieces, laid_out([(first, count)], size), graph.circle)
        self.ledger.begin("cell-growth", "mode {}, cell {}", mode, cell)
        bound = apply("exp", constant(Fraction(self.growth[mode][cell], self.denominator)))
        growth = Growth(self.ledger, bound, "exp(growth) |z| >= |f(z)|")
        for family, low, high in pieces:
            growth.at_most(Gauge(), Gauge(), family, (low // 2, high // 2))

    def transition(self) -> None:
        self.ledger.begin("transition", "model state 0", count=0)
        cells = len(self.cells)
        require(self.count[:1] == [cells], "it is not the whole circle")
        hulls = [self._hulls(images) for images in self.images]
        for reading, spans in enumerate(self.graph.readings):
            possible = laid_out(
                [(cell, 1) for cell, slots in enumerate(self.slots) if clipped(spans, *slots)], cells
            )
            parts = [
                clipped(possible, first, first + count)
                for first, count in zip(self.first, self.count, strict=True)
            ]
            for mode, hull in enumerate(hulls):
                targets = self.f[mode][reading]
                self.ledger.begin(
                    "transition", "mode {}, reading {}", mode, reading, count=len(targets) - targets.count(-1)
                )
                for q, (part, target, listed) in enumerate(
                    zip(parts, targets, self.f[0][reading], strict=True)
                ):
                    if (target < 0 and part) or (target < 0) != (listed < 0):
                        raise Invalid(f"model state {q} has a next state for some modes only, or lacks one")
                    for span in part:
                        if not (
                            self._fits(hull(span), target)
                            or all(self._fits(hull((c, c + 1)), target) for c in range(*span))
                        ):
                            raise Invalid(
                                f"the arc of model state {target} does not hold the image of state {q}"
                            )

    def _hulls(self, images: list[list[int]]) -> Callable[[Span], Span]:
        """The hull of the images over a span of cells, with each image laid out next to the one before."""
        cells, lows, highs = len(self.cells), [0], [0]
        for low, high in images * 2:
            lows.append(lows[-1] + (low - lows[-1] + cells // 2) % cells - cells // 2)
            highs.append(lows[-1] + high - low)
        least, greatest = Extremes(lows[1:], min).over, Extremes(highs[1:], max).over
        return lambda span: (least(*span), greatest(*span))

    def _fits(self, span: Span, q: int) -> bool:
        cells = len(self.cells)
        return bool(
            (span[0] - self.first[q]) % cells + span[1] - span[0] <= self.count[q] or self.count[q] == cells
        )

    def prediction(self) -> None:
        self.ledger.begin("prediction", "model.g", count=len(self.g))
        for q, reading in enumerate(self.g):
            if self.f[0][reading][q] < 0:
                raise Invalid(f"the prediction is impossible in model state {q}")

    def growth_bound(self) -> None:
        for mode, bounds in enumerate(self.h):
            greatest = Extremes(self.growth[mode] * 2, max).over
            rows = zip(bounds, self.first, self.count, strict=True)
            cases = (((h, greatest(first, first + count)), q) for q, (h, first, count) in enumerate(rows))
            self._demand("growth-bound", f"h(q, {mode}) >= growth", cases, Fraction(1, self.denominator))

    def storage(self) -> None:
        v, top, bottom = self.v, self.gamma.numerator, self.gamma.denominator
        doubt = [bottom * (len(targets) - targets.count(-1) > 1) for targets in zip(*self.f[0], strict=True)]
        tables = (targets for rows in self.f for targets in rows)
        cases = (
            ((top, v[to] - v[q], doubt[q]), q)
            for targets in tables
            for q, to in enumerate(targets)
            if to >= 0
        )
        self._demand("storage", "gamma >= V(f) - V(q) + d(q)", cases, Fraction(1, bottom))

    def cost_to_go(self, rate: Fraction) -> None:
        self.ledger.begin("cost-to-go", "model", count=0)
        require(self.tau >= 0 and min(self.j) >= 0, "tau and J must not be negative")
        require(self.rate >= rate, "the model's rate is under the claim's")
        right, wrong = ((self.rate + self.tau * (self.gamma - w)) * self.denominator for w in (0, 1))
        toll = [-(-right // 1), -(-wrong // 1)]  # The rest are integers, so rounding up changes nothing.
        j = self.j
        cases = (
            ((j[q] - j[to], self.h[mode][q], toll[reading != self.g[q]]), q)
            for q, mode in enumerate(self.mode_of)
            for reading, targets in enumerate(self.f[mode])
            if (to := targets[q]) >= 0
        )
        self._demand(
            "cost-to-go", "J(q) - J(f) >= h + rate + tau (gamma - w)", cases, Fraction(1, self.denominator)
        )

    def _demand(
        self, obligation: str, words: str, cases: Iterable[tuple[tuple[int, ...], int]], unit: Fraction
    ) -> None:
        """In each case, at a model state q, the first integer is at least the sum of the others."""
        self.ledger.begin(obligation, "model", count=0)
        listed = list(cases)
        self.ledger.counts[obligation] += len(listed)
        for (left, *right), q in dict(reversed(listed)).items():
            self.ledger.begin(obligation, "model state {}", q, count=0)
            self.ledger.note(f"(>= {numeral(left)} (+ 0 {' '.join(map(numeral, right))}))")
            if left < sum(right):
                raise Invalid(f"{words} is false", (str(left * unit), str(sum(right) * unit)))

    def law(self) -> None:
        self.ledger.begin("law", "the initial state")
        require(self.observer[self.controller.initial] == 0, "it is not model state 0")
        for state, q in enumerate(self.observer):
            self.ledger.begin("law", "controller state {}", state)
            mode = self.mode_of[q]
            for row, targets in zip(self.controller.table[state], self.f[mode], strict=True):
                choices = [(applied, self.observer[following]) for applied, following in row]
                require(
                    targets[q] < 0 or choices == [(mode, targets[q])], "a row is not what the law and f give"
                )
