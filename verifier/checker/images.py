"""What a mode does to a cone of the circle.

On each cone a mode is a `Family` of linear maps: one exact matrix, or all that a patch allows.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, cached_property
from itertools import pairwise, product

from verifier.checker import plane
from verifier.checker.circle import Arc, Circle, Location, Span
from verifier.checker.plane import Matrix, Vector, approximation, cross, inner, times
from verifier.checker.terms import MINUS_ONE, ONE, ZERO, Pair, Term, dot

#: The coefficients a, b, c of a z1^2 + 2b z1 z2 + c z2^2.
Form = tuple[Term, Term, Term]

_HULL_SHARPNESS, _HULL_MARGIN, _HULL_ROUNDS = 54, 46, 12


class Family:
    """The matrices `centre` + sum of xi G, over the `generators` G, with each xi in [-1, 1]."""

    def __init__(self, circle: Circle, centre: Matrix, generators: Sequence[Matrix] = ()) -> None:
        self.circle, self.centre, self.generators = circle, centre, generators
        self.of_ray = cache(self._of_ray)
        self.pulled_back = cache(self._pulled_back)
        self.image = cache(self._image)

    @cached_property
    def vertices(self) -> list[Matrix]:
        corners = product((MINUS_ONE, ONE), repeat=len(self.generators))
        return [
            plane.combination((ONE, self.centre), *zip(xi, self.generators, strict=True)) for xi in corners
        ]

    def _of_ray(self, ray: int) -> list[Vector]:
        u = self.circle.ray(ray)
        return (
            [u]
            if self.centre is plane.IDENTITY
            else [times(each, u) for each in (self.centre, *self.generators)]
        )

    def along(self, normal: Vector, ray: int) -> tuple[list[Pair], list[Pair]]:
        """normal . A r for the centre A, and the most by which another A of the family changes it."""
        centre, *others = self.of_ray(ray)
        return [*inner(normal, centre)], [(Term("abs", [dot(*inner(normal, each))]), ONE) for each in others]

    def _pulled_back(self, form: Form, first: int, second: int) -> Form:
        """The form z -> form(U z, V z), for two of the vertices."""
        a, b, c = form
        left, right = plane.transposed(self.vertices[first]), self.vertices[second]
        (p, q), (r, s) = plane.product(left, plane.product(((a, b), (b, c)), right))
        mixed = q if first == second else (q + r) / (ONE + ONE)
        return p, ZERO if mixed.sign() == 0 else mixed, s

    def _image(self, low: int, high: int, exact: bool) -> list[Arc]:
        """Arcs that hold the image of a piece, apart from 0."""
        circle, edges = self.circle, (low // 2, high // 2)
        if not self.generators and self.centre == ((ZERO, ZERO), (ZERO, ZERO)):
            return []
        if (bounds := self._outer_cone(edges)) and circle.ledger.compare(*cross(*bounds)) == 1:
            normals = plane.quarter_turn(bounds[0]), plane.scaled(plane.quarter_turn(bounds[1]), MINUS_ONE)
            if all(
                circle.ledger.compare(*self.along(normal, ray)) == 1 for normal in normals for ray in edges
            ):
                return [circle.between(circle.locate(bounds[0]), circle.locate(bounds[1]))]
        if edges[1] - edges[0] <= 1:
            return [circle.whole]
        middle = sum(edges) // 2 * 2
        return self.image(low, middle, exact) + self.image(middle, high, exact)

    def _outer_cone(self, edges: tuple[int, int]) -> tuple[Vector, Vector] | None:
        """Guess two rational directions just outside the image of a cone."""
        estimates = [approximation(self.of_ray(ray)[0], sharpness=_HULL_SHARPNESS) for ray in edges]
        if estimates[0] is None or estimates[1] is None:
            return None
        bits = max(estimates[0][2], estimates[1][2])
        boxes = [[(x.enclosure(bits), y.enclosure(bits)) for x, y in self.of_ray(ray)] for ray in edges]
        images = [[(x.middle, y.middle) for x, y in image if x and y] for image in boxes]
        bounds = []
        for side in (-1, 1):
            x, y = images[0][0]
            for _ in range(_HULL_ROUNDS):
                before = x, y
                for (u, v), *others in images:
                    for du, dv in others:
                        xi = 1 if side * (x * dv - y * du) > 0 else -1
                        u, v = u + xi * du, v + xi * dv
                    if side * (x * v - y * u) > 0:
                        x, y = u, v
                if (x, y) == before:
                    break
            bounds.append(plane.beyond(x, y, side, margin=_HULL_MARGIN))
        return bounds[0], bounds[1]


class ExactMatrix(Family):
    """A family of one matrix, whose ties with rays are decided. `orientation` is the sign of its determinant."""

    def __init__(self, circle: Circle, matrix: Matrix, orientation: int | None) -> None:
        (a, b), (c, d) = plane.product(circle.forward, plane.product(matrix, circle.backward))
        super().__init__(circle, ((a.sharpened(), b.sharpened()), (c.sharpened(), d.sharpened())))
        self.orientation = orientation
        self._locate = cache(self._locate_image)
        self._is_tie = cache(self._is_tie_of_anchors)

    def _image(self, low: int, high: int, exact: bool) -> list[Arc]:
        circle, edges = self.circle, (low // 2, high // 2)
        if self.orientation is None:
            return [circle.whole]
        if self.orientation == 0:  # The images of the edges lie on one line, and the rest lies between them.
            live = [ray for ray in edges if any(each.sign() != 0 for each in self.of_ray(ray)[0])]
            return [circle.between(self._locate(ray, exact), self._locate(ray, exact)) for ray in live]
        start, end = (self._locate(ray % (circle.size // 2), exact) for ray in edges)
        if self.orientation > 0:
            return [circle.between(start, end, (low % 2, 1 - high % 2))]
        return [circle.between(end, start, (1 - high % 2, low % 2))]

    def _locate_image(self, ray: int, exact: bool) -> Location | None:
        def is_on(target: int) -> bool:
            (anchor, turn), (other, other_turn) = (
                self.circle.turns[each % len(self.circle.turns)] for each in (ray, target)
            )
            return self._spin != 0 and self._is_tie(anchor, other, (other_turn - self._spin * turn) % 1)

        return self.circle.locate(self.of_ray(ray)[0], exact=exact, is_on=is_on)

    @cached_property
    def _spin(self) -> int:
        """1 for a scaled rotation and -1 for a scaled reflection, which have A R(t) = R(spin t) A; else 0."""
        (a, b), (c, d) = self.centre
        if (a - d).sign() == 0 and (b + c).sign() == 0:
            return 1
        return -1 if (a + d).sign() == 0 and (b - c).sign() == 0 else 0

    def _is_tie_of_anchors(self, anchor: int, other: int, turn: Fraction) -> bool:
        image = times(self.centre, self.circle.turned_anchor(anchor, Fraction(0)))
        return plane.determinant(image, self.circle.turned_anchor(other, turn)).sign() == 0


class Action:
    """A mode on the whole circle: `families[k]` holds from ray `starts[k]` to the next one's."""

    def __init__(self, circle: Circle, starts: list[int], families: Sequence[Family]) -> None:
        self.circle, self.families = circle, families
        self._cuts = (
            [2 * start + lap * circle.size for lap in (0, 1) for start in starts] if starts[1:] else []
        )

    def pieces(self, spans: list[Span]) -> Iterator[tuple[Family, int, int]]:
        """Cut some spans into pieces under pi, on each of which one family holds."""
        for low, high in spans:
            first, last = bisect_right(self._cuts, low), bisect_right(self._cuts, high - 2)
            for patch, part in enumerate(pairwise([low, *self._cuts[first:last], high]), first - 1):
                for piece in self.circle.pieces(*part):
                    yield self.families[patch % len(self.families)], *piece
