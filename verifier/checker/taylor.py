"""Taylor models: a formula on a box, as a quadratic polynomial plus a bounded error.

A patch leaves a residual of second order, and its slack is hardly more than that. Plain intervals would need
very small boxes to show it. A model's error is of third order, so a few boxes do. Each model carries a plain
interval too, which is the better enclosure at a kink, and keeps a square from seeming negative.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from math import factorial

from verifier.checker.intervals import Interval, TooWide
from verifier.checker.ledger import Ledger, numeral
from verifier.checker.plane import Vector
from verifier.checker.terms import HALF, ONE, Term, fold
from verifier.checker.verdict import Invalid, Undecided, limit, seconds_left

BITS = 192
BOXES = 50_000
_TERMS = 12
_ASPECT = 1 << 12

#: For each variable, the centre and the half width of a part of [-1, 1].
Box = tuple[tuple[Fraction, Fraction], ...]
Monomial = tuple[int, ...]


class Model:
    """Within `error` units of a polynomial in variables that range over [-1, 1], and within `range`."""

    __slots__ = ("bits", "error", "polynomial", "range")

    def __init__(self, polynomial: dict[Monomial, int], error: int, known: Interval) -> None:
        self.polynomial, self.error, self.bits = polynomial, error, known.bits
        low, high = sum(self.least_terms()), -sum(self.least_terms(-1))
        self.range = Interval.between(max(low, known.low), min(high, known.high), known.bits)

    @staticmethod
    def of(value: Interval) -> Model:
        return Model({(): value.middle}, value.radius, value)

    @staticmethod
    def closed(term: Term, bits: int = BITS) -> Model:
        box = term.enclosure(bits)
        if box is None:
            raise TooWide
        return Model.of(box)

    @staticmethod
    def variable(number: int, box: Box, bits: int = BITS) -> Model:
        centre, radius = (Interval.of(each, bits) for each in box[number])
        known = Interval(centre.middle, radius.middle + centre.radius + radius.radius, bits)
        return Model({(): centre.middle, (number,): radius.middle}, centre.radius + radius.radius, known)

    def least_terms(self, sign: int = 1) -> list[int]:
        """The least value of each term of sign times the model. A square ranges over [0, 1]."""
        terms = self.polynomial.items()
        return [-self.error] + [
            sign * c if not m else min(sign * c, 0) if m[0] in m[1:] else -abs(c) for m, c in terms
        ]

    def __add__(self, other: Model) -> Model:
        total = dict(self.polynomial)
        for monomial, c in other.polynomial.items():
            total[monomial] = total.get(monomial, 0) + c
        return Model(total, self.error + other.error, self.range + other.range)

    def __neg__(self) -> Model:
        return Model({monomial: -c for monomial, c in self.polynomial.items()}, self.error, -self.range)

    def __sub__(self, other: Model) -> Model:
        return self + -other

    def __mul__(self, other: Model) -> Model:
        total: dict[Monomial, int] = defaultdict(int)
        error = self.error * (other.size() + other.error) + other.error * self.size()
        for m, a in self.polynomial.items():
            for n, b in other.polynomial.items():
                if len(m) + len(n) > 2:
                    error += abs(a * b)
                else:
                    total[m + n if m <= n else n + m] += a * b
        rounded = {monomial: c >> self.bits for monomial, c in total.items()}
        error = -(-error >> self.bits) + sum(map(bool, total.values()))
        known = self.range.square() if other is self else self.range * other.range
        return Model(rounded, error, known)

    def size(self) -> int:
        return sum(map(abs, self.polynomial.values()))

    def within(self, known: Interval) -> Model:
        """The same model with one more enclosure; or that alone, where it says more."""
        return Model(self.polynomial, self.error, known) if self.error <= known.radius else Model.of(known)

    def max(self, other: Model) -> Model:
        """max(u, v) = u + max(0, v - u), where u is the one that seems larger."""
        gap = (other - self).range
        larger, excess = (other, -gap.low) if gap.middle > 0 else (self, gap.high)
        return (larger + Model.of(Interval.between(0, max(excess, 0), self.bits))).within(
            self.range.max(other.range)
        )

    def smooth(
        self, function: Callable[[Interval], Interval], derivatives: Callable[[Interval], Sequence[Interval]]
    ) -> Model:
        """f(c + h) = f(c) + f'(c) h + f''(u) h^2 / 2 for some u in the range, whose middle is c."""
        known, centre = function(self.range), Interval(self.range.middle, 0, self.bits)
        try:
            slope, bend = (
                derivatives(centre)[0],
                derivatives(self.range)[1] * Interval.of(Fraction(1, 2), self.bits),
            )
        except TooWide:
            return Model.of(known)
        h = self - Model.of(centre)
        return (Model.of(function(centre)) + Model.of(slope) * h + Model.of(bend) * (h * h)).within(known)


def evaluate(formulas: Sequence[Term], values: Mapping[str, Model], bits: int = BITS) -> list[Model]:
    """Models of some formulas. `TooWide` is raised unless they are proved to be defined."""

    def rule(term: Term, *operands: Model) -> Model:
        if term.name:
            return values[term.name]
        if term.operator == "dot":
            factors = zip(operands[::2], operands[1::2], term.operands[1::2], strict=True)
            first, *others = (u if factor is ONE else u * v for u, v, factor in factors)
            return sum(others, first)
        return _function(term.operator, operands[0], operands[-1])

    return fold(formulas, lambda term: Model.closed(term, bits), rule)


def _function(name: str, u: Model, v: Model) -> Model:
    if name == "square":
        return u * u
    if name in ("abs", "max"):
        return u.max(v) if name == "max" else u.max(-u).within(u.range.abs())
    if name == "exp":
        return u.smooth(Interval.exp, lambda x: [x.exp()] * 2)
    if name == "sin":
        return u.smooth(Interval.sin, lambda x: [x.cos(), -x.sin()])
    if name == "cos":
        return u.smooth(Interval.cos, lambda x: [-x.sin(), -x.cos()])
    if name != "reciprocal" and u.range.low < 0:
        raise TooWide
    p = v.range if name == "power" else Interval.of(Fraction(1, 2) if name == "sqrt" else -1, u.bits)

    def power(x: Interval) -> Interval:
        return x.power(p) if name == "power" else x.sqrt() if name == "sqrt" else x.reciprocal()

    def derivatives(x: Interval) -> list[Interval]:
        slope = p * power(x) * x.reciprocal()
        return [slope, (p + Interval.of(-1, x.bits)) * slope * x.reciprocal()]

    return u.smooth(power, derivatives)


def exponential(a: Model, b: Model, c: Model, d: Model) -> list[Model]:
    """exp(s I + N) = exp(s) (C I + S N) if N^2 = q I, with C = sum q^k / (2k)! and S = sum q^k / (2k + 1)!.

    The series are summed for q / 4^h, which is at most 1, so that after n terms their tails are under
    2 / (2n)!. Then C(4q) = 2 C(q)^2 - 1 and S(4q) = S(q) C(q).
    """

    def number(top: int, bottom: int = 1) -> Model:
        return Model.of(Interval.of(Fraction(top, bottom), BITS))

    gap = (a - d) * number(1, 2)
    square = gap * gap + b * c
    halvings = max(square.range.abs().high.bit_length() - BITS + 1, 0) // 2
    if halvings > BITS // 4:
        raise TooWide
    small, even, odd = square * number(1, 4**halvings), number(0), number(0)
    for k in reversed(range(_TERMS)):
        even, odd = even * small + number(1, factorial(2 * k)), odd * small + number(1, factorial(2 * k + 1))
    tail = Model.of(Interval(0, (2 << BITS) // factorial(2 * _TERMS) + 1, BITS))
    even, odd = even + tail, odd + tail
    for _ in range(halvings):
        even, odd = even * even * number(2) - number(1), odd * even
    scale = _function("exp", a - gap, gap)
    return [scale * entry for entry in (even + odd * gap, odd * b, odd * c, even - odd * gap)]


def parameters(names: Sequence[str], ranges: Mapping[str, Vector], box: Box) -> dict[str, Model]:
    """Each parameter over its part of the box, in which -1 and 1 are the ends of its range."""
    values = {}
    for number, name in enumerate(names):
        low, high = map(Model.closed, ranges[name])
        share = (Model.variable(number, box) + Model.closed(ONE)) * Model.closed(HALF)
        value = low + (high - low) * share
        values[name] = Model(
            value.polynomial, value.error, Interval.between(low.range.low, high.range.high, BITS)
        )
    return values


def everywhere(margins: Callable[[Box], list[Model]], variables: int, ledger: Ledger, words: str) -> None:
    """Demand that no margin is negative on [-1, 1]^variables, halving each box in the way that helps most."""

    def judged(box: Box) -> tuple[tuple[int, int], Box]:
        """How far a box is from settled: (0, 0) if it is, and (1, 0) if a formula may be undefined."""
        seconds_left()
        try:
            models = margins(box)
        except TooWide:
            return (1, 0), box
        for model in models:
            if model.range.high < 0:
                raise Invalid(f"{words} is false")
        shortfall = -min([0] + [model.range.low for model in models])
        for terms in (model.least_terms() for model in models if not shortfall):
            if sum(terms) >= 0:
                ledger.note(f"(>= (+ 0 {' '.join(map(numeral, terms))}) 0)")
        return (0, shortfall), box

    stack, tried = [judged(((Fraction(0), Fraction(1)),) * variables)], 0
    while stack:
        distance, box = stack.pop()
        if distance == (0, 0):
            continue
        widest = max((radius for _, radius in box), default=0)
        if widest < Fraction(1, 1 << 100):
            raise Undecided(f"{words} could not be proved" + "; a value may be undefined" * distance[0])
        options = [
            sorted(
                judged((*box[:k], (centre + side * radius / 2, radius / 2), *box[k + 1 :]))
                for side in (-1, 1)
            )
            for k, (centre, radius) in sorted(enumerate(box), key=lambda each: -each[1][1])
            if radius * _ASPECT > widest
        ]
        limit(tried := tried + 2 * len(options), BOXES, f"boxes in the proof of {words}")
        stack += min(
            options, key=lambda halves: [a + b for a, b in zip(halves[0][0], halves[1][0], strict=True)]
        )


def defined(
    formulas: list[Term], ranges: Mapping[str, Vector], ledger: Ledger, *, positive: bool = False
) -> None:
    """Demand that formulas in the ranged parameters are defined, and perhaps positive, on their ranges."""
    for formula in formulas:
        if names := sorted(formula.names):

            def margins(box: Box, formula: Term = formula, names: list[str] = names) -> list[Model]:
                (value,) = evaluate([formula], parameters(names, ranges, box))
                return [value - Model.of(Interval(1, 0, BITS))] if positive else []

            everywhere(
                margins, len(names), ledger, "that the value is positive" if positive else "definedness"
            )
        elif positive:
            ledger.at_least([(formula, ONE)], [], "value > 0", strictly=True)
