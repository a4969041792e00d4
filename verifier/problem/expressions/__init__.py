"""The values of a problem, such as "pi/5" or "max(x1, 0)": parsed into trees, and never run as code."""

from verifier.problem.expressions.parsing import parse
from verifier.problem.expressions.tree import (
    STATE,
    Arithmetic,
    Expression,
    Name,
    Number,
    Operation,
    Pair,
    evaluate,
    names,
    rational_value,
    size,
    substitute,
)

__all__ = [
    "STATE",
    "Arithmetic",
    "Expression",
    "Name",
    "Number",
    "Operation",
    "Pair",
    "evaluate",
    "names",
    "parse",
    "rational_value",
    "size",
    "substitute",
]
