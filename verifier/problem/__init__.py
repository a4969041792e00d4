"""Reading a problem: files, expressions, and numpy, sympy and python-control objects."""

from verifier.problem.model import Problem
from verifier.problem.plant import Mode
from verifier.problem.reading import as_problem, load_problem

__all__ = ["Mode", "Problem", "as_problem", "load_problem"]
