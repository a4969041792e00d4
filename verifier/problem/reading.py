"""Reading a problem file."""

import os
from collections.abc import Mapping
from pathlib import Path

from verifier.errors import InputError
from verifier.files import read_text
from verifier.messages import at
from verifier.problem import limits
from verifier.problem.layout import canonical_form
from verifier.problem.model import Problem
from verifier.problem.parameters import override
from verifier.problem.syntax import read_data


def load_problem(path: str | os.PathLike[str], *, parameters: Mapping[str, object] | None = None) -> Problem:
    """Read a problem from a TOML or JSON file (docs/problem-file.md), or raise InputError.

    `parameters` replaces the values of some of the file's parameters, as `--set` does. A value is a number,
    an expression, or a range such as [1, 2] or "[1, 2]".
    """
    text = read_text(path, what="problem file", limit=limits.FILE_BYTES)
    json_syntax = text.lstrip().startswith("{") or Path(path).suffix.lower() == ".json"
    with at(path):
        document = canonical_form(read_data(text, json_syntax=json_syntax))
        return Problem(**override(document, parameters or {}))


def as_problem(source: Problem | str | os.PathLike[str]) -> Problem:
    """A problem, given as itself or as a path."""
    if isinstance(source, Problem):
        return source
    if isinstance(source, str | os.PathLike):
        return load_problem(source)
    raise InputError(
        f"expected a Problem or its path, not {type(source).__name__}. "
        "Build one with Problem(modes, sensor=...) or Problem.from_dict."
    )
