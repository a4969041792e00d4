"""Vectors and 2 by 2 matrices of terms. A matrix is its two rows."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from verifier.checker.document import items, rational
from verifier.checker.ledger import Side
from verifier.checker.terms import (
    BITS,
    HALF,
    ONE,
    PI,
    ZERO,
    Term,
    apply,
    constant,
    dot,
    known_sign,
    precisions,
)

Vector = tuple[Term, Term]
Matrix = tuple[Vector, Vector]

IDENTITY: Matrix = (ONE, ZERO), (ZERO, ONE)


def read_vector(value: Any) -> Vector:
    first, second = items(value, 2)
    return constant(rational(first)), constant(rational(second))


def read_matrix(value: Any) -> Matrix:
    first, second = items(value, 2)
    return read_vector(first), read_vector(second)


def inner(u: Vector, v: Vector) -> Side:
    return (u[0], v[0]), (u[1], v[1])


def cross(u: Vector, v: Vector) -> tuple[Side, Side]:
    """Two sides, of which the first is larger if v is counter-clockwise from u by less than pi."""
    return [(u[0], v[1])], [(u[1], v[0])]


def determinant(u: Vector, v: Vector) -> Term:
    return dot((u[0], v[1]), (-u[1], v[0]))


def scaled(u: Vector, factor: Term) -> Vector:
    return u[0] * factor, u[1] * factor


def times(matrix: Matrix, u: Vector) -> Vector:
    (a, b), (c, d) = matrix
    return dot((a, u[0]), (b, u[1])), dot((c, u[0]), (d, u[1]))


def transposed(matrix: Matrix) -> Matrix:
    (a, b), (c, d) = matrix
    return (a, c), (b, d)


def product(first: Matrix, second: Matrix) -> Matrix:
    return times(transposed(second), first[0]), times(transposed(second), first[1])


def combination(*parts: tuple[Term, Matrix]) -> Matrix:
    a, b, c, d = (dot(*((factor, matrix[i][j]) for factor, matrix in parts)) for i in (0, 1) for j in (0, 1))
    return (a, b), (c, d)


def inverse(matrix: Matrix) -> Matrix:
    (a, b), (c, d) = matrix
    return combination((ONE / determinant(*matrix), ((d, -b), (-c, a))))


def between(low: Term, high: Term, position: Term) -> Term:
    """From `low` to `high`, as `position` goes from -1 to 1."""
    return dot((low + high, HALF), ((high - low) * HALF, position))


def segment(start: Vector, end: Vector, position: Term) -> Vector:
    return between(start[0], end[0], position), between(start[1], end[1], position)


def quarter_turn(u: Vector) -> Vector:
    return -u[1], u[0]


def turned(u: Vector, angle: Term) -> Vector:
    return times(transposed((u, quarter_turn(u))), (apply("cos", angle), apply("sin", angle)))


def direction(turn: Fraction) -> Vector:
    """The unit vector at the angle `turn` times pi. Quarter turns are rational, which spares sympy."""
    if turn.denominator <= 2:
        return [(ONE, ZERO), (ZERO, ONE), (-ONE, ZERO), (ZERO, -ONE)][int(2 * turn) % 4]
    angle = constant(turn) * PI
    return Term("cos", [angle]), Term("sin", [angle])


def exponential(matrix: Matrix) -> Matrix:
    """exp(A) for A = s I + N, where N has no trace and so N^2 = q^2 I: exp(s) (cosh(q) I + sinh(q)/q N)."""
    (a, b), (c, d) = matrix
    s, gap = (a + d) * HALF, (a - d) * HALF
    square = dot((gap, gap), (b, c))
    q, sign = apply("sqrt", apply("abs", square)), known_sign(square)
    if sign > 0:
        slow, fast = apply("exp", s + q), apply("exp", s - q)
        even, odd = (slow + fast) * HALF, (slow - fast) * HALF / q
    else:
        even, odd = scaled((apply("cos", q), apply("sin", q) / q if sign else ONE), apply("exp", s))
    return combination((even, IDENTITY), (odd, ((gap, b), (c, -gap))))


def approximation(u: Vector, *, sharpness: int = 16, exact: bool = True) -> tuple[int, int, int] | None:
    """Integers x, y and bits such that (x, y) / 2^bits is within |u| / 2^sharpness of u."""
    for bits in precisions() if exact else (BITS,):
        x, y = u[0].enclosure(bits), u[1].enclosure(bits)
        if x and y and (x.radius + y.radius) << sharpness < max(abs(x.middle), abs(y.middle)):
            return x.middle, y.middle, bits
    return None


def unit_scale(x: int, y: int, bits: int) -> Term:
    """A power of two that brings the length of (x, y) / 2^bits close to 1."""
    return constant(Fraction(2) ** (bits - max(abs(x), abs(y)).bit_length() + 1))


def beyond(x: int, y: int, side: int, *, margin: int) -> Vector:
    """A rational vector of length about 1, turned from (x, y) by about side / 2^margin."""
    x, y = (x << margin) - side * y, (y << margin) + side * x
    size = max(abs(x), abs(y)).bit_length()
    return constant(Fraction((x << BITS) >> size, 1 << BITS)), constant(
        Fraction((y << BITS) >> size, 1 << BITS)
    )
