"""Exact real numbers, and formulas in x1, x2 and the ranged parameters, as one kind of tree.

A term without variables is *closed*. It is always defined, because a division or a root is built only once
its sign condition is proved. It carries an enclosure of BITS bits, which settles nearly every question.
Where that is too wide, `sign` encloses it again with more bits, and asks sympy whether it is exactly 0.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeVar

from verifier.checker import intervals
from verifier.checker.intervals import MAGNITUDE_BITS, Interval, TooWide, sum_of_products
from verifier.checker.verdict import Undecided, require, seconds_left

BITS = 64
FINE_BITS = 256
_FOLDED_BITS = 10_000

Value = TypeVar("Value")


class Term:
    """`operator` applied to `operands`. The operator "dot" sums the products of its operands, in pairs."""

    __slots__ = ("box", "memory", "name", "names", "operands", "operator", "rational")

    def __init__(self, operator: str, operands: Sequence[Term] = (), *, name: str = "") -> None:
        self.operator, self.operands, self.name = operator, operands, name
        self.names: frozenset[str] = frozenset([name]) if name else _NO_NAMES
        self.rational: Fraction | None = None
        self.box: Interval | None = None
        self.memory: dict[object, Any] | None = None
        for operand in operands:
            if operand.names:
                self.names |= operand.names
        if operator != "number" and not self.names:
            self.box = _enclosure(self, [operand.box for operand in operands], BITS)

    def __add__(self, other: Term) -> Term:
        return dot((self, ONE), (other, ONE))

    def __sub__(self, other: Term) -> Term:
        return dot((self, ONE), (other, MINUS_ONE))

    def __neg__(self) -> Term:
        return dot((self, MINUS_ONE))

    def __mul__(self, other: Term) -> Term:
        return dot((self, other))

    def __truediv__(self, other: Term) -> Term:
        return self * apply("reciprocal", other)

    def remembered(self, key: object, rule: Callable[[Term, list[Any]], Value]) -> Value:
        """Like `fold`, but each term keeps its value under `key` for the next time."""
        for term in _upward(self, lambda term: term.memory is not None and key in term.memory):
            value = rule(term, [(operand.memory or {})[key] for operand in term.operands])
            term.memory = {**(term.memory or {}), key: value}
        result: Value = (self.memory or {})[key]
        return result

    def enclosure(self, bits: int) -> Interval | None:
        return (
            self.box
            if bits == BITS
            else self.remembered(bits, lambda term, boxes: _enclosure(term, boxes, bits))
        )

    def sharpened(self) -> Term:
        """The same number, with an enclosure that is free of the rounding on the way to it."""
        for bits in precisions() if self.rational is None else ():
            if fine := self.enclosure(bits):
                self.box = fine.at(BITS)
                if self.box.radius <= 2:
                    break
        return self

    def sign(self, *, bits: int = FINE_BITS) -> int | None:
        """The sign of a closed term, or None if it cannot be decided."""
        if self.rational is not None:
            return (self.rational > 0) - (self.rational < 0)
        for precision in precisions(bits):
            box = self.enclosure(precision)
            if box and (sign := box.sign()) is not None:
                return sign
            if precision == bits and self.vanishes():
                return 0
        return None

    def vanishes(self) -> bool:
        """Whether the term is proved to be 0, for all values of its variables."""
        from verifier.checker import identities  # Importing sympy takes longer than most checks.

        return identities.vanishes(self)


Pair = tuple[Term, Term]
_NO_NAMES: frozenset[str] = frozenset()


def precisions(bits: int = FINE_BITS) -> tuple[int, ...]:
    return BITS, bits, bits + 1024, bits + 8192


def number(value: Fraction | int) -> Term:
    term = Term("number")
    term.rational, term.box = (
        value if isinstance(value, Fraction) else Fraction(value),
        Interval.of(value, BITS),
    )
    return term


def dot(*pairs: Pair) -> Term:
    """The sum of the products. A product with 0 is dropped only if it is known to be defined."""
    operands: list[Term] = []
    is_rational = True
    for u, v in pairs:
        if (u is not ZERO and v is not ZERO) or u.names or v.names:
            operands += u, v
            is_rational = is_rational and u.rational is not None and v.rational is not None
    if is_rational:
        total = sum((u.rational or 0) * (v.rational or 0) for u, v in pairs)
        if total.numerator.bit_length() + total.denominator.bit_length() <= _FOLDED_BITS:
            return constant(total)
    if len(operands) == 2 and ONE in operands:
        return operands[operands[0] is ONE]
    return Term("dot", operands)


def constant(value: Fraction | int) -> Term:
    """A number, with 0 and 1 as the very terms that `dot` knows."""
    return ZERO if value == 0 else ONE if value == 1 else number(value)


def apply(operator: str, *operands: Term) -> Term:
    """Build any term from its operands. If it is closed, prove first that it is defined."""
    first = operands[0]
    if operator == "dot":
        return dot(*zip(operands[::2], operands[1::2], strict=True))
    if any(operand.names for operand in operands):
        return Term(operator, operands)
    if operator == "square":
        return first * first
    if operator == "reciprocal":
        require(known_sign(first), "it divides by zero")
        if first.rational is not None:
            return constant(1 / first.rational)
    if operator in ("sqrt", "power"):
        require(known_sign(first) >= 0, "it takes a root of a negative number")
        if known_sign(first) == 0:
            require(operator == "sqrt" or known_sign(operands[1]) > 0, "it divides by zero")
            return ZERO
    if operator in ("abs", "max"):
        second = operands[1] if operator == "max" else -first
        if (order := (first - second).sign()) is not None:
            return first if order >= 0 else second
    if first is ZERO and operator in ("exp", "cos", "sin"):
        return ZERO if operator == "sin" else ONE
    return Term(operator, operands)


def known_sign(term: Term, *, bits: int = FINE_BITS) -> int:
    sign = term.sign(bits=bits)
    if sign is None:
        raise Undecided("a value is too large, or too close to 0, for its sign to be decided")
    return sign


def fold(roots: Sequence[Term], closed: Callable[[Term], Value], rule: Callable[..., Value]) -> list[Value]:
    """Evaluate formulas: `closed(term)` for each closed part, and `rule(term, *operands)` for the rest."""
    values: dict[Term, Value] = {}

    def value(term: Term) -> Value:
        return values[term] if term.names else closed(term)

    for root in roots:
        for term in _upward(root, lambda term: term in values or not term.names):
            values[term] = rule(term, *map(value, term.operands))
    return [value(root) for root in roots]


def substitute(roots: Sequence[Term], values: Mapping[str, Term]) -> list[Term]:
    def rule(term: Term, *operands: Term) -> Term:
        return values.get(term.name, term) if term.name else apply(term.operator, *operands)

    return fold(roots, lambda term: term, rule)


def _upward(root: Term, is_done: Callable[[Term], bool]) -> Iterator[Term]:
    """The terms still to do, each after its operands. A long run is too deep for recursion."""
    stack = [root]
    while stack:
        if is_done(stack[-1]):
            stack.pop()
        elif waiting := [operand for operand in stack[-1].operands if not is_done(operand)]:
            stack += waiting
        else:
            seconds_left()
            yield stack.pop()


def _enclosure(term: Term, boxes: list[Any], bits: int) -> Interval | None:
    if None in boxes:
        return None
    if term.operator == "dot":
        middle, radius = sum_of_products(zip(boxes[::2], boxes[1::2], strict=True))
        if (abs(middle) + radius).bit_length() > 2 * bits + MAGNITUDE_BITS:
            return None
        return Interval(middle >> bits, (radius >> bits) + 2, bits)
    if term.rational is not None:
        return Interval.of(term.rational, bits)
    try:
        return intervals.pi(bits) if term.operator == "pi" else getattr(Interval, term.operator)(*boxes)
    except TooWide:
        return None


ZERO, ONE, MINUS_ONE, HALF, PI = number(0), number(1), number(-1), number(Fraction(1, 2)), Term("pi")
