"""The grammar of expressions, read into terms, and the degree of a map."""

from __future__ import annotations

import re
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import Any

from verifier.checker.document import shown
from verifier.checker.terms import ONE, PI, ZERO, Term, apply, constant, fold
from verifier.checker.verdict import Invalid, Undecided, limit, require, seconds_left

CHARACTERS = 20_000
DEPTH = 120
DIGITS = 1000
DECIMAL_EXPONENT = 1000
EXPONENT = 1000

FUNCTIONS = ("sqrt", "sin", "cos", "exp", "abs", "min", "max")
NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_DECIMAL = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE]([+-]?[0-9]+))?")
_TOKEN = re.compile(rf"{_DECIMAL.pattern}|{NAME.pattern}|\*\*|[^ ]")


def parse(text: Any, meaning: Callable[[str], Term]) -> Term:
    """Read an expression. `meaning` gives the term that a name stands for."""
    require(isinstance(text, str), f"expected an expression in quotes, not {shown(text)}")
    limit(len(text), CHARACTERS, "characters in an expression")
    parser = _Parser(text, meaning)
    term = parser.sum(0)
    parser.expect("")
    return term


class _Parser:
    """One method for each rule of the grammar."""

    def __init__(self, text: str, meaning: Callable[[str], Term]) -> None:
        self.text, self.meaning = text, meaning
        self.tokens = ["", *reversed([match[0] for match in _TOKEN.finditer(text)])]

    def take(self, *wanted: str) -> str | None:
        return self.tokens.pop() if self.tokens[-1] in wanted else None

    def expect(self, wanted: str) -> None:
        if self.take(wanted) is None:
            raise self.unexpected()

    def unexpected(self) -> Invalid:
        token = self.tokens[-1]
        return Invalid(f"{shown(self.text)} has an unexpected {shown(token) if token else 'end'}")

    def sum(self, depth: int) -> Term:
        term = self.product(depth)
        while operator := self.take("+", "-"):
            term = term + self.product(depth) if operator == "+" else term - self.product(depth)
        return term

    def product(self, depth: int) -> Term:
        term = self.signed(depth)
        while operator := self.take("*", "/"):
            term = term * self.signed(depth) if operator == "*" else term / self.signed(depth)
        return term

    def signed(self, depth: int) -> Term:
        limit(depth, DEPTH, "levels in an expression")
        seconds_left()
        if operator := self.take("+", "-"):
            return self.signed(depth + 1) if operator == "+" else -self.signed(depth + 1)
        base = self.atom(depth + 1)
        term = _power(base, self.signed(depth + 1)) if self.take("^", "**") else base
        if not term.names and term.sharpened().box is None:
            raise Undecided(f"{shown(self.text)} is too large to enclose")
        return term

    def atom(self, depth: int) -> Term:
        if self.take("("):
            term = self.sum(depth)
            self.expect(")")
            return term
        if function := self.take(*FUNCTIONS):
            self.expect("(")
            arguments = [self.sum(depth)]
            while self.take(","):
                arguments.append(self.sum(depth))
            self.expect(")")
            return _call(function, arguments)
        if match := _DECIMAL.fullmatch(self.tokens[-1]):
            limit(len(self.tokens.pop()), DIGITS, "digits in a number")
            limit(abs(int(match[2] or 0)), DECIMAL_EXPONENT, "for the exponent after e")
            return constant(Fraction(match[0]))
        if NAME.fullmatch(self.tokens[-1]):
            return PI if self.take("pi") else self.meaning(self.tokens.pop())
        raise self.unexpected()


def _call(function: str, arguments: list[Term]) -> Term:
    require(
        (len(arguments) > 1) == (function in ("min", "max")), f"{function} has the wrong number of arguments"
    )
    if function == "min":
        return -_call("max", [-argument for argument in arguments])
    if function == "max":
        return reduce(lambda first, second: apply("max", first, second), arguments)
    return apply(function, *arguments)


def _power(base: Term, exponent: Term) -> Term:
    require(not exponent.names, "an exponent varies")
    value = exponent.rational
    if value is None:
        return apply("power", base, exponent)
    limit(int(abs(value)), EXPONENT, "for the exponent after ^")
    if value.denominator > 2:
        return apply("power", base, exponent)
    root = base if value.denominator == 1 else apply("sqrt", base)
    term = ONE if value else ONE + ZERO * base  # The base must be defined, even so.
    for digit in f"{abs(value.numerator):b}":
        term = apply("square", term) * (root if digit == "1" else ONE)
    return term if value >= 0 else ONE / term


def homogeneity(formula: Term) -> None:
    """Prove f(s x) = s f(x) for s > 0. Each term has a degree, or None if it is 0 and so has them all."""

    def degree(term: Term, *degrees: Fraction | None) -> Fraction | None:
        if term.name:
            return Fraction(term.name in ("x1", "x2"))
        if term.operator == "dot":
            pairs = zip(degrees[::2], degrees[1::2], strict=True)
            degrees = tuple(None if u is None or v is None else u + v for u, v in pairs)
        if term.operator in ("dot", "max", "abs"):
            found = set(degrees) - {None}
            if len(found) > 1:
                raise Invalid(f"it joins terms of the degrees {' and '.join(sorted(map(str, found)))}")
            return found.pop() if found else None
        powers = {"square": Fraction(2), "sqrt": Fraction(1, 2), "reciprocal": Fraction(-1)}
        exponent = term.operands[1].rational if term.operator == "power" else powers.get(term.operator)
        if exponent is None:
            require(not degrees[0], f"the argument of {term.operator} grows with x")
            return Fraction(0)
        return None if degrees[0] is None else degrees[0] * exponent

    (total,) = fold([formula], lambda term: None if term.sign() == 0 else Fraction(0), degree)
    require(total in (None, 1), f"its degree is {total}, not 1")
