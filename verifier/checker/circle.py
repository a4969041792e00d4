"""The rays of a graph of nodes: their slots, the readings possible in each, and where a vector lies.

An arc is (first slot, number of slots). A *span* is the slots low to high - 1 of an arc that has been laid
out straight, so that they may run on into a second lap. Rays too are numbered modulo their count.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from verifier.checker import plane
from verifier.checker.document import index, items, rational
from verifier.checker.ledger import Ledger
from verifier.checker.plane import Matrix, Vector, approximation, cross, quarter_turn, scaled, times, turned
from verifier.checker.plant import Plant
from verifier.checker.terms import MINUS_ONE, ZERO, Term, constant, dot, known_sign
from verifier.checker.verdict import Undecided, require, seconds_left

Arc = tuple[int, int]
Span = tuple[int, int]

_LAP = 4 << 62
_WALK = 4
#: Any direction would do to count laps from. This one is unlikely to be a ray, which spares a tie.
_FINISH_LINE = constant(Fraction(1_000_003, 1_299_709)), constant(Fraction(982_451_653, 2_147_483_647))


class Location(NamedTuple):
    """A direction lies in `slot`. With a `doubt` of 1 it is only known to lie very near that ray."""

    slot: int
    doubt: int


class Circle:
    """The obligation `rays`."""

    def __init__(self, section: dict[str, Any], plant: Plant, ledger: Ledger) -> None:
        self.ledger = ledger
        ledger.begin("format", "coordinates")
        self.forward = plane.read_matrix(section["coordinates"])
        ledger.begin("rays", "coordinates")
        ledger.at_least(*cross(*self.forward), "det S > 0", strictly=True)
        self.backward = plane.inverse(self.forward)
        self.anchors = [self._anchor(plant, *each) for each in enumerate(items(section["anchors"]))]
        self.turns: list[tuple[int, Fraction]] = []
        self._rays: list[Vector] = []
        for number, ray in enumerate(items(section["rays"])):
            ledger.begin("format", "ray {}", number, count=0)
            self.turns.append((index(items(ray, 2)[0], len(self.anchors)), rational(ray[1]) % 2))
            self._rays.append(self.turned_anchor(*self.turns[-1]))
        self.size = 2 * len(self._rays)
        self.whole: Arc = 0, self.size
        self._go_once_round()
        bearings = [_bearing(*_sharp(ray)[:2]) for ray in self._rays]
        self._origin = bearings[0]
        self._bearings = [(bearing - self._origin) % _LAP for bearing in bearings]
        self.is_narrow = cache(self._is_narrow)
        self.inner = cache(lambda first, second: dot(*plane.inner(self.ray(first), self.ray(second))))

    def _anchor(self, plant: Plant, number: int, value: Any) -> tuple[Vector, Vector]:
        """The rows of a matrix that takes (cos t, sin t) to the anchor turned by t."""
        self.ledger.begin("rays", "anchor {}", number, count=0)
        anchor = times(self.forward, plant.vector(value))
        require(known_sign(anchor[0]) or known_sign(anchor[1]), "the anchor is zero")
        x, y = scaled(anchor, plane.unit_scale(*_sharp(anchor)))
        return (x.sharpened(), -y.sharpened()), (y, x)

    def changed(self, matrix: Matrix) -> Matrix:
        """A matrix of the user's coordinates, in these."""
        return plane.product(self.forward, plane.product(matrix, self.backward))

    def turned_anchor(self, anchor: int, turn: Fraction) -> Vector:
        return times(self.anchors[anchor], plane.direction(turn))

    def _go_once_round(self) -> None:
        for number, ray in enumerate(self._rays):
            self.ledger.begin("rays", "the gap after ray {}", number)
            self.ledger.at_least(*cross(ray, self.ray(number + 1)), "0 < gap < pi", strictly=True)
        self.ledger.begin("rays", "the whole circle")
        is_past = [known_sign(dot(*plane.inner(_FINISH_LINE, ray))) >= 0 for ray in self._rays]
        laps = sum(past and not is_past[number - 1] for number, past in enumerate(is_past))
        require(laps == 1, f"the rays go round {laps} times, not once")

    def ray(self, number: int) -> Vector:
        return self._rays[number % len(self._rays)]

    def _is_narrow(self, first: int, last: int) -> bool:
        """Whether the turn from one ray to a later one is known to be less than pi."""
        if not 1 < last - first < len(self._rays):
            return last - first <= 1
        return self.ledger.compare(*cross(self.ray(first), self.ray(last)), exact=False) == 1

    def pieces(self, low: int, high: int) -> Iterator[Span]:
        """Cut a span into pieces that each lie in a cone under pi, from ray low // 2 to ray high // 2."""
        if self.is_narrow(low // 2, high // 2):
            yield low, high
        else:
            middle = (low // 2 + high // 2) // 2 * 2
            yield from self.pieces(low, middle)
            yield from self.pieces(middle, high)

    def locate(
        self, u: Vector, *, exact: bool = True, is_on: Callable[[int], bool] | None = None
    ) -> Location | None:
        """Where u lies, or None if that is unknown. `is_on(ray)` is a quick proof that u is on its line."""

        def side(ray: int) -> int | None:
            sides = cross(self.ray(ray), u)
            sign = self.ledger.compare(*sides, exact=False)
            if sign is None and exact:
                return 0 if is_on and is_on(ray % len(self._rays)) else self.ledger.compare(*sides)
            return sign

        estimate = approximation(u, exact=exact)
        if estimate is None:
            return None
        guess = bisect_right(self._bearings, (_bearing(*estimate[:2]) - self._origin) % _LAP) - 1
        before = next((ray for ray in range(guess, guess - _WALK, -1) if side(ray) == 1), None)
        if before is None:
            return None
        for ray in range(before + 1, before + 2 * _WALK):  # Here u is after the ray before, by less than pi.
            sign = side(ray)
            if sign == -1:
                return Location((2 * ray - 1) % self.size, 0)
            if sign != 1:
                is_near = sign == 0 or side(ray + 1) == -1
                return Location(2 * ray % self.size, int(sign is None)) if is_near else None
        return None

    def between(self, start: Location | None, end: Location | None, is_open: tuple[int, int] = (0, 0)) -> Arc:
        """An arc that holds all directions from `start` to `end`, which must be less than pi apart."""
        if start is None or end is None:
            return self.whole
        first, last = start.slot, start.slot + (end.slot - start.slot) % self.size
        first += is_open[0] if start == (start.slot // 2 * 2, 0) else -start.doubt
        last -= is_open[1] if end == (end.slot // 2 * 2, 0) else -end.doubt
        return first % self.size, min(last - first + 1, self.size)

    def readings(self, sensors: list[Vector], tolerance: Term) -> list[list[Span]]:
        """For each reading, the slots in which each of its bits is possible."""
        spans = [[(0, 2 * self.size)]]
        for sensor in sensors:
            halves = [self._half_plane(each, tolerance) for each in (scaled(sensor, MINUS_ONE), sensor)]
            spans = [
                [part for span in known for part in clipped(half, *span)]
                for known in spans
                for half in halves
            ]
        return spans

    def _half_plane(self, normal: Vector, tolerance: Term) -> list[Span]:
        """Where the sensor `normal` may read +1, as two arcs under pi that meet at the normal itself."""
        edge = quarter_turn(normal)
        ends = turned(scaled(edge, MINUS_ONE), ZERO - tolerance), turned(edge, tolerance)
        start, end = (self.locate(times(self.forward, each)) for each in ends)
        middle = self.locate(times(self.forward, normal))
        is_open = int(known_sign(tolerance) == 0)
        return laid_out([self.between(start, middle), self.between(middle, end, (0, is_open))], self.size)


def laid_out(arcs: Iterable[Arc], size: int) -> list[Span]:
    """The union of some arcs, as the longest spans, in order, over at least two laps."""
    spans: list[Span] = []
    for low, high in sorted(
        [(first + lap, first + lap + count) for first, count in arcs for lap in (-size, 0, size)]
    ):
        if spans and low <= spans[-1][1]:
            low, before = spans.pop()
            high = max(high, before)
        spans.append((low, high))
    return spans


def clipped(spans: list[Span], low: int, high: int) -> list[Span]:
    return [(max(a, low), min(b, high)) for a, b in spans if a < high and low < b]


def holds(spans: list[Span], arc: Arc) -> bool:
    first, count = arc
    found = bisect_right(spans, first, key=lambda span: span[0])
    return found > 0 and first + count <= spans[found - 1][1]


def _sharp(u: Vector) -> tuple[int, int, int]:
    seconds_left()
    estimate = approximation(u)
    if estimate is None:
        raise Undecided("a ray cannot be enclosed")
    return estimate


def _bearing(x: int, y: int) -> int:
    """An integer that grows with the angle of (x, y). It serves only to guess."""
    height = (y << 62) // (abs(x) + abs(y))
    return height if x >= 0 else _LAP // 2 - height
