"""What a mode does to a cone of the circle.

On each cone a mode is a `Family` of linear maps: one exact matrix, or all that a patch allows.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import pairwise

from verifier.checker import plane
from verifier.checker.circle import Arc, Circle, Location, Span, holds
from verifier.checker.plane import Matrix, Vector, approximation, cross, inner, quarter_turn, scaled, times
from verifier.checker.terms import MINUS_ONE, ONE, ZERO, Pair, Term, dot
from verifier.checker.verdict import Invalid, seconds_left

_HULL_SHARPNESS, _HULL_MARGIN, _HULL_ROUNDS = 54, 46, 12


class Family:
    """The matrices `centre` + sum of xi D + alpha I + beta Q, for |xi| <= 1, |alpha|, |beta| <= `slack`."""

    #: 1 for one scaled rotation and -1 for one scaled reflection, which have A R(t) = R(spin t) A; else 0.
    spin = 0

    def __init__(
        self, circle: Circle, centre: Matrix, slopes: Sequence[Matrix] = (), slack: Term = ZERO
    ) -> None:
        self.circle, self.centre, self.slopes, self.slack = circle, centre, slopes, slack
        self.of_ray, self.image = cache(self._of_ray), cache(self._image)
        self.corners = cache(lambda ray: _signed_sums(self.of_ray(ray)[: 1 + len(slopes)]))
        self.vertices = cache(lambda ray: _signed_sums(self.of_ray(ray)))

    def _of_ray(self, ray: int) -> list[Vector]:
        """The image of a ray by the centre, and then what each xi, alpha and beta may add to it."""
        u = self.circle.ray(ray)
        errors = [] if self.slack is ZERO else [scaled(u, self.slack), scaled(quarter_turn(u), self.slack)]
        return [times(matrix, u) for matrix in (self.centre, *self.slopes)] + errors

    def along(self, normal: Vector, ray: int) -> tuple[list[Pair], list[Pair]]:
        """normal . A r for the centre A, and the most by which another A of the family changes it."""
        centre, *others = self.of_ray(ray)
        return [*inner(normal, centre)], [(Term("abs", [dot(*inner(normal, each))]), ONE) for each in others]

    def _image(self, low: int, high: int, exact: bool) -> list[Arc]:
        """Arcs that hold the image of a piece, apart from 0."""
        circle, edges = self.circle, (low // 2, high // 2)
        if (bounds := self._outer_cone(edges)) and circle.ledger.compare(*cross(*bounds)) == 1:
            normals = quarter_turn(bounds[0]), scaled(quarter_turn(bounds[1]), MINUS_ONE)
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
    """One matrix, whose ties with rays are decided. `orientation` is the sign of its determinant."""

    def __init__(self, circle: Circle, matrix: Matrix, orientation: int | None) -> None:
        (a, b), (c, d) = matrix
        super().__init__(circle, ((a.sharpened(), b.sharpened()), (c.sharpened(), d.sharpened())))
        self.orientation = orientation
        if (a - d).sign() == 0 and (b + c).sign() == 0:
            self.spin = 1
        elif (a + d).sign() == 0 and (b - c).sign() == 0:
            self.spin = -1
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
            return self.spin != 0 and self._is_tie(anchor, other, (other_turn - self.spin * turn) % 1)

        return self.circle.locate(self.of_ray(ray)[0], exact=exact, is_on=is_on)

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


def image(pieces: list[tuple[Family, int, int]], target: list[Span], circle: Circle) -> None:
    """Demand that the image of each piece lies in the target. Ties are decided only where they matter."""
    for family, low, high in pieces:
        seconds_left()
        if not all(holds(target, arc) for arc in family.image(low, high, False)):
            for first, count in family.image(low, high, True):
                if not holds(target, (first, count)):
                    raise Invalid(
                        f"the image of slots {low % circle.size} to {(high - 1) % circle.size} may reach "
                        f"slots {first} to {(first + count - 1) % circle.size}, which are not all covered"
                    )


def _signed_sums(vectors: list[Vector]) -> list[Vector]:
    """The first vector, plus or minus each of the others."""
    sums = vectors[:1]
    for u, v in vectors[1:]:
        sums = [each for x, y in sums for each in ((x - u, y - v), (x + u, y + v))]
    return sums
