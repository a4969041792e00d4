"""Fixed-point intervals on Python's integers, with every rounding outward.

The constants and functions come from series whose remainders are bounded where they are summed. A "unit"
is 2^-bits. An operation whose result cannot be enclosed raises `TooWide`; more bits may then help.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from math import isqrt

#: No enclosure goes beyond 2^MAGNITUDE_BITS.
MAGNITUDE_BITS = 1 << 15
_GUARD = 24


class TooWide(ArithmeticError):
    """The interval reaches where the operation is undefined, or too large."""


class Interval:
    """The reals within `radius` units of `middle` units."""

    __slots__ = ("bits", "middle", "radius")

    def __init__(self, middle: int, radius: int, bits: int) -> None:
        self.middle, self.radius, self.bits = middle, radius, bits

    @staticmethod
    def of(value: Fraction | int, bits: int) -> Interval:
        middle, rest = divmod(value.numerator << bits, value.denominator)
        return Interval(middle, 1 if rest else 0, bits)

    @staticmethod
    def between(low: int, high: int, bits: int) -> Interval:
        """The low end is kept exactly, so that what is not negative stays so."""
        if max(-low, high).bit_length() > bits + MAGNITUDE_BITS:
            raise TooWide
        radius = (high - low + 1) >> 1
        return Interval(low + radius, radius, bits)

    @property
    def low(self) -> int:
        return self.middle - self.radius

    @property
    def high(self) -> int:
        return self.middle + self.radius

    def sign(self) -> int | None:
        return sign_within(self.middle, self.radius)

    def at(self, bits: int) -> Interval:
        shift = self.bits - bits
        if shift <= 0:
            return Interval(self.middle << -shift, self.radius << -shift, bits)
        return Interval.between(self.low >> shift, -(-self.high >> shift), bits)

    def __add__(self, other: Interval) -> Interval:
        return Interval(self.middle + other.middle, self.radius + other.radius, self.bits)

    def __neg__(self) -> Interval:
        return Interval(-self.middle, self.radius, self.bits)

    def __mul__(self, other: Interval) -> Interval:
        a, b, c, d, bits = self.low, self.high, other.low, other.high, self.bits
        corners = a * c, a * d, b * c, b * d
        return Interval.between(min(corners) >> bits, -(-max(corners) >> bits), bits)

    def abs(self) -> Interval:
        return Interval.between(max(self.low, -self.high, 0), abs(self.middle) + self.radius, self.bits)

    def square(self) -> Interval:
        return self.abs() * self.abs()

    def max(self, other: Interval) -> Interval:
        return Interval.between(max(self.low, other.low), max(self.high, other.high), self.bits)

    def reciprocal(self) -> Interval:
        if not self.sign():
            raise TooWide
        one = 1 << 2 * self.bits
        return Interval.between(one // self.high, -(-one // self.low), self.bits)

    def sqrt(self) -> Interval:
        """Like `power`, this encloses the values on the part of the interval that is not negative."""
        low, high = (max(end, 0) << self.bits for end in (self.low, self.high))
        return Interval.between(isqrt(low), isqrt(high - 1) + 1 if high else 0, self.bits)

    def power(self, exponent: Interval) -> Interval:
        if self.low <= 0 and exponent.low <= 0:
            raise TooWide
        ends = [(_log(max(end, 1), self.bits) * exponent).exp() for end in (self.low, self.high)]
        low = min(end.low for end in ends) if self.low > 0 else 0
        return Interval.between(low, max(end.high for end in ends), self.bits)

    def exp(self) -> Interval:
        low, high = _exp(self.low, self.bits).low, _exp(self.high, self.bits).high
        return Interval.between(max(low, 0), high, self.bits)

    def cos(self) -> Interval:
        return self._wave(0)

    def sin(self) -> Interval:
        return self._wave(-1)

    def _wave(self, quarters: int) -> Interval:
        """cos(x + quarters pi/2), which moves no faster than x does."""
        if self.radius >> self.bits:
            return Interval(0, 1 << self.bits, self.bits)
        values, turned, error = _reduced_wave(self.middle, self.bits)
        return Interval(values[(turned + quarters) % 4], error + self.radius, self.bits)


def sign_within(middle: int, radius: int) -> int | None:
    """The sign of every number within `radius` of `middle`, if they have one sign."""
    if abs(middle) > radius:
        return 1 if middle > 0 else -1
    return None if radius else 0


def sum_of_products(pairs: Iterable[tuple[Interval, Interval]]) -> tuple[int, int]:
    """The middle and radius of the sum of u v, without rounding: in units squared."""
    middle = radius = 0
    for u, v in pairs:
        middle += u.middle * v.middle
        radius += abs(u.middle) * v.radius + (abs(v.middle) + v.radius) * u.radius
    return middle, radius


@lru_cache(maxsize=64)
def pi(bits: int) -> Interval:
    """Machin's formula: pi = 16 atan(1/5) - 4 atan(1/239)."""
    fine = bits + _GUARD
    first, second = _arctangent(1, 5, fine, -1), _arctangent(1, 239, fine, -1)
    return (Interval.of(16, fine) * first + Interval.of(-4, fine) * second).at(bits)


def _arctangent(top: int, bottom: int, bits: int, sign: int) -> Interval:
    """The sum of sign^k x^(2k+1) / (2k+1) for x = top/bottom in [0, 1/3]: atan(x), or atanh(x).

    Each power is under 9/8 units too small, and so each term under 3. Once a power is 0 the tail is under 2.
    """
    power, total, count = (top << bits) // bottom, 0, 0
    while power:
        total += sign**count * (power // (2 * count + 1))
        power, count = power * top * top // (bottom * bottom), count + 1
    return Interval(total, 3 * count + 2, bits)


def _log(units: int, bits: int) -> Interval:
    """log(2^k m) = 2k atanh(1/3) + 2 atanh((m - 1) / (m + 1)), with m in [1, 2)."""
    size, fine = units.bit_length() - 1, bits + 2 * _GUARD
    half = _arctangent(units - (1 << size), units + (1 << size), fine, 1)
    half += Interval.of(size - bits, fine) * _arctangent(1, 3, fine, 1)
    return (half + half).at(bits)


def _exponential_terms(units: int, bits: int) -> tuple[list[int], int]:
    """The terms x^k / k! for x in [0, 1], and a bound on the error of any sum of them with signs.

    Each term is under 2 units too small. Once one is 0, it and the tail come to under 4.
    """
    terms, term = [], 1 << bits
    while term:
        terms.append(term)
        term = (term * units >> bits) // len(terms)
    return terms, 2 * len(terms) + 4


def _exp(units: int, bits: int) -> Interval:
    """exp(x) = exp(x / 2^k)^(2^k), with |x| / 2^k under 1."""
    whole = units >> bits
    if whole < -bits:
        return Interval.between(0, 1, bits)
    if whole > MAGNITUDE_BITS:
        raise TooWide
    halvings = (abs(units) >> bits).bit_length()
    fine = bits + halvings + _GUARD
    terms, error = _exponential_terms(abs(units) << _GUARD, fine)
    value = Interval(sum(terms[::2]) + sum(terms[1::2]) * (1 if units > 0 else -1), error, fine)
    for _ in range(halvings):
        value *= value
    return value.at(bits)


@lru_cache(maxsize=16)
def _reduced_wave(units: int, bits: int) -> tuple[tuple[int, ...], int, int]:
    """With x = r + k pi/2 and |r| <= pi/4: cos(r + j pi/2) for j = 0 to 3, then k, then their error."""
    guard = _GUARD + (abs(units) >> bits).bit_length()
    quarter = pi(bits + guard - 1)  # Read with one more bit, its units are those of pi/2.
    turned = (2 * (units << guard) + quarter.middle) // (2 * quarter.middle)
    rest = (units << guard) - turned * quarter.middle
    terms, error = _exponential_terms(abs(rest), bits + guard)
    cos = (sum(terms[::4]) - sum(terms[2::4])) >> guard
    sin = (sum(terms[1::4]) - sum(terms[3::4])) * (1 if rest > 0 else -1) >> guard
    return (cos, -sin, -cos, sin), turned, ((error + abs(turned) * quarter.radius) >> guard) + 2
