"""Three arithmetics for `evaluate`: rigorous balls, fast floats, and many digits.

Each imports its library when first used, so that reading a problem loads only what it needs.

A problem's expressions are proved to be defined when it is read. So where rounding, or the width of a
ball, carries the argument of a root below zero, the negative part is spurious and is cut off.
"""

import functools
import importlib
from fractions import Fraction
from typing import Any

from verifier.problem.expressions import Arithmetic


class _Operators:
    """An arithmetic whose values have Python's operators, and whose library has the usual functions."""

    def __init__(self, library: str) -> None:
        self._name = library

    @functools.cached_property
    def library(self) -> Any:
        return importlib.import_module(self._name)

    def pi(self) -> Any:
        return +self.library.pi

    def negate(self, value: Any) -> Any:
        return -value

    def add(self, left: Any, right: Any) -> Any:
        return left + right

    def subtract(self, left: Any, right: Any) -> Any:
        return left - right

    def multiply(self, left: Any, right: Any) -> Any:
        return left * right

    def divide(self, left: Any, right: Any) -> Any:
        return left / right

    def sin(self, value: Any) -> Any:
        return self.library.sin(value)

    def cos(self, value: Any) -> Any:
        return self.library.cos(value)

    def exp(self, value: Any) -> Any:
        return self.library.exp(value)

    def abs(self, value: Any) -> Any:
        return abs(value)


class _Rounded(_Operators):
    """mpmath numbers, at the ambient precision."""

    def number(self, value: Fraction) -> Any:
        return self.library.mpf(value.numerator) / value.denominator

    def power(self, base: Any, exponent: Fraction) -> Any:
        if exponent.denominator == 1:
            return base**exponent.numerator
        return self.real_power(base, self.number(exponent))

    def real_power(self, base: Any, exponent: Any) -> Any:
        return self.max(base, self.number(Fraction(0))) ** exponent

    def sqrt(self, value: Any) -> Any:
        return self.library.sqrt(self.max(value, self.number(Fraction(0))))

    def min(self, left: Any, right: Any) -> Any:
        return min(left, right)

    def max(self, left: Any, right: Any) -> Any:
        return max(left, right)


class _Floats(_Rounded):
    """numpy floats and arrays of them."""

    def number(self, value: Fraction) -> Any:
        return self.library.float64(value)

    def min(self, left: Any, right: Any) -> Any:
        return self.library.minimum(left, right)

    def max(self, left: Any, right: Any) -> Any:
        return self.library.maximum(left, right)


class _Balls(_Operators):
    """Arb balls, at the ambient precision. The result holds the value at every point of the operands."""

    def number(self, value: Fraction) -> Any:
        return self.library.arb(self.library.fmpq(value.numerator, value.denominator))

    def pi(self) -> Any:
        return self.library.arb.pi()

    def power(self, base: Any, exponent: Fraction) -> Any:
        if exponent.denominator != 1:
            return self.real_power(base, self.number(exponent))
        whole = exponent.numerator
        if whole <= 0:
            return 1 / self.power(base, -exponent) if whole else self.library.arb(1)
        if not base.is_finite():
            return base
        # A power is monotone in the base, or in its size, so the ends give a tighter ball than Arb's own.
        low, high = (base.lower(), base.upper()) if whole % 2 else (base.abs_lower(), base.abs_upper())
        return (low**whole).union(high**whole)

    def real_power(self, base: Any, exponent: Any) -> Any:
        if not base.is_finite():
            return base
        zero = self.library.arb(0)
        low, high = base.lower().max(zero), base.upper().max(zero)
        return (low**exponent).union(high**exponent)

    def sqrt(self, value: Any) -> Any:
        if not value.is_finite():
            return value
        zero = self.library.arb(0)
        return value.lower().max(zero).sqrt().union(value.upper().max(zero).sqrt())

    def sin(self, value: Any) -> Any:
        return value.sin()

    def cos(self, value: Any) -> Any:
        return value.cos()

    def exp(self, value: Any) -> Any:
        return value.exp()

    def abs(self, value: Any) -> Any:
        return value.abs_lower().union(value.abs_upper()) if value.contains(0) else abs(value)

    def min(self, left: Any, right: Any) -> Any:
        return left.min(right)

    def max(self, left: Any, right: Any) -> Any:
        return left.max(right)


BALLS: Arithmetic[Any] = _Balls("flint")
FLOATS: Arithmetic[Any] = _Floats("numpy")
MPMATH: Arithmetic[Any] = _Rounded("mpmath")
