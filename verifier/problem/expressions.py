"""Expressions: an immutable tree, its parser, and its value in any arithmetic.

The grammar is the strict one of docs/certificate.md, which the checker parses again on its own:

    sum     = product {("+" | "-") product}
    product = signed {("*" | "/") signed}
    signed  = ("+" | "-") signed | power
    power   = atom [("^" | "**") signed]
    atom    = decimal | name | name "(" sum {"," sum} ")" | "(" sum ")"

Other spellings (a Unicode minus, a Greek pi) are made strict first, by `verifier.problem.spelling`.
Nothing is ever evaluated as Python.
"""

import functools
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Protocol, TypeAlias, TypeVar

from verifier.errors import InputError
from verifier.problem import limits
from verifier.problem.messages import decimal_comma, quote, suggestion

T = TypeVar("T")

STATE = ("x1", "x2")
FUNCTIONS = ("sqrt", "sin", "cos", "exp", "abs", "min", "max")


@dataclass(frozen=True)
class Number:
    """A rational number."""

    value: Fraction

    def __str__(self) -> str:
        return to_text(self)


@dataclass(frozen=True)
class Name:
    """A parameter, or one of the state's coordinates x1 and x2."""

    name: str

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Operation:
    """An operator with its operands.

    `pi` has none; `neg`, `sqrt`, `sin`, `cos`, `exp` and `abs` have one; `+ - * / ^` have two;
    `min` and `max` have two or more.
    """

    operator: str
    operands: tuple["Expression", ...] = ()
    depth: int = field(init=False, repr=False, compare=False)
    terms: int = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        # Measured as the tree is built, so that no tree exists that is too large to walk.
        inner = [operand for operand in self.operands if isinstance(operand, Operation)]
        object.__setattr__(self, "depth", 1 + max((operand.depth for operand in inner), default=0))
        object.__setattr__(self, "terms", 1 + sum(map(size, self.operands)))

    def __str__(self) -> str:
        return to_text(self)


Expression: TypeAlias = Number | Name | Operation
Pair: TypeAlias = tuple[Expression, Expression]


def size(expression: Expression) -> int:
    """Count the numbers, names and operators of an expression."""
    return expression.terms if isinstance(expression, Operation) else 1


class Arithmetic(Protocol[T]):
    """The operations that give an expression a value of type T. Each is used only where it is defined."""

    def number(self, value: Fraction, /) -> T: ...
    def pi(self) -> T: ...
    def negate(self, value: T, /) -> T: ...
    def add(self, left: T, right: T, /) -> T: ...
    def subtract(self, left: T, right: T, /) -> T: ...
    def multiply(self, left: T, right: T, /) -> T: ...
    def divide(self, left: T, right: T, /) -> T: ...
    def power(self, base: T, exponent: Fraction, /) -> T: ...
    def real_power(self, base: T, exponent: T, /) -> T: ...
    def sqrt(self, value: T, /) -> T: ...
    def sin(self, value: T, /) -> T: ...
    def cos(self, value: T, /) -> T: ...
    def exp(self, value: T, /) -> T: ...
    def abs(self, value: T, /) -> T: ...
    def min(self, left: T, right: T, /) -> T: ...
    def max(self, left: T, right: T, /) -> T: ...


_METHODS = {"neg": "negate", "+": "add", "-": "subtract", "*": "multiply", "/": "divide", "^": "real_power"}


def evaluate(expression: Expression, arithmetic: Arithmetic[T], values: Mapping[str, T] | None = None) -> T:
    """Compute an expression in an arithmetic, with the given values for its names."""
    if isinstance(expression, Number):
        return arithmetic.number(expression.value)
    if isinstance(expression, Name):
        return (values or {})[expression.name]
    if expression.operator == "^" and (exponent := rational_value(expression.operands[1])) is not None:
        return arithmetic.power(evaluate(expression.operands[0], arithmetic, values), exponent)
    operands = [evaluate(operand, arithmetic, values) for operand in expression.operands]
    method: Callable[..., T] = getattr(arithmetic, _METHODS.get(expression.operator, expression.operator))
    return functools.reduce(method, operands) if len(operands) > 2 else method(*operands)


def subterms(expression: Expression) -> Iterator[Expression]:
    """Yield every term of an expression, each after its own operands."""
    if isinstance(expression, Operation):
        for operand in expression.operands:
            yield from subterms(operand)
    yield expression


def names(expression: Expression) -> frozenset[str]:
    """Return the free names of an expression: parameters, x1 and x2, but not pi."""
    return frozenset(term.name for term in subterms(expression) if isinstance(term, Name))


def substitute(expression: Expression, replacements: Mapping[str, Expression]) -> Expression:
    """Replace names by expressions."""
    if isinstance(expression, Name):
        return replacements.get(expression.name, expression)
    if isinstance(expression, Number):
        return expression
    return _build(expression.operator, *(substitute(term, replacements) for term in expression.operands))


_EXACT: dict[str, Callable[..., Fraction]] = {
    "neg": operator.neg,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "abs": abs,
    "min": min,
    "max": max,
}


def rational_value(expression: Expression) -> Fraction | None:
    """Return the value of an expression made of numbers, + - * /, whole powers, abs, min and max.

    The answer is None for any other, and for one that is undefined or has too many digits to work out.
    """
    if isinstance(expression, Number):
        return expression.value
    if isinstance(expression, Name) or expression.operator not in _EXACT:
        return None
    operands = []
    for operand in expression.operands:
        if (value := rational_value(operand)) is None:
            return None
        operands.append(value)
    if expression.operator == "^":
        base, exponent = operands
        if exponent.denominator != 1 or _bits(base) * abs(exponent) > limits.EXACT_BITS:
            return None
    try:
        value = _EXACT[expression.operator](*operands)
    except ZeroDivisionError:
        return None
    return value if _bits(value) <= limits.EXACT_BITS else None


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, "neg": 3, "^": 4}


def to_text(expression: Expression, *, within: int = 0) -> str:
    """Write an expression in the strict grammar, in brackets if it binds less tightly than `within`."""
    if isinstance(expression, Name):
        return expression.name
    if isinstance(expression, Number):
        text = _number_text(expression.value)
        return f"({text})" if within > 1 and ("/" in text or text.startswith("-")) else text
    symbol, operands = expression.operator, expression.operands
    if symbol not in _PRECEDENCE:
        return f"{symbol}({', '.join(map(to_text, operands))})" if operands else symbol
    level = _PRECEDENCE[symbol]
    if symbol == "neg":
        text = "-" + to_text(operands[0], within=level)
    else:
        left, right = (level + 1, level) if symbol == "^" else (level, level + 1)
        joint = f" {symbol} " if level == 1 else symbol
        text = to_text(operands[0], within=left) + joint + to_text(operands[1], within=right)
    return f"({text})" if level < within else text


def _number_text(value: Fraction) -> str:
    """Write a decimal as a decimal, and any other rational as a quotient."""
    places = value.denominator.bit_length()
    scaled = value * 10**places
    if scaled.denominator != 1 or value == 0:
        return str(value)
    digits = str(scaled.numerator).rstrip("0")
    exponent = len(str(scaled.numerator)) - len(digits) - places
    plain = format(Decimal(f"{digits}e{exponent}"), "f")
    return plain if len(plain) <= len(digits) + 6 else f"{digits}e{exponent}"


def _build(symbol: str, *operands: Expression) -> Operation:
    built = Operation(symbol, operands)
    if built.depth > limits.EXPRESSION_DEPTH:
        raise _too_deep()
    if built.terms > limits.EXPRESSION_TERMS:
        raise InputError(
            f"with its parameters written out, the expression is past the limit of "
            f"{limits.EXPRESSION_TERMS:,} terms. Simplify it."
        )
    return built


def _too_deep() -> InputError:
    return InputError(
        f"the expression is nested past the limit of {limits.EXPRESSION_DEPTH} levels. Simplify it."
    )


DECIMAL = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
WORD = r"[A-Za-z_][A-Za-z0-9_]*"
_TOKEN = re.compile(rf"{DECIMAL}|{WORD}|\*\*|[^ ]", re.DOTALL)
_FOREIGN = {
    "%": "Write 5% as 0.05.",
    "°": "Angles are in radians: write 30 degrees as 30*pi/180.",
    "|": "Write |x| as abs(x).",
    "√": "Write a root as sqrt(2).",
    "±": "Give the value as a parameter with a range, as in k = [2.9, 3.1].",
}


def refuse_long(text: str) -> None:
    """Refuse a text that is too long to be an expression, before any work is spent on it."""
    if len(text) > limits.EXPRESSION_CHARACTERS:
        raise InputError(
            f"the expression is longer than the limit of {limits.EXPRESSION_CHARACTERS:,} characters. "
            "Shorten it, or name its parts as parameters."
        )


def parse(text: str) -> Expression:
    """Parse an expression in the strict grammar, or raise InputError."""
    refuse_long(text)
    if not text.strip():
        raise InputError('the value is empty. Write a number, or an expression such as "pi/5".')
    return _Parser(text).whole()


def _is_decimal(token: str) -> bool:
    return re.fullmatch(DECIMAL, token) is not None


def _is_word(token: str) -> bool:
    return token.isascii() and token.isidentifier()


def _decimal(token: str) -> Number:
    digits, _, exponent = token.lower().partition("e")
    if len(digits.replace(".", "")) > limits.DIGITS:
        raise InputError(f"the number {quote(token)} is past the limit of {limits.DIGITS} digits. Round it.")
    if exponent and abs(int(exponent)) > limits.DECIMAL_EXPONENT:
        raise InputError(
            f"the exponent of {quote(token)} is past the limit of {limits.DECIMAL_EXPONENT}. "
            "Choose other units."
        )
    return Number(Fraction(token))


class _Parser:
    """Recursive descent, with one method for each rule of the grammar."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens: list[str] = [*_TOKEN.findall(text), ""]
        self.position = 0
        self.depth = 0

    def whole(self) -> Expression:
        expression = self.sum()
        self.expect("")
        return expression

    def sum(self) -> Expression:
        expression = self.product()
        while symbol := self.accept("+", "-"):
            expression = _build(symbol, expression, self.product())
        return expression

    def product(self) -> Expression:
        expression = self.signed()
        while symbol := self.accept("*", "/"):
            expression = _build(symbol, expression, self.signed())
        return expression

    def signed(self) -> Expression:
        self.depth += 1
        if self.depth > limits.EXPRESSION_DEPTH:
            raise _too_deep()
        sign = self.accept("+", "-")
        expression = self.signed() if sign else self.power()
        self.depth -= 1
        return _build("neg", expression) if sign == "-" else expression

    def power(self) -> Expression:
        base = self.atom()
        return _build("^", base, self.signed()) if self.accept("^", "**") else base

    def atom(self) -> Expression:
        if self.accept("("):
            inner = self.sum()
            self.expect(")")
            return inner
        token = self.tokens[self.position]
        if not (_is_decimal(token) or _is_word(token)):
            raise self.unexpected()
        self.position += 1
        if _is_decimal(token):
            return _decimal(token)
        if token == "pi":
            return Operation("pi")
        if self.accept("("):
            return self.call(token)
        if token in FUNCTIONS:
            raise self.error(f"{token} is a function. Put its argument in brackets: {token}(...).")
        return Name(token)

    def call(self, function: str) -> Expression:
        if function not in FUNCTIONS:
            raise self.error(
                f"{quote(function)} is not a function.{suggestion(function, FUNCTIONS)} The functions are "
                f"{', '.join(FUNCTIONS)}; write a product with *."
            )
        arguments = [self.sum()]
        while self.accept(","):
            arguments.append(self.sum())
        self.expect(")")
        if function in ("min", "max") and len(arguments) < 2:
            raise self.error(f"{function} takes two or more arguments, as in {function}(a, b).")
        if function not in ("min", "max") and len(arguments) > 1:
            raise self.error(f"{function} takes one argument. Write decimals with a point, not a comma.")
        return _build(function, *arguments)

    def accept(self, *symbols: str) -> str:
        token = self.tokens[self.position]
        if token not in symbols:
            return ""
        self.position += 1
        return token

    def expect(self, symbol: str) -> None:
        if self.tokens[self.position] != symbol:
            raise self.unexpected()
        self.position += 1

    def unexpected(self) -> InputError:
        token = self.tokens[self.position]
        previous = self.tokens[self.position - 1] if self.position else ""
        if not token:
            missing = "a closing bracket" if self.tokens.count("(") > self.tokens.count(")") else "a value"
            return self.error(f"{missing} is missing at the end. Complete the expression.")
        if token == "," and (comma := re.search(r"[0-9]+,[0-9]+", self.text)):
            return self.error(decimal_comma(comma[0]))
        if _is_decimal(previous) and _is_decimal(token):
            return self.error("two numbers stand side by side. Write a number with no spaces and one point.")
        if _is_word(token) or _is_decimal(token) or token == "(":
            return self.error(f"an operator is missing. For a product, write {previous}*{token}.")
        remedy = _FOREIGN.get(token, "Use numbers, names, + - * / ^ and round brackets.")
        return self.error(f"{quote(token)} is not expected here. {remedy}")

    def error(self, message: str) -> InputError:
        return InputError(f"in {quote(self.text)}, {message}")
