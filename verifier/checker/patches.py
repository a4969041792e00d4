"""The obligation `patch`: on its cone, a mode is within its slack of a linear map.

The residual r = S f(x) - (M + sum of xi D) z equals (alpha I + beta Q) z for alpha = z . r / |z|^2 and
beta = Qz . r / |z|^2. By homogeneity it is enough to bound those on a segment across each piece of the cone.
Taylor models do so, and for an algebraic map Z3 is asked about the whole segment as well. For a matrix, the
extremes of alpha and beta over all directions have a closed form.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

from verifier.checker import plane, taylor
from verifier.checker.circle import Circle
from verifier.checker.document import index, items, rational, record
from verifier.checker.images import Action, ExactMatrix, Family
from verifier.checker.ledger import numeral
from verifier.checker.plane import Matrix, Vector, inner, times
from verifier.checker.plant import STATE, Mode
from verifier.checker.taylor import Box, Model
from verifier.checker.terms import HALF, ONE, Term, apply, constant, dot, fold, substitute
from verifier.checker.verdict import Invalid, Undecided, require

#: What one nonlinear query may cost, in Z3's own units, which do not depend on the machine's load.
EFFORT = 200_000
_MARGIN = 56
_WORDS = "|alpha|, |beta| <= slack"
_ALONG = Term("variable", name="along z")
_ENTRIES = [Term("variable", name=f"entry {number}") for number in range(4)]


class Patch(NamedTuple):
    start: int
    centre: Matrix
    slopes: dict[str, Matrix]
    slack: Term


def read_action(number: int, value: Any, mode: Mode, ranges: Mapping[str, Vector], circle: Circle) -> Action:
    """What mode `number` does on the circle: by its exact matrix, or by its patches once they are proved."""
    ledger, rays = circle.ledger, circle.size // 2
    if value is None:
        ledger.begin("patch", "mode {}", number, count=0)
        if mode.matrix is None:
            raise Invalid("a map, or a matrix with a ranged parameter, needs patches")
        orientation = 1 if mode.kind == "flow" else mode.determinant.sign()
        return Action(circle, [0], [ExactMatrix(circle, circle.changed(mode.matrix), orientation)])
    ledger.begin("format", "the patches of mode {}", number)
    patches = [_read_patch(each, ranges, rays) for each in items(value)]
    starts = [each.start for each in patches]
    require(starts and all(a < b for a, b in pairwise(starts)), "there must be patches, in increasing order")
    prover = _Prover(mode, ranges, circle, {name for each in patches for name in each.slopes})
    for count, (each, end) in enumerate(zip(patches, [*starts[1:], starts[0] + rays], strict=True)):
        ledger.begin("patch", "mode {}, patch {}", number, count)
        if mode.kind == "map":
            for low, high in circle.pieces(2 * each.start, 2 * end):
                prover.of_map(each, circle.ray(low // 2), circle.ray(high // 2))
        else:
            prover.of_matrix(each)
    return Action(circle, starts, [Family(circle, m, [*slopes.values()], e) for _, m, slopes, e in patches])


def _read_patch(value: Any, ranges: Mapping[str, Vector], rays: int) -> Patch:
    record(value, "from", "matrix", "slopes", "slack")
    slopes = {
        name: plane.read_matrix(each)
        for name, each in record(value["slopes"], optional=tuple(ranges)).items()
    }
    require(rational(value["slack"]) >= 0, "the slack is negative")
    return Patch(
        index(value["from"], rays),
        plane.read_matrix(value["matrix"]),
        slopes,
        constant(rational(value["slack"])),
    )


def _outside(ray: Vector, side: int) -> Vector:
    """Guess a rational vector that is a hair outside the cone."""
    estimate = plane.approximation(ray, sharpness=_MARGIN + 2)
    if estimate is None:
        raise Undecided("a ray cannot be enclosed")
    return plane.beyond(*estimate[:2], side, margin=_MARGIN)


class _Prover:
    """Proves the patches of one mode. A box has a variable for each parameter, then one along the segment."""

    def __init__(self, mode: Mode, ranges: Mapping[str, Vector], circle: Circle, sloped: set[str]) -> None:
        self.mode, self.ranges, self.circle, self.ledger = mode, ranges, circle, circle.ledger
        self.names = sorted(sloped.union(*(entry.names for entry in mode.entries)) - set(STATE))
        self.xi = {name: Term("variable", name=f"xi {name}") for name in self.names}
        self.is_worth_asking = True

    def _values(self, box: Box) -> dict[str, Model]:
        scaled = (each.name for each in (*self.xi.values(), _ALONG)[: len(box)])
        values = {name: Model.variable(number, box) for number, name in enumerate(scaled)}
        return values | taylor.parameters(self.names, self.ranges, box)

    def _fitted(self, patch: Patch) -> Matrix:
        return plane.combination((ONE, patch.centre), *((self.xi[k], d) for k, d in patch.slopes.items()))

    def of_matrix(self, patch: Patch) -> None:
        """A matrix is a scaled rotation, which gives alpha and beta their means, plus a scaled reflection."""
        true = self.circle.changed(((_ENTRIES[0], _ENTRIES[1]), (_ENTRIES[2], _ENTRIES[3])))
        (a, b), (c, d) = plane.combination((HALF, true), (-HALF, self._fitted(patch)))
        swing = apply("sqrt", apply("square", a - d) + apply("square", b + c))
        formulas = [patch.slack - swing + mean for mean in (a + d, -a - d, c - b, b - c)]

        def margins(box: Box) -> list[Model]:
            entries = taylor.evaluate(self.mode.entries, values := self._values(box))
            entries = taylor.exponential(*entries) if self.mode.kind == "flow" else entries
            return taylor.evaluate(
                formulas, values | {e.name: m for e, m in zip(_ENTRIES, entries, strict=True)}
            )

        taylor.everywhere(margins, len(self.names), self.ledger, _WORDS)

    def of_map(self, patch: Patch, first: Vector, last: Vector) -> None:
        start, end = _outside(first, -1), _outside(last, 1)
        for pair in (start, first), (last, end), (start, end):
            self.ledger.at_least(*plane.cross(*pair), "that the segment spans the cone", strictly=True)
        z = plane.segment(start, end, _ALONG)
        f1, f2 = substitute(self.mode.entries, dict(zip(STATE, times(self.circle.backward, z), strict=True)))
        image, fitted = times(self.circle.forward, (f1, f2)), times(self._fitted(patch), z)
        residual = image[0] - fitted[0], image[1] - fitted[1]
        room, alpha, beta = (
            patch.slack * dot(*inner(z, z)),
            dot(*inner(z, residual)),
            plane.determinant(z, residual),
        )
        formulas = [room - alpha, room + alpha, room - beta, room + beta]
        taylor.everywhere(
            lambda box: taylor.evaluate(formulas, self._values(box)), len(self.names) + 1, self.ledger, _WORDS
        )
        if self.is_worth_asking:
            values = {name: plane.between(*self.ranges[name], self.xi[name]) for name in self.names}
            query = _query(substitute(formulas, values))
            self.is_worth_asking = bool(query) and self.ledger.is_unsat(query, effort=EFFORT)
            self.ledger.counts["patch-by-z3"] += self.is_worth_asking


def _query(formulas: list[Term]) -> str:
    """SMT-LIB for "a formula is negative somewhere on [-1, 1]^n"; empty if one is not algebraic."""
    lines: list[str] = []
    symbols: dict[str, str] = {}

    def unknown(condition: Callable[[str], str]) -> str:
        name = f"v{len(lines)}"
        lines.append(f"(declare-const {name} Real) (assert {condition(name)})")
        return name

    def ratio(value: Fraction) -> str:
        return f"(/ {numeral(value.numerator)} {numeral(value.denominator)})"

    @cache
    def closed(term: Term) -> str:
        if term.rational is not None:
            return ratio(term.rational)
        box = Model.closed(term).range
        low, high = (ratio(Fraction(end, 1 << box.bits)) for end in (box.low, box.high))
        return unknown(lambda v: f"(<= {low} {v} {high})")

    def rule(term: Term, u: str = "", *others: str) -> str:
        exponent = term.operands[1].rational if term.operator == "power" else Fraction(1, 2)
        if term.name:
            return symbols.get(term.name) or symbols.setdefault(
                term.name, unknown(lambda v: f"(<= (- 1) {v} 1)")
            )
        if term.operator == "reciprocal":
            return unknown(lambda v: f"(= (* {v} {u}) 1)")
        if (
            term.operator in ("sqrt", "power")
            and exponent
            and max(abs(exponent.numerator), exponent.denominator) <= 12
        ):
            p, q = exponent.numerator, exponent.denominator
            return unknown(
                lambda v: f"(and (>= {v} 0) (= (* 1{f' {v}' * q}{f' {u}' * -p}) (* 1 1{f' {u}' * p})))"
            )
        if term.operator in ("dot", "square"):
            factors = [u, *(others or [u])]
            body = (
                f"(+ 0 {' '.join(f'(* {a} {b})' for a, b in zip(factors[::2], factors[1::2], strict=True))})"
            )
        elif term.operator in ("abs", "max"):
            other = others[0] if others else f"(- {u})"
            body = f"(ite (>= {u} {other}) {u} {other})"
        else:
            raise NotImplementedError
        lines.append(f"(define-fun v{len(lines)} () Real {body})")
        return f"v{len(lines) - 1}"

    try:
        violated = " ".join(f"(< {name} 0)" for name in fold(formulas, closed, rule))
    except NotImplementedError:
        return ""
    return "\n".join(
        ["(set-logic QF_NRA)", *lines, f"(assert (or {violated}))", "(check-sat)", "(reset)", ""]
    )
