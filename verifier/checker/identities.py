"""Proofs with sympy that a term is exactly 0. A failure to find one proves nothing.

Most ties come from cosines of rational multiples of pi, which sympy does not relate to one another. So a
value is kept as a *sum* of c exp(i pi t) over rational turns t, with expanded sympy expressions c, and a
term as a quotient of two sums. The only fact used about the turns is that the p-th roots of unity add to 0.
Sympy is asked only to expand products, of a bounded size, and so cannot hang.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from math import lcm
from typing import TYPE_CHECKING, Any

import sympy

if TYPE_CHECKING:
    from verifier.checker.terms import Term

Sum = dict[Fraction, Any]
Quotient = tuple[Sum, Sum]

_LARGEST_PRODUCT = 40_000
_NO_TURN, _QUARTER = Fraction(0), Fraction(1, 2)
_ONE: Sum = {_NO_TURN: sympy.S.One}


class _TooLarge(Exception):
    pass


def vanishes(term: Term) -> bool:
    quotient = term.remembered("quotient", _quotient_if_small)
    if quotient is None:
        return False
    rest = _without_full_circles(quotient[0])
    # Sympy knows radicals for some cosines, which catches a cosine that was typed as sqrt(3)/2.
    return not rest or bool(sympy.expand(_expression(rest)) == 0)


def _quotient_if_small(term: Term, operands: list[Quotient | None]) -> Quotient | None:
    known = [operand for operand in operands if operand is not None]
    try:
        return _quotient(term, known) if len(known) == len(operands) else None
    except _TooLarge:
        return None


def _quotient(term: Term, operands: list[Quotient]) -> Quotient:
    if term.operator in ("dot", "square"):
        factors = operands * 2 if term.operator == "square" else operands
        top: Sum = {}
        bottom = _ONE
        for (a, b), (c, d) in zip(factors[::2], factors[1::2], strict=True):
            above, below = _product(a, c), _product(b, d)
            if below != bottom:
                top, above, bottom = _product(top, below), _product(above, bottom), _product(bottom, below)
            top = _collected([*top.items(), *above.items()])
        return top, bottom
    if term.operator == "reciprocal":
        top, bottom = operands[0]
        if list(top) == [0] and not top[_NO_TURN].is_Add:
            return _product(bottom, {_NO_TURN: 1 / top[_NO_TURN]}), _ONE
        if not top:
            raise _TooLarge
        return bottom, top
    values = [_expression(_without_full_circles(top)) / _expression(bottom) for top, bottom in operands]
    if term.operator in ("cos", "sin"):
        multiple = values[0].coeff(sympy.pi).as_coeff_Add()[0]
        rest = sympy.I * (values[0] - multiple * sympy.pi)
        turn = Fraction(int(multiple.p), int(multiple.q)) - _QUARTER * (term.operator == "sin")
        return _collected([(turn, sympy.exp(rest) / 2), (-turn, sympy.exp(-rest) / 2)]), _ONE
    return _collected([(_NO_TURN, _atom(term, values))]), _ONE


def _atom(term: Term, values: list[Any]) -> Any:
    if term.rational is not None:
        return sympy.Rational(term.rational.numerator, term.rational.denominator)
    if term.operator in ("pi", "variable"):
        return sympy.Symbol(term.name, real=True) if term.name else sympy.pi
    if term.operator in ("exp", "sqrt"):
        return getattr(sympy, term.operator)(values[0])
    return sympy.Function(f"some_{term.operator}")(*values)


def _expression(value: Sum) -> Any:
    _limit(_size(value) * 50)
    angles = ((sympy.pi * sympy.Rational(turn.numerator, turn.denominator), c) for turn, c in value.items())
    return sympy.Add(*(c * (sympy.cos(angle) + sympy.I * sympy.sin(angle)) for angle, c in angles))


def _product(first: Sum, second: Sum) -> Sum:
    if first == _ONE or second == _ONE:
        return second if first == _ONE else first
    _limit(_size(first) * _size(second))
    return _collected((s + t, sympy.expand(a * b)) for s, a in first.items() for t, b in second.items())


def _collected(parts: Iterable[tuple[Fraction, Any]]) -> Sum:
    """Add up the parts, with each turn brought into [0, 1) by exp(i pi) = -1."""
    groups = defaultdict(list)
    for turn, c in parts:
        groups[turn % 1].append(c if turn % 2 < 1 else -c)
    return {turn: total for turn, group in groups.items() if (total := sympy.Add(*group)) != 0}


def _without_full_circles(value: Sum) -> Sum:
    """Of each p roots of unity that lie evenly round the circle, write one as minus the sum of the others."""
    for prime in (3, 5, 7):
        order, power = lcm(*(turn.denominator for turn in value)), 1
        while order % (power * prime) == 0:
            power *= prime
        parts = []
        for turn, c in value.items():
            if turn * order % power * prime // power == prime - 1:
                parts += [(turn + Fraction(2 * k, prime), -c) for k in range(1, prime)]
            else:
                parts.append((turn, c))
        value = _collected(parts)
    return value


def _size(value: Sum) -> int:
    nodes = (node for c in value.values() for node in sympy.preorder_traversal(c))
    return sum(1 + (abs(node.p) * node.q).bit_length() // 16 if node.is_Rational else 1 for node in nodes)


def _limit(size: int) -> None:
    if size > _LARGEST_PRODUCT:
        raise _TooLarge
