"""Gauges, and the one inequality between them that every obligation on growth comes to."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from itertools import combinations_with_replacement
from typing import Any

from verifier.checker import plane
from verifier.checker.circle import Circle
from verifier.checker.document import items, rational
from verifier.checker.images import Family, Form
from verifier.checker.ledger import Ledger, Side
from verifier.checker.plane import Vector, inner
from verifier.checker.terms import ONE, ZERO, Term, constant, dot
from verifier.checker.verdict import require, seconds_left

_EUCLIDEAN: Form = ONE, ZERO, ONE


@dataclass(frozen=True, eq=False)
class Gauge:
    """`normal` . z if there is a normal, and otherwise `weight` times the root of the form `shape`."""

    normal: Vector | None = None
    weight: Term = ONE
    shape: Form = _EUCLIDEAN

    @staticmethod
    def read(value: Any) -> Gauge:
        require(1 <= len(items(value)) <= 3, "a gauge has one, two or three numbers")
        a, *rest = (constant(rational(each)) for each in value)
        if len(rest) == 2:
            return Gauge(shape=(a, rest[0], rest[1]))
        return Gauge(normal=(a, rest[0])) if rest else Gauge(weight=a)

    def times(self, factor: Term) -> Gauge:
        if self.normal:
            return Gauge(normal=plane.scaled(self.normal, factor))
        return Gauge(weight=self.weight * factor, shape=self.shape)

    @cached_property
    def form(self) -> Form:
        """The square of the gauge, but for its weight."""
        if self.normal is None:
            return self.shape
        a, b = self.normal
        return a * a, a * b, b * b

    @property
    def multiple(self) -> Fraction | None:
        """The w of a gauge that is w |z| with w rational."""
        return self.weight.rational if self.normal is None and self.shape is _EUCLIDEAN else None


class Comparisons:
    """Inequalities between gauges on the cones of one circle."""

    def __init__(self, circle: Circle) -> None:
        self.circle, self.ledger = circle, circle.ledger
        self.unmoved = Family(circle, plane.IDENTITY)
        (a, b), (_, c) = plane.product(plane.transposed(circle.backward), circle.backward)
        #: The Euclidean norm in the user's coordinates.
        self.norm = Gauge(shape=(a, b, c))
        self._square = cache(self._square_after)
        self._unequal = cache(self._unequal_coefficients)

    def gauge(self, gauge: Gauge, first: int, last: int) -> None:
        """The obligation `gauge`, on the arc from ray `first` to ray `last`."""
        if gauge.normal:
            require(self.circle.is_narrow(first, last, exact=True), "a linear gauge needs an arc under pi")
            for ray in {first, last}:
                self.ledger.at_least(inner(gauge.normal, self.circle.ray(ray)), [], "W > 0", strictly=True)
        else:
            a, b, c = gauge.shape
            self.ledger.at_least([(gauge.weight, a)], [], "w > 0, or a > 0,", strictly=True)
            self.ledger.at_least([(a, c)], [(b, b)], "ac > b^2", strictly=True)

    def dominates(
        self, large: Gauge, by: Family, small: Gauge, after: Family, cone: tuple[int, int], words: str
    ) -> None:
        """Demand large(A z) >= small(B z) for z in a cone under pi, A in `by` and B in `after`."""
        if large.normal is None:
            return self._dominates_in_square(large, by, small, after, cone, words)
        for ray in set(cone):  # Linear minus convex is concave, so the edges and the vertices decide.
            value, spread = by.along(large.normal, ray)
            if small.normal:
                other, other_spread = after.along(small.normal, ray)
                self.ledger.at_least(value, other + other_spread + spread, words)
                continue
            if by is not self.unmoved:  # Otherwise this is the obligation `gauge`.
                self.ledger.at_least(value, spread, words)
            least = dot(*value) - dot(*spread) if spread else dot(*value)
            for vertex in range(len(after.vertices)):
                square = zip(
                    self._square(small, after, vertex, vertex), self.circle.monomials(ray, ray), strict=True
                )
                self.ledger.at_least([(least, least)], list(square), f"{words}, squared,")
        return None

    def _dominates_in_square(
        self, large: Gauge, by: Family, small: Gauge, after: Family, cone: tuple[int, int], words: str
    ) -> None:
        """The square of large(A z) is a mean of its form on pairs of vertices; that of small(B z) is convex."""
        first, last = cone
        monomials = [self.circle.monomials(*rays) for rays in ((first, first), (last, last), cone)]
        for pair in combinations_with_replacement(range(len(by.vertices)), 2):
            for vertex in range(len(after.vertices)):
                seconds_left()
                ours, theirs = self._square(large, by, *pair), self._square(small, after, vertex, vertex)
                kept = self._unequal(ours, theirs)
                sides = [
                    ([(ours[k], each[k]) for k in kept], [(theirs[k], each[k]) for k in kept])
                    for each in monomials
                ]
                copositive(self.ledger, sides, f"{words}, squared,")

    @staticmethod
    def _square_after(gauge: Gauge, family: Family, first: int, second: int) -> Form:
        a, b, c = family.pulled_back(gauge.form, first, second)
        factor = gauge.weight * gauge.weight
        return factor * a, factor * b, factor * c

    @staticmethod
    def _unequal_coefficients(ours: Form, theirs: Form) -> list[int]:
        """Equal coefficients cancel once and for all, which is how an exact rotation keeps a norm."""
        return [k for k in range(3) if ours[k] is not theirs[k] and (ours[k] - theirs[k]).sign() != 0]


def copositive(ledger: Ledger, sides: Sequence[tuple[Side, Side]], words: str) -> None:
    """Demand A s^2 + C t^2 + 2B st >= 0 for s, t >= 0. `sides` gives A, C and B, each as a difference."""
    ledger.at_least(*sides[0], words)
    ledger.at_least(*sides[1], words)
    if ledger.compare(*sides[2], exact=False) not in (0, 1):
        a, c, b = (dot(*left) - dot(*right) for left, right in sides)
        if b.sign() not in (0, 1):
            ledger.at_least([(a, c)], [(b, b)], f"{words} within the cone, as AC >= B^2,")
