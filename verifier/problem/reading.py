"""Reading a problem file."""

import os
import tomllib
from collections.abc import Mapping

from verifier.files import read_text
from verifier.problem import limits
from verifier.problem.model import Problem


def load_problem(path: str | os.PathLike[str], *, parameters: Mapping[str, object] | None = None) -> Problem:
    """Read a problem file."""
    text = read_text(path, what="problem file", limit=limits.FILE_BYTES)
    return Problem.from_dict(tomllib.loads(text, parse_float=str)).with_parameters(parameters or {})
